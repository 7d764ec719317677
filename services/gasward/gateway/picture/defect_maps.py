"""The defects of the sections that someone looks at, assessed from their saved state."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gasward.contracts.instants import SECONDS_PER_DAY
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
    day: float
    # The defects and the events, which hold the repairs.
    basis: object
    found: DefectMap

    def holds_for(self, settings: UnitSettings, now_s: float) -> bool:
        return (self.settings, self.day) == (settings, now_s // SECONDS_PER_DAY)


class DefectMaps:
    def __init__(self, histories: Histories) -> None:
        self._histories = histories
        self._latest: dict[str, asyncio.Task[_Drawn]] = {}

    async def of(self, unit: str, settings: UnitSettings, now_s: float) -> DefectMap | None:
        """None while they are being read. Raises UnreadableStateError."""
        parts = await self._histories.saved_parts(unit)
        if parts is None:
            return None
        task = self._latest.pop(unit, None)
        before = task.result() if task and task.done() and not task.exception() else None
        is_current = before and before.parts is parts and before.holds_for(settings, now_s)
        if task is None or (task.done() and not is_current):
            task = asyncio.create_task(asyncio.to_thread(_drawn, parts, settings, now_s, before))
        self._latest[unit] = task
        if len(self._latest) > SECTIONS_KEPT:
            del self._latest[next(iter(self._latest))]
        await asyncio.wait([task], timeout=PATIENCE_S)
        return task.result().found if task.done() else None


def _drawn(
    parts: Mapping[str, bytes], settings: UnitSettings, now_s: float, before: _Drawn | None
) -> _Drawn:
    """Each save brings new readings, which change nothing here."""
    record = storage.opened(parts)[1] if parts else None
    basis = record and (record.defects.digest(), record.events.parts())
    if before and before.basis == basis and before.holds_for(settings, now_s):
        return replace(before, parts=parts)
    listing = listing_of(record, settings, now_s) if record else Listing([], [], [], [], None)
    return _Drawn(parts, settings, now_s // SECONDS_PER_DAY, basis, DefectMap(listing))
