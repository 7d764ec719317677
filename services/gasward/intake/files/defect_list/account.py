"""What became of the rows of a list, in words."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from gasward.intake.files.defect_list.bearing import Bearing
from gasward.intake.files.defect_list.features import Feature, FeatureReader
from gasward.intake.files.defect_list.layout import Layout
from gasward.intake.files.defect_list.natures import Nature
from gasward.intake.files.defect_list.origin import Origin
from gasward.intake.spelling import shown
from gasward.unit.wording import listed

_MOST_NAMED = 12
_SKIPPED = {
    Nature.GIRTH_WELD: "welds",
    Nature.FITTING: "fittings and markers",
    Nature.SLEEVE: "sleeves and repairs",
    Nature.IGNORED: "by --word",
    "repeat": "already in another list",
    "remark": "remarks and totals",
}
_OF_A_DIG = re.compile(r"(?<![a-z])(?:digs?|nde)(?![a-z])|excavat|шурф", re.IGNORECASE)


@dataclass
class Account:
    features: Counter[str] = field(default_factory=Counter)
    skipped: Counter[str] = field(default_factory=Counter)
    unknown: Counter[str] = field(default_factory=Counter)
    sleeves: list[tuple[float, float]] = field(default_factory=list)
    rejected: int = 0
    dug: int = 0
    untoleranced: int = 0
    # The lines of metal loss that cannot be assessed.
    unsized: list[int] = field(default_factory=list)
    # The lines of defects that do not fit the section, each with the reason.
    misfits: list[tuple[int, str]] = field(default_factory=list)

    def skip(self, feature: Feature) -> None:
        self.skipped[feature.nature] += 1

    def count(self, feature: Feature, fields: Mapping[str, Any]) -> None:
        self.features["leak" if fields["leak"] else fields["feature"]] += 1
        self.dug += fields["dig"]
        self.untoleranced += bool(feature.tolerance_percent and not feature.tolerance_mm)
        if feature.nature is Nature.METAL_LOSS and fields["feature"] == "other":
            self.unsized.append(feature.record.line)
        if feature.nature in (Nature.UNKNOWN, Nature.UNSAID):
            self.unknown[shown(feature.words) if feature.words else "none"] += 1

    def remarks(
        self, layout: Layout, features: FeatureReader, origin: Origin, bearing: Bearing
    ) -> Iterator[str]:
        section, date = origin.section, origin.date
        sheet, total = layout.sheet, self.features.total()
        whose = f" of {''.join(section)}" if section else ""
        when = f", dated {''.join(date)}" if date else ""
        dug = f", {self.dug:,} of them measured in digs" if self.dug else ""
        lines = [f"{sheet.name}: {total:,} defect{'s' * (total != 1)}{whose}{when}{dug}."]
        if total:
            lines.append(f"Types: {_counted(self.features.most_common())}.")
        if self.skipped:
            lines.append(
                f"Skipped: {_counted((_SKIPPED[why], n) for why, n in self.skipped.items())}."
            )
        if self.rejected:
            lines.append(f"Rejected: {self.rejected:,}.")
        if total or self.rejected:
            lines += self._columns(layout)
            lines += [*bearing.remarks(), *origin.overruled]
            lines += self._cautions(layout, features)
        if self.sleeves:
            places = _few([f"{start_m:,.1f} m" for start_m, _ in sorted(self.sleeves)])
            lines.append(
                f"It shows sleeves or repairs at {places}. What lies under one counts as "
                "unrepaired until you record a repair there."
            )
        yield from layout.remarks
        yield "\n  ".join(lines)

    def _columns(self, layout: Layout) -> Iterator[str]:
        read = (
            f"{shown(c.heading)} as {c.role}" + (f" in {c.measure}" if c.measure else "")
            for c in layout.columns
        )
        yield f"Columns: {', '.join(read)}."
        if layout.unread:
            yield f"Not read: {_few(list(map(shown, layout.unread)))}."

    def _cautions(self, layout: Layout, features: FeatureReader) -> Iterator[str]:
        sheet = layout.sheet
        for liberty, count in features.liberties.items():
            yield f"Rows {liberty}: {count:,}."
        if features.titled is Nature.UNSAID and self.features["metal-loss"]:
            yield (
                "No column gives a type, so the rows are taken for metal loss. If one does, "
                'name it with --column "HEADING=type".'
            )
        if self.unknown:
            unknown = _counted(self.unknown.most_common())
            yield (
                f"Unknown types go to an engineer as `other`: {unknown}. "
                'Say what each is with --word "WORD=metal-loss" (or crack, dent, ignore, ...).'
            )
        if self.unsized:
            yield (
                "Metal loss with no sure depth or no length goes to an engineer: "
                f"{len(self.unsized):,}, first at line {min(self.unsized)}."
            )
        if self.untoleranced:
            yield "A tolerance in percent needs the wall. Give --fleet, or the section's own holds."
        if self.misfits:
            line, reason = min(self.misfits)
            yield (
                f"Not assessed, as they do not fit the section: {len(self.misfits):,}. "
                f"At line {line}, {reason}"
            )
        if sheet.options.revision and not layout.having("id"):
            yield (
                "No column numbers the defects, so --revision replaces none. Retract the "
                "earlier list's run, or its defects stay beside these."
            )
        titles = " ".join([sheet.title, *(cell for row in sheet.above for cell in row)])
        if not self.dug and _OF_A_DIG.search(titles):
            yield "These are taken for a pig's sizes. If a dig measured them, give --kind dig."


def _counted(counts: Iterable[tuple[str, int]]) -> str:
    return _few([f"{count:,} {name}" for name, count in counts])


def _few(items: list[str]) -> str:
    return listed(items, _MOST_NAMED)
