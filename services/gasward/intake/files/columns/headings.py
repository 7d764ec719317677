"""What a column holds, from its heading."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from gasward.contracts.measures import is_measure
from gasward.intake.collectors.cells import TYPED_VALUE_KEYS
from gasward.intake.collectors.cells import bare as bare_key
from gasward.intake.fields import RESERVED_NAMES, SHARED_NAMES, field_named
from gasward.intake.names import Names
from gasward.intake.spelling import keyword, tidy
from gasward.intake.words import IGNORE

# Roles beside the fields of events: a date apart from its clock time, and a long table's columns.
_ROLES = RESERVED_NAMES | {"date", "tag", "value", "quality"}
# Signals may have these names, so a column has such a role only if it is mapped to it.
_MAPPED_ROLES = {"measure", "series"}
_SYNONYMS = {
    "time": "timestamp time_stamp datetime date_time date/time ts _time t_stamp timestamp_utc "
    "time_utc event_time zeitstempel "
    "час время дата_час дата_і_час дата_время дата_и_время дата/час дата/время",
    "date": "дата day",
    "unit": "unit_id unit_name asset asset_id equipment equipment_id machine aggregat maschine "
    "агрегат гпа обладнання оборудование об'єкт объект",
    "running_hours": "run_hours operating_hours hour_meter напрацювання наработка",
    "kind": "event event_type worktype order_type job_type wo_type auart auftragsart подія событие",
    "work": "work_type вид_робіт вид_работ",
    "work_order": "wonum wo wo_no wo_number wo_id workorder work_order_no work_order_number "
    "work_order_id order_no order_number aufnr auftrag наряд",
    "tag": "tag_name tagname tag_id tagpath tag_path signal point point_name parameter name _field "
    "varname messstelle тег сигнал параметр",
    "value": "val _value varvalue wert messwert значення значение",
    "quality": "dataintegrity qualität qualitaet якість качество",
}
_BY_SYNONYM = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
# These name a long table's columns only where no plainer heading does.
_WEAK_SYNONYMS = {
    **dict.fromkeys(("variable", "metric", "sensor", "channel", "item", "measurement"), "tag"),
    **dict.fromkeys(("reading", *TYPED_VALUE_KEYS), "value"),
}
_WITH_REMARK = re.compile(r"(.+?)\s*(?:(?:\((.*)\)|\[(.*)\])|,\s*(.+))", re.DOTALL)
_PLAIN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST_HEADING = 400


@dataclass
class Column:
    index: int
    heading: str
    # The heading without its remark, or what it was mapped to.
    name: str
    # What stood in brackets or in the row below: a unit of measure or a time zone.
    remark: str = ""
    role: str | None = None
    is_mapped: bool = False

    @property
    def word(self) -> str:
        return keyword(split_remark(self.name)[0])

    @property
    def shared_field(self) -> str | None:
        """The field that this holds in some rows, whatever else it is in the others."""
        word = field_named(self.word)
        return word if word in SHARED_NAMES or word == "signals" else None

    @property
    def synonym_of(self) -> str | None:
        return _BY_SYNONYM.get(keyword(self.name))


class Headings:
    def __init__(self, names: Names, mapped: Mapping[str, str]) -> None:
        self._names = names
        self._mapped = {keyword(heading): name for heading, name in mapped.items()}

    def columns(self, cells: list[str]) -> list[Column]:
        columns = [self.column(at, tidy(cell[:_LONGEST_HEADING])) for at, cell in enumerate(cells)]
        taken = {column.role for column in columns}
        plain = [(column, column.synonym_of) for column in columns]
        weak = [(column, _WEAK_SYNONYMS.get(bare_key(column.name))) for column in columns]
        for column, role in (*plain, *weak):
            if role and role not in taken and not self._names.knows_signal(column.name):
                column.role = role
                taken.add(role)
        if not {"tag", "value"} <= taken:
            for column in columns:
                column.role = None if column.role in ("tag", "value") else column.role
        return columns

    def column(self, index: int, heading: str) -> Column:
        if not self._names.knows_signal(heading) and keyword(heading) not in self._mapped:
            heading = heading.translate(_PLAIN_BRACKETS)
        bare, remark = split_remark(heading)
        name = self._mapped.get(f"#{index + 1}") or self._mapped.get(keyword(heading))
        if name is not None:
            remark = remark if is_measure(remark) else ""
        elif self._names.knows_signal(heading):
            remark = ""
        elif (name := self._mapped.get(keyword(bare))) is None:
            heading_name, remark = (bare, remark) if self._is_known(bare) else (heading, "")
            return Column(index, heading, heading_name, remark, _role(heading_name, _ROLES))
        is_mapped, name = name is not None, name or heading
        bare, given_remark = split_remark(name)
        if given_remark and not self._names.knows_signal(name):
            # What a column is mapped to may state its measure, and overrules its heading.
            name, remark = (bare, given_remark) if self._is_known(bare) else (name, "")
        roles = _ROLES if self._names.knows_signal(name) else _ROLES | _MAPPED_ROLES
        return Column(index, heading, name, remark, _role(name, roles), is_mapped)

    def _is_known(self, name: str) -> bool:
        word = keyword(name)
        return word in _ROLES or word in _BY_SYNONYM or self._names.knows_signal(name)


def split_remark(name: str) -> tuple[str, str]:
    """`Vibration (mm/s)`, `Vibration [mm/s]` and `Vibration, mm/s` in their two parts."""
    parts = _WITH_REMARK.fullmatch(name)
    return (parts[1], (parts[2] or parts[3] or parts[4] or "").strip()) if parts else (name, "")


def known_words() -> list[str]:
    return list(_BY_SYNONYM)


def _role(name: str, roles: frozenset[str]) -> str | None:
    word = keyword(name)
    return word if word in roles or word == IGNORE else None
