"""The fields of one event, checked, as a journal entry."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from gasward.contracts.events import EVENT_KINDS, parse_event
from gasward.contracts.journal import EventEntry, Reading
from gasward.fleet.zones import zone_named
from gasward.intake.by_name import remembered
from gasward.intake.event_times import EventTimes
from gasward.intake.fields import (
    CHOICES,
    FIELDS,
    KINDS,
    RESERVED_NAMES,
    field_named,
    means_end,
    revision_in,
)
from gasward.intake.limits import LARGEST_VALUE, MOST_NAME_BYTES
from gasward.intake.names import METER, Names, checked_name
from gasward.intake.refusal import UnusableError, require_few_enough
from gasward.intake.spelling import keyword, shown
from gasward.intake.values import is_blank, number_in

Input = Reading | EventEntry

TELEMETRY_FIELDS = FIELDS["telemetry"] & RESERVED_NAMES
_OTHER_TIMES = ("from", "until", "planned")


class EventReader:
    def __init__(self, names: Names) -> None:
        self.names = names
        zone = names.settings.timezone
        self._times = EventTimes(None if zone is None else zone_named(zone))
        # The values of one message mostly share their time.
        self._last_time: tuple[object, float] = (object(), 0.0)

    def entry(self, fields: Mapping[str, Any], arrived_s: float) -> Input:
        """Raises UnusableError."""
        fields = with_field_names(fields)
        unit = self.names.unit(text_of(fields.get("unit"), "unit"))
        try:
            kind = kind_of(fields)
            if kind == "telemetry":
                return self._reading(unit, self.time_s(fields.get("time"), arrived_s), fields)
            return self._event({**_own_fields(kind, fields), "kind": kind, "unit": unit}, arrived_s)
        except UnusableError as error:
            error.unit = unit
            raise

    def time_s(self, written: object, arrived_s: float) -> float:
        """The time of a reading. Raises UnusableError."""
        if written is not self._last_time[0]:
            self._last_time = (written, self._times.moment_s(written))
        time_s = self._last_time[1]
        self._times.require_begun(time_s, arrived_s)
        return time_s

    def _event(self, fields: dict[str, Any], arrived_s: float) -> EventEntry:
        kind, times = fields["kind"], self._times
        if day := times.day(fields.get("time")):
            fields["time"] = day[0]
            fields.setdefault("time_precision", "day")
        fields["time"] = times.moment_s(fields.get("time"))
        times.require_begun(fields["time"], arrived_s, is_day=fields.get("time_precision") == "day")
        for name in _OTHER_TIMES:
            if isinstance(written := fields.get(name), str):
                day = times.day(written)
                fields[name] = day[means_end(kind, name)] if day else times.moment_s(written, name)
        if "signals" in fields:
            fields["signals"] = self.names.signal_list(fields["signals"])
        try:
            return EventEntry.of(parse_event(fields))
        except ValidationError as error:
            raise UnusableError("invalid", f"this {kind} event {_faults(error)}") from None

    def _reading(self, unit: str, time_s: float, fields: Mapping[str, Any]) -> Reading:
        event_id, revision = fields.get("id"), 0
        if event_id in (None, ""):
            event_id = None
        else:
            event_id = checked_name(text_of(event_id, "id"), "id")
            revision, fields = self._take_revision(fields)
        sent = fields.get("signals")
        if sent is None:
            # Signals may stand beside `unit` and `time`, as in a table's row.
            sent = {key: value for key, value in fields.items() if key not in TELEMETRY_FIELDS}
        if not isinstance(sent, dict):
            raise UnusableError("invalid", '`signals` must be an object, as in {"vibration": 6.1}')
        require_few_enough(sent)
        if not names_fit(sent):
            reason = f"the signals' names take over {MOST_NAME_BYTES:,} bytes. Split the event."
            raise UnusableError("too-large", reason)
        names = self.names
        signals, bad = {}, []
        for written, value in sent.items():
            name = written if written in names.sound_signals else names.signal(written)
            if type(value) is float and abs(value) <= LARGEST_VALUE:
                signals[name] = value
                continue
            number = names.number_of(name, value)
            if number is None:
                bad.append(name)
            else:
                signals[name] = number
        meter = fields.get(METER, signals.get(METER))
        signals.pop(METER, None)
        meter_hours = number_in(meter)
        if meter is not None and (meter_hours is None or meter_hours < 0):
            meter_hours = None
            bad.append(METER)
        dropped = tuple(dict.fromkeys(n for n in bad if n not in signals)) if bad else ()
        return Reading(unit, time_s, meter_hours, signals, dropped, event_id, revision)

    def _take_revision(self, fields: Mapping[str, Any]) -> tuple[int, Mapping[str, Any]]:
        """A reading's revision, and its other fields."""
        for key in fields:
            if key in RESERVED_NAMES or keyword(key) != "revision":
                continue
            is_signal = fields.get("signals") is None and self.names.knows_signal(key)
            if not is_signal and (revision := revision_in(fields[key])) is not None:
                return revision, {name: value for name, value in fields.items() if name != key}
        return 0, fields


def names_fit(names: Iterable[str]) -> bool:
    return len("".join(names).encode(errors="replace")) <= MOST_NAME_BYTES


def with_field_names(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """With each field of an event in the contract's spelling."""
    if fields.keys() <= RESERVED_NAMES:
        return fields
    return {_field_name(key): value for key, value in fields.items()}


@remembered
def _field_name(key: str) -> str:
    return key if key in RESERVED_NAMES or (known := keyword(key)) not in RESERVED_NAMES else known


def text_of(value: object, field: str) -> str:
    if value is None:
        raise UnusableError("invalid", f"the event has no `{field}`")
    if type(value) not in (str, int, float):
        raise UnusableError("invalid", f"`{field}` must be text, not {shown(value)}")
    return str(value)


def kind_of(fields: Mapping[str, Any]) -> str:
    written = fields.get("kind")
    if written is None:
        foreign = sorted((fields.keys() & RESERVED_NAMES) - TELEMETRY_FIELDS)
        if foreign and "signals" not in fields:
            raise UnusableError("invalid", f"the event has `{foreign[0]}` but no `kind`. Add it.")
        return "telemetry"
    if isinstance(written, str) and (kind := KINDS.get(written) or KINDS.get(keyword(written))):
        return kind
    reason = f"there is no kind {shown(written)}. Use one of {', '.join(EVENT_KINDS)}."
    raise UnusableError("invalid", reason)


def _own_fields(kind: str, sent: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of this kind of event, in the contract's spelling."""
    own = FIELDS[kind]
    fields = {name: value for key, value in sent.items() if (name := field_named(key)) in own}
    fields |= {key: value for key, value in sent.items() if key in own}
    meter = fields.get(METER)
    # A device's "no value", such as -9999, must not cost the failure or the work itself.
    if is_blank(meter) or (isinstance(meter, int | float) and not 0 <= meter <= LARGEST_VALUE):
        fields.pop(METER, None)
    if fields.get("id") == "":
        del fields["id"]
    if "feature" in fields and keyword(str(fields["feature"])) in ("", "none", kind):
        del fields["feature"]
    for name, words in CHOICES[kind].items():
        if isinstance(fields.get(name), str):
            fields[name] = words.get(keyword(fields[name]), fields[name])
    # Nor must another system's own use of these two names.
    fields["revision"] = revision_in(fields.get("revision")) or 0
    if fields.get("time_precision") not in ("moment", "day"):
        fields.pop("time_precision", None)
    if is_blank(fields.get("age_hours")):
        fields.pop("age_hours", None)
    if fields.get("serial") == "":
        del fields["serial"]
    return fields


def _faults(error: ValidationError) -> str:
    faults = []
    for fault in error.errors(include_url=False)[:5]:
        field = ".".join(map(str, fault["loc"]))
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if fault["type"] == "missing":
            faults.append(f"has no `{field}`")
        elif field:
            faults.append(f"has {shown(fault['input'])} as `{field}`: {cause}")
        else:
            faults.append(f"is incomplete: {cause}")
    return "; ".join(faults)
