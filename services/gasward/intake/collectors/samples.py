"""Single values from a collector, gathered into one reading for each unit and moment."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from gasward.intake.collectors.quality import Quality
from gasward.intake.collectors.tags import Address, TagMap
from gasward.intake.events import EventReader, Input
from gasward.intake.json_text import encode_json
from gasward.intake.limits import MOST_SIGNALS_PER_EVENT
from gasward.intake.refusal import Refusal, UnusableError
from gasward.intake.values import number_in

_FAILED_VALUE = re.compile(r"bad|[-+]?nan$|[-+]?inf(inity)?$", re.IGNORECASE)


class Sample(NamedTuple):
    # Its key in the frame.
    key: str
    address: Address
    value: object
    quality: Quality
    time: object


class Frame(NamedTuple):
    """One Telegraf metric or one OPC UA data set message."""

    samples: Sequence[Sample]
    # The frame with only these keys, to be sent again.
    cut_to: Callable[[set[str]], object]


def require_few_enough(values: dict[str, Any]) -> None:
    if len(values) > MOST_SIGNALS_PER_EVENT:
        reason = f"{len(values):,} fields are more than {MOST_SIGNALS_PER_EVENT:,} in one frame"
        raise UnusableError("too-large", reason)


class Gatherer:
    def __init__(self, events: EventReader) -> None:
        self._events, self._names = events, events.names
        self._tags = TagMap(events.names)
        uncertain = events.names.settings.collectors.accept_uncertain
        self._worst_used = Quality.UNCERTAIN if uncertain else Quality.GOOD

    def gather(
        self, frames: Iterable[Frame], arrived_s: float, refusals: list[Refusal]
    ) -> list[Input]:
        """Readings in order of time, as a collector lists its values by tag."""
        moments: dict[tuple[float, str], dict[str, object]] = {}
        for frame in frames:
            failed: dict[str, UnusableError] = {}
            for sample in frame.samples:
                try:
                    self._place(sample, arrived_s, moments)
                except UnusableError as error:
                    failed[sample.key] = error
            if failed:
                refusals.append(
                    next(iter(failed.values())).of(encode_json(frame.cut_to({*failed})))
                )
        entries = []
        for time_s, unit in sorted(moments, key=lambda moment: moment[0]):
            fields = {"unit": unit, "time": time_s, "signals": moments[time_s, unit]}
            try:
                entries.append(self._events.entry(fields, arrived_s))
            except UnusableError as error:
                refusals.append(error.of(encode_json(fields)))
        return entries

    def _place(
        self, sample: Sample, arrived_s: float, moments: dict[tuple[float, str], dict[str, object]]
    ) -> None:
        target = self._tags.target(sample.address)
        if target is None:
            return
        value, number = sample.value, number_in(sample.value)
        if number is None and _is_label(value) and not self._names.knows_signal(target.signal):
            return
        if sample.quality > self._worst_used:
            value = None
        elif number is not None:
            value = number * target.scale
        try:
            time_s = self._events.time_s(sample.time, arrived_s)
        except UnusableError as error:
            error.unit = target.unit
            raise
        moments.setdefault((time_s, target.unit), {}).setdefault(target.signal, value)


def _is_label(value: object) -> bool:
    """Collectors also pass on texts, flags and arrays, which are no failed measurements."""
    if isinstance(value, str):
        return _FAILED_VALUE.match(value) is None
    return isinstance(value, bool | list | dict)
