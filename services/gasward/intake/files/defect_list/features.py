"""The rows of a list as features of the line, in metres and millimetres."""

import re
from collections import Counter
from functools import cache, lru_cache

import msgspec

from gasward.intake.files.defect_list.cells import (
    Side,
    Size,
    clock_hours,
    says_yes,
    side_among,
    side_in,
)
from gasward.intake.files.defect_list.header import TYPES
from gasward.intake.files.defect_list.headings import FRACTION, PERCENT, Column, size_mm
from gasward.intake.files.defect_list.layout import Layout
from gasward.intake.files.defect_list.natures import HARMLESS, Nature, Natures, names_metal_loss
from gasward.intake.files.formats.delimited import Record
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import shown

# From this depth on a defect is immediate, whatever lies beyond it.
_DEEPEST_PERCENT = 80.0
_SIZE_ROLES = ("depth", "dig_depth", "crack_depth", "remaining", "dent_depth")
# A bound on a depth is told apart, and a tolerance is one by nature.
_BOUNDS_EXPECTED = ("depth", "dig_depth", "crack_depth", "tolerance")
_DUG_AND_SOUND = "with a dig's depth of 0, taken as sound (leave it empty where none was dug)"
_WHOLE_ENDING = re.compile(r"(?<=\d)[.,]0+$")
_DIGITS = re.compile(r"\d+")
_SUMMARY = re.compile(r"(?:(?:grand |sub)?total|sum|average|итого|всего|разом|[ву]сього):?", re.I)
_REMEMBERED = 4096


class Feature(msgspec.Struct, gc=False):
    record: Record
    # By role, the cells that hold a value.
    cells: dict[str, str]
    nature: Nature
    # What its vendor calls it.
    words: str
    position_m: float | None = None
    depth_mm: float | None = None
    depth_percent: float | None = None
    remaining_mm: float | None = None
    length_mm: float | None = None
    width_mm: float | None = None
    wall_mm: float | None = None
    clock: float | None = None
    side: Side | None = None
    weld: str | None = None
    offset_m: float | None = None
    tolerance_mm: float | None = None
    tolerance_percent: float | None = None
    is_dug: bool = False
    # The list says only that it is deeper than its depth.
    is_deeper: bool = False
    remarks: tuple[str, ...] = ()

    @property
    def has_depth(self) -> bool:
        return (self.depth_mm, self.depth_percent, self.remaining_mm) != (None, None, None)


class FeatureReader:
    def __init__(self, layout: Layout) -> None:
        sheet = layout.sheet
        self._layout, self._width = layout, len(sheet.columns)
        self._by_role = {c.role: layout.having(c.role) for c in layout.columns if c.role}
        natures = self._natures = Natures(sheet.options.words)
        self._nature = lru_cache(_REMEMBERED)(natures.of)
        self._side_among, self._side_in = cache(side_among), cache(side_in)
        self._filled = [(c.index, c.role or "", layout.cells(c)) for c in layout.columns]
        self._type_places = [column.index for column in layout.having("type")]
        titles = [sheet.title, *(cell for row in sheet.above for cell in row)]
        # With no column of types, only its titles say what a sheet lists.
        self.titled = None if layout.having(*TYPES) else natures.of_titles(titles)
        self._clocks = {
            cell: hours
            for column in layout.having("clock")
            for cell, hours in clock_hours(layout.cells(column), column.measure).items()
        }
        offsets = (size for c in layout.having("offset") for size in layout.sizes[c].values())
        # Some vendors count from the defect to the weld, and so backwards.
        self._offset_sign = 1 if any(size and size.value > 0 for size in offsets) else -1
        # What was done with some cells, and how often.
        self.liberties: Counter[str] = Counter()

    def read(self, record: Record) -> Feature | None:
        """None for a row of remarks or of totals. Raises UnusableError."""
        row = record.cells
        if row is None:
            raise UnusableError("malformed", "a quotation mark in this row is never closed")
        if any(row[self._width :]):
            reason = "the row has more cells than the header, so they may have shifted"
            raise UnusableError("malformed", reason)
        if _SUMMARY.fullmatch(next(filter(None, row))):
            return None
        row = row + [""] * (self._width - len(row))
        cells: dict[str, str] = {}
        for at, role, values in self._filled:
            if (cell := row[at]) in values:
                cells[role] = f"{cells[role]}, {cell}" if role in cells else cell
        if row.count("") == len(row) - 1 and not self._is_number(cells.get("position")):
            self._take_subtitle("".join(row))
            return None
        types = tuple(map(row.__getitem__, self._type_places))
        # Without their figures most remarks are alike, and are judged once.
        note = _DIGITS.sub("", cells["note"]) if "note" in cells else ""
        nature = self._nature(types, cells.get("class", ""), note, cells.get("description", ""))
        if nature is Nature.UNSAID and not any(map(str.isdecimal, "".join(row))):
            return None
        for role in cells.keys() & ("id", "weld"):
            # A spreadsheet or pandas may have made 120.0 of the number 120.
            cells[role] = _WHOLE_ENDING.sub("", cells[role])
        words = ", ".join(filter(None, (cells.get("type"), cells.get("description"))))
        feature = Feature(record, cells, nature, words, weld=cells.get("weld"))
        try:
            self._measure(feature, row)
        except UnusableError:
            if nature not in HARMLESS:
                raise
        self._settle_nature(feature)
        if feature.nature in (Nature.DENT, Nature.WRINKLE):
            self._settle_shape(feature, self._nature(types, "", "", ""))
        if feature.nature not in HARMLESS:
            self._orient(feature)
        return feature

    def _take_subtitle(self, text: str) -> None:
        """With no column of types, a row such as `Dents` says what follows it."""
        named = self._natures.of([text], "", "")
        if self.titled is not None and named not in (Nature.UNKNOWN, Nature.UNSAID, *HARMLESS):
            self.titled = named

    def _is_number(self, cell: str | None) -> bool:
        return bool(cell and self._layout.sizes[self._by_role["position"][0]][cell])

    def _measure(self, feature: Feature, row: list[str]) -> None:
        cells = feature.cells
        if (position_mm := self._mm("position", cells)) is not None:
            feature.position_m = round(position_mm / 1000, 4)
        feature.wall_mm = self._mm("wall", cells) or None
        if feature.nature is Nature.GIRTH_WELD and cells.keys().isdisjoint(_SIZE_ROLES):
            # Most rows of a tally are such.
            return
        if (offset_mm := self._mm("offset", cells)) is not None:
            feature.offset_m = round(self._offset_sign * offset_mm / 1000, 4) or 0.0
        feature.is_dug = "dig_depth" in cells
        is_dug_length = feature.is_dug and "dig_length" in cells
        feature.length_mm = self._mm("dig_length" if is_dug_length else "length", cells)
        feature.width_mm = self._mm("width", cells)
        role = next((role for role in ("dig_depth", "crack_depth", "depth") if role in cells), "")
        for column in self._by_role.get(role, ()):
            if (cell := row[column.index]) in self._layout.cells(column):
                self._take_depth(feature, column, cell)
        if not feature.has_depth:
            feature.remaining_mm = self._mm("remaining", cells)
        for column in self._by_role.get("tolerance", ()):
            if (size := self._layout.sizes[column].get(row[column.index])) and size.value > 0:
                feature.tolerance_percent = _percent(size, column)
                if feature.tolerance_percent is None:
                    feature.tolerance_mm = self._cell_mm(column, row[column.index])

    def _take_depth(self, feature: Feature, column: Column, cell: str) -> None:
        size = self._layout.sizes[column][cell]
        if size is None and self._nature((cell,), "", "", "") is Nature.LEAK:
            feature.nature, size = Nature.LEAK, Size(100.0, PERCENT)
        percent = _percent(size, column) if size else None
        if percent is None:
            feature.depth_mm = self._cell_mm(column, cell)
        else:
            feature.depth_percent = percent
        if size and not size.value and column.role == "dig_depth":
            self.liberties[_DUG_AND_SOUND] += 1
        if size and size.is_least and (percent or 0.0) < _DEEPEST_PERCENT:
            feature.is_deeper = True
            feature.remarks += (f"depth {cell}",)
        elif size and size.is_bound:
            self.liberties["with a bound or a range as depth, taken at its greatest"] += 1

    def _mm(self, role: str, cells: dict[str, str]) -> float | None:
        return self._cell_mm(self._by_role[role][0], cells[role]) if role in cells else None

    def _cell_mm(self, column: Column, cell: str) -> float:
        size = self._layout.sizes[column][cell]
        each_mm = size and size_mm(size.measure or column.measure)
        if size is None or (size.value and not each_mm):
            raise UnusableError("invalid", f"{shown(cell)} under `{column.heading}` is no size")
        if size.is_bound and column.role not in _BOUNDS_EXPECTED:
            heading = shown(column.heading)
            self.liberties[f"with a bound or range under {heading}, taken at its last figure"] += 1
        return round(size.value * (each_mm or 0.0), 4)

    def _settle_nature(self, feature: Feature) -> None:
        cells, nature = feature.cells, feature.nature
        if nature in HARMLESS and not feature.has_depth and "leak" not in cells:
            return
        is_sized = any(role in cells and cells[role].strip("0.,% ") for role in _SIZE_ROLES)
        if nature is Nature.UNSAID and self.titled is not None:
            if self.titled is not Nature.UNSAID:
                nature = self.titled
            elif is_sized:
                nature = Nature.METAL_LOSS
        if nature in HARMLESS and (feature.depth_mm or feature.depth_percent):
            nature = nature if nature is Nature.IGNORED else Nature.UNKNOWN
        if nature in (Nature.UNSAID, Nature.METAL_LOSS):
            if cells.get("crack_depth", "").strip("0.,% "):
                nature = Nature.CRACK
            elif cells.get("dent_depth", "").strip("0.,% "):
                nature = Nature.DENT
        if nature is Nature.UNSAID and not (is_sized or feature.length_mm):
            is_joint = feature.weld and not feature.offset_m and "clock" not in cells
            nature = Nature.GIRTH_WELD if is_joint else Nature.FITTING
        feature.nature = Nature.LEAK if says_yes(cells.get("leak", "")) else nature

    def _settle_shape(self, feature: Feature, typed: Nature) -> None:
        """`typed` is what its type alone makes of this dent or wrinkle."""
        dent_depth = feature.cells.get("dent_depth")
        has_both = dent_depth and (typed is Nature.UNSAID or names_metal_loss(feature.words))
        if feature.has_depth and (typed is Nature.METAL_LOSS or has_both):
            # As a dent it would lose the depth of its metal loss, which may make it immediate.
            feature.remarks += (f"metal loss with a {feature.nature}",)
            feature.remarks += (f"dent depth as listed {dent_depth}",) if dent_depth else ()
            feature.nature = Nature.OTHER
            return
        # Its depth is a share of the diameter, or a length that may exceed the wall.
        depth = dent_depth or feature.cells.get("depth")
        feature.remarks += (f"depth as listed {depth}",) if depth else ()
        feature.depth_mm = feature.depth_percent = feature.remaining_mm = None

    def _orient(self, feature: Feature) -> None:
        cells = feature.cells
        if "clock" in cells:
            feature.clock = self._clocks.get(cells["clock"])
            if feature.clock is None:
                self.liberties["with a clock position that cannot be read, taken as any"] += 1
        if "side" in cells:
            feature.side = self._side_in(cells["side"], self._by_role["side"][0].heading)
        feature.side = feature.side or self._side_among(feature.words)


def _percent(size: Size, column: Column) -> float | None:
    """None unless it is a share of the wall."""
    each = {PERCENT: 1, FRACTION: 100}.get(size.measure or column.measure or "")
    return None if each is None else round(size.value * each, 6)
