"""A file's lists as `defect` events, with an account of what was read and what was not."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gasward.contracts.outputs import Rejected
from gasward.fleet import UnitSettings
from gasward.intake.events import EventReader, Input
from gasward.intake.files.defect_list.account import Account
from gasward.intake.files.defect_list.bearing import Bearing
from gasward.intake.files.defect_list.features import Feature, FeatureReader
from gasward.intake.files.defect_list.header import DEPTHS, TYPES, Sheet
from gasward.intake.files.defect_list.headings import OWN_FIELDS
from gasward.intake.files.defect_list.joints import complete
from gasward.intake.files.defect_list.layout import Layout
from gasward.intake.files.defect_list.natures import HARMLESS, Nature
from gasward.intake.files.defect_list.origin import Origin, Run
from gasward.intake.files.formats.delimited import Record
from gasward.intake.mistakes import SetupError, Warn
from gasward.intake.refusal import UnusableError

_LONGEST_NOTE = 300
_LONGEST_ID = 150
_SAME_DEFECT = (
    "position_m",
    "feature",
    "depth_mm",
    "depth_percent",
    "length_mm",
    "clock",
    "revision",
)
_FEATURES = {Nature.LEAK: "metal-loss", Nature.UNKNOWN: "other", Nature.UNSAID: "other"}


@dataclass(eq=False)
class _List:
    layout: Layout
    origin: Origin
    features: FeatureReader
    bearing: Bearing
    account: Account = field(default_factory=Account)


class DefectReader:
    """All the lists of a command, since a run's sheets and files complete or repeat each other."""

    def __init__(self, sheets: Sequence[Sheet], events: EventReader, warn: Warn) -> None:
        """Raises SetupError."""
        # The rules are slow to load, and only lists need them.
        from gasward.defects.rules.refusals import farthest_m, misfit

        self._farthest_m, self._misfit = farthest_m, misfit
        self._events, self._warn = events, warn
        self._lists: list[_List] = []
        for sheet in sheets:
            try:
                layout = Layout(sheet, events.names)
                origin = Origin(layout, events.names)
                settings = self._settings(origin.section.value if origin.section else None)
                bearing = Bearing(layout, self._farthest_m(settings) if settings else math.inf)
                self._lists.append(_List(layout, origin, FeatureReader(layout), bearing))
            except SetupError as error:
                if len(sheets) == 1 or sheet.having("length", "dent_depth", *TYPES, *DEPTHS):
                    raise
                warn(f"{error} It sizes no defect, and is passed over.")

    @property
    def uses_given_date(self) -> bool:
        """Whether any list is dated by its options, and not by its titles or its name."""
        return any(each.origin.date and not each.origin.date.whence for each in self._lists)

    def entries(self, now_s: float) -> Iterator[Input | Rejected]:
        runs: defaultdict[Run, list[tuple[_List, Feature]]] = defaultdict(list)
        for each in self._lists:
            for record in each.layout.rows:
                feature = None
                try:
                    if feature := each.features.read(record):
                        each.bearing.shift(feature)
                        runs[each.origin.run_of(feature)].append((each, feature))
                    else:
                        each.account.skipped["remark"] += 1
                except UnusableError as error:
                    if feature and feature.nature in HARMLESS:
                        each.account.skip(feature)
                    else:
                        yield _rejected(each, record, error)
        _complete(runs)
        for run in sorted(runs, key=lambda run: (run.time, run.is_dug)):
            yield from self._run_entries(run, runs.pop(run), now_s)
        for each in self._lists:
            for remark in each.account.remarks(
                each.layout, each.features, each.origin, each.bearing
            ):
                self._warn(remark)

    def _run_entries(
        self, run: Run, rows: list[tuple[_List, Feature]], now_s: float
    ) -> Iterator[Input | Rejected]:
        shared = {"kind": "defect", "unit": run.unit, "time": run.time, "dig": run.is_dug}
        listed_in: dict[tuple[object, ...], _List] = {}
        ids: Counter[tuple[str, object]] = Counter()
        settings = self._settings(run.unit)
        wall, end_m = (settings.wall, self._farthest_m(settings)) if settings else (None, math.inf)
        nominal_mm = wall.thickness_mm if wall else None
        for each, feature in rows:
            if feature.nature in HARMLESS:
                each.account.skip(feature)
                continue
            try:
                each.bearing.turn(feature)
                fields = _fields(feature, nominal_mm, is_dug=run.is_dug) | shared
                if revision := each.layout.sheet.options.revision:
                    fields.setdefault("revision", revision)
                if listed_in.setdefault(tuple(map(fields.get, _SAME_DEFECT)), each) is not each:
                    each.account.skipped["repeat"] += 1
                    continue
                if name := feature.cells.get("id", "")[:_LONGEST_ID]:
                    # Some lists number the defects of each joint, or of each sheet, afresh.
                    ids[key := (name, fields.get("revision"))] += 1
                    fields["id"] = name if ids[key] == 1 else f"{name}/{ids[key]}"
                entry = self._events.entry(fields, now_s)
            except UnusableError as error:
                yield _rejected(each, feature.record, error)
            else:
                each.account.count(feature, fields)
                if wall and (reason := self._misfit(fields, wall, end_m)):
                    each.account.misfits.append((feature.record.line, reason))
                yield entry

    def _settings(self, unit: str | None) -> UnitSettings | None:
        names = self._events.names
        return names.settings_of(names.find_unit(unit or "") or "")


def _fields(feature: Feature, nominal_mm: float | None, *, is_dug: bool) -> dict[str, Any]:
    """`nominal_mm` is the section's wall. Raises UnusableError."""
    if feature.position_m is None:
        raise UnusableError("invalid", "the row has no distance along the line")
    if feature.position_m < 0:
        reason = f"the row lies {-feature.position_m:,g} m before the inlet. See --inlet-at."
        raise UnusableError("invalid", reason)
    wall_mm = feature.wall_mm or nominal_mm
    if feature.remaining_mm is not None:
        if not wall_mm:
            reason = "the row gives the wall that is left, but not the sound wall. Give --fleet."
            raise UnusableError("invalid", reason)
        feature.depth_mm = round(wall_mm - feature.remaining_mm, 4)
    if feature.tolerance_percent and wall_mm:
        feature.tolerance_mm = round(feature.tolerance_percent * wall_mm / 100, 4)
    cells, remarks = feature.cells, feature.remarks
    kind = _FEATURES.get(feature.nature, feature.nature.value)
    if feature.nature is Nature.METAL_LOSS and not (
        feature.has_depth and feature.length_mm is not None and not feature.is_deeper
    ):
        kind, remarks = "other", (*remarks, "metal loss that is not sized")
    note = "; ".join(filter(None, (feature.words, *remarks, cells.get("note"))))
    fields = {
        "position_m": feature.position_m,
        "feature": kind,
        "leak": feature.nature is Nature.LEAK,
        "depth_mm": feature.depth_mm,
        "depth_percent": feature.depth_percent,
        # A crack round the pipe may be listed with no length along it.
        "length_mm": feature.length_mm if kind == "metal-loss" else feature.length_mm or None,
        "width_mm": feature.width_mm,
        "clock": feature.clock,
        "side": feature.side,
        "girth_weld": feature.weld,
        "weld_offset_m": feature.offset_m,
        "wall_mm": feature.wall_mm,
        # A list's tolerance is that of its pig.
        "tolerance_mm": None if is_dug else feature.tolerance_mm,
        **{name: cells[name] for name in OWN_FIELDS if name in cells},
        "note": note[:_LONGEST_NOTE] or None,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _complete(runs: Mapping[Run, list[tuple[_List, Feature]]]) -> None:
    together: defaultdict[object, list[tuple[_List, Feature]]] = defaultdict(list)
    for run, rows in runs.items():
        together[run.unit, run.listed] += rows
    for rows in together.values():
        first, sleeves = rows[0][0], complete([feature for _, feature in rows])
        first.account.sleeves += [first.bearing.turned(*sleeve) for sleeve in sleeves]


def _rejected(each: _List, record: Record, error: UnusableError) -> Rejected:
    each.account.rejected += 1
    raw = record.text.encode(errors="replace")
    return error.of(raw).published(f"{each.layout.sheet.name}:{record.line}")
