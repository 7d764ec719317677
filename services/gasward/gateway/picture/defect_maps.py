"""The defects of the sections that someone looks at, assessed from their saved state."""

import asyncio
import time
from collections.abc import Mapping
from dataclasses import dataclass

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.defects.studies.listing import Listing, listing_of
from gasward.fleet import UnitSettings
from gasward.gateway.picture.defect_map import DefectMap
from gasward.gateway.picture.histories import Histories
from gasward.unit import storage

# Each may hold a hundred thousand defects.
SECTIONS_KEPT = 3
# The console gives up on an answer after 15 seconds.
PATIENCE_S = 10.0


@dataclass(frozen=True)
class _Drawn:
    parts: Mapping[str, bytes]
    settings: UnitSettings
    # All else that the assessment rests on.
    basis: tuple[object, ...]
    found: DefectMap


class DefectMaps:
    def __init__(self, histories: Histories) -> None:
        self._histories = histories
        self._latest: dict[str, asyncio.Task[_Drawn]] = {}

    async def of(self, unit: str, settings: UnitSettings) -> DefectMap | None:
        """None while they are being read. Raises UnreadableStateError."""
        parts = await self._histories.saved_parts(unit)
        if parts is None:
            return None
        task = self._latest.pop(unit, None)
        before = task.result() if task and task.done() and not task.exception() else None
        is_current = before is not None and before.parts is parts and before.settings == settings
        if task is None or (task.done() and not is_current):
            task = asyncio.create_task(asyncio.to_thread(_drawn, parts, settings, before))
        self._latest[unit] = task
        if len(self._latest) > SECTIONS_KEPT:
            del self._latest[next(iter(self._latest))]
        await asyncio.wait([task], timeout=PATIENCE_S)
        return task.result().found if task.done() else None


def _drawn(parts: Mapping[str, bytes], settings: UnitSettings, before: _Drawn | None) -> _Drawn:
    """Each save brings new readings, which change nothing here."""
    now_s = time.time()
    record = storage.opened(parts)[1] if parts else None
    basis = (record and (record.defects.digest(), record.events.parts()), now_s // SECONDS_PER_HOUR)
    if before and (before.settings, before.basis) == (settings, basis):
        return _Drawn(parts, settings, basis, before.found)
    listing = listing_of(record, settings, now_s) if record else Listing([], [], [], [], None)
    return _Drawn(parts, settings, basis, DefectMap(listing))
