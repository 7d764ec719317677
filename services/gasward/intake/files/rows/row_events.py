"""The cells of a row as the fields of events."""

from functools import cache
from typing import Literal

from gasward.contracts.events import EVENT_KINDS
from gasward.intake.fields import means_end, revision_in
from gasward.intake.files.columns.layout import Layout
from gasward.intake.files.rows.row_times import RowTimes
from gasward.intake.files.rows.row_values import Fields, RowValues
from gasward.intake.limits import LONGEST_NAME
from gasward.intake.names import METER
from gasward.intake.numbers import read_number
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import tidy
from gasward.intake.values import is_blank
from gasward.intake.words import Words

_READINGS_MARK = ":readings"
# A long description must not cost the failure that it describes.
_LONGEST_TEXTS = {"note": 1000, "mode": LONGEST_NAME}


class RowEvents:
    def __init__(self, layout: Layout, times: RowTimes, words: Words, values: RowValues) -> None:
        self._layout, self._times, self._words, self._values = layout, times, words, values
        self._columns = layout.roles | layout.shared

    def named(self, cells: list[str]) -> dict[str, str]:
        return {role: cells[at] for role, at in self._columns.items() if cells[at]}

    def kind(self, named: dict[str, str]) -> dict[str, str]:
        """The row's kind, with its work or status if the same word gives that."""
        written = named.get("kind") or self._layout.kind
        has_work = "work" in named and "work" not in self._layout.decimals
        if written == "telemetry" and ("kind" in named or not has_work):
            if "kind" in named or "work_order" not in named or self._layout.signals:
                return {"kind": written}
            written = None
        if written is None:
            raise UnusableError("invalid", "the work order has no kind. Give it with --kind.")
        meaning = self._words.meaning("maintenance" if written == "telemetry" else written)
        detail = {"maintenance": "work", "status": "status"}.get(meaning["kind"])
        if detail in named and detail not in meaning:
            return self._words.meaning(named[detail])
        return meaning

    def events(
        self, line: int, cells: list[str], named: dict[str, str], meaning: dict[str, str]
    ) -> list[Fields]:
        """Without their time. Only those that are not telemetry have a `kind`."""
        unit = named.get("unit", self._layout.unit)
        base: Fields = {"unit": unit}
        if METER in named:
            base |= self._values.meter(cells, unit)
        if meaning["kind"] != "telemetry":
            given = self._other_fields(line, meaning["kind"], named)
            event = {**given, **meaning, **base}
            if "restores" in given:
                # The row's own share comes before that of its word.
                event["restores"] = given["restores"]
            # Measurements noted beside an inspection or a failure count too.
            own = {self._columns.get(name) for name in _forms(meaning["kind"])}
            columns = [c for c in self._layout.signals if c.placed.known and c.at not in own]
            if "id" in named and "revision" in self._layout.shared:
                # So that a revision of the row replaces its measurements too.
                base["id"] = named["id"][: LONGEST_NAME - len(_READINGS_MARK)] + _READINGS_MARK
                base["revision"] = event.get("revision")
            measured = self._values.wide(cells, columns, base)
            return [*(reading for reading in measured if reading["signals"]), event]
        columns = self._layout.signals
        if "id" in named:
            base["id"] = named["id"]
            revision = revision_in(self._number("revision", named.get("revision", "")))
            if revision is not None:
                base["revision"] = revision
                columns = [c for c in columns if c.at != self._layout.shared["revision"]]
        if "tag" in self._layout.roles:
            return self._values.long(cells, named, base)
        return self._values.wide(cells, columns, base)

    def _other_fields(self, line: int, kind: str, named: dict[str, str]) -> Fields:
        fields: Fields = {}
        for name, form in _forms(kind).items():
            if name in ("time", METER) or name not in named:
                continue
            if form == "text":
                fields[name] = tidy(named[name])[: _LONGEST_TEXTS.get(name)]
            elif is_blank(named[name]):
                continue
            elif name == "restores":
                fields[name] = self._share(named[name])
            elif form == "number":
                fields[name] = self._number(name, named[name])
            elif kind == "exclusion":
                fields[name] = self._times.bound_s(line, named[name], is_end=means_end(kind, name))
            else:
                fields[name] = self._times.instants(line, named[name])[0]
        return fields

    def _share(self, cell: str) -> float | str:
        number = self._number("restores", cell.removesuffix("%").strip())
        is_percent = self._layout.restores_in_percent or cell.endswith("%")
        return cell if isinstance(number, str) else number / 100 if is_percent else number

    def _number(self, role: str, cell: str) -> float | str:
        number = read_number(cell, self._layout.decimals.get(role, "."))
        return cell if number is None else number


@cache
def _forms(kind: str) -> dict[str, Literal["time", "number", "text"]]:
    """How each field of this kind is written, as its JSON Schema has it."""
    forms: dict[str, Literal["time", "number", "text"]] = {}
    for name, schema in EVENT_KINDS[kind].model_json_schema()["properties"].items():
        options = str({key: part for key, part in schema.items() if key in ("type", "anyOf")})
        is_number = "'number'" in options or "'integer'" in options
        forms[name] = "time" if "'date-time'" in options else "number" if is_number else "text"
    return forms
