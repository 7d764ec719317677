"""Messages to journal entries."""

import json
import math
from collections.abc import Sequence
from typing import Any

from gasward.contracts.events import Telemetry, parse_event
from gasward.contracts.fleet import Fleet
from gasward.contracts.journal import Occurrence, Reading
from gasward.intake.limits import FURTHEST_AHEAD_S
from gasward.intake.refusal import Refusal, UnusableError

Input = Reading | Occurrence


class MessageDecoder:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def decode(
        self, values: Sequence[bytes | None], arrived_s: float
    ) -> tuple[list[Input], list[tuple[int, Refusal]]]:
        """The entries in order, and what was refused with the index of its message."""
        entries: list[Input] = []
        refusals: list[tuple[int, Refusal]] = []
        for index, value in enumerate(values):
            try:
                entries.append(self._entry(json.loads(value or b""), arrived_s))
            except UnusableError as error:
                refusals.append((index, error.of(value or b"")))
            except (ValueError, AttributeError, RecursionError) as error:
                refusals.append((index, Refusal("invalid", str(error), value or b"")))
        return entries, refusals

    def _entry(self, fields: dict[str, Any], arrived_s: float) -> Input:
        event = parse_event(fields)
        if self._fleet.member(event.unit) is None:
            raise UnusableError("unknown-unit", f"{event.unit} is not in the fleet", event.unit)
        if event.time > arrived_s + FURTHEST_AHEAD_S:
            raise UnusableError("bad-time", "the time lies in the future", event.unit)
        if not isinstance(event, Telemetry):
            return Occurrence.of(event)
        good = {n: v for n, v in event.signals.items() if type(v) is float and math.isfinite(v)}
        bad = tuple(name for name in event.signals if name not in good)
        return Reading(event.unit, event.time, event.running_hours, good, bad, event.id)
