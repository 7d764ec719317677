"""Where the distances of a list lie on its section."""

import re
from collections.abc import Iterator

from gasward.intake.files.defect_list.cells import HOURS_ROUND
from gasward.intake.files.defect_list.features import Feature
from gasward.intake.files.defect_list.headings import counts_by_outlet, size_mm
from gasward.intake.files.defect_list.layout import Layout
from gasward.intake.mistakes import AmbiguousFileError, SetupError
from gasward.intake.spelling import caseless, shown

_REVERSED = re.compile(
    r"reversed?\W+(?:flow|run|direction)|(?:flow|run|direction)\W+(?:is )?reverse"
    r"|against (?:the )?flow|реверс|против (?:хода|потока)|проти (?:ходу|потоку)"
)
# Fewer rows beyond the end are slips of the pen, and are refused one by one.
_MOST_BEYOND_SHARE = 0.1
_GIVE_INLET = "--inlet-at METRES, which is what the list's distance reads at the section's inlet"
_GIVE_DIRECTION = (
    "Give --direction upstream if the pig ran from the outlet, or countdown if it ran from the "
    f"inlet and its distances fall, with {_GIVE_INLET}. If they do count from the inlet, give "
    "--direction downstream."
)


class Bearing:
    def __init__(self, layout: Layout, end_m: float) -> None:
        """No defect of the section can lie beyond `end_m`. Raises SetupError."""
        sheet, column = layout.sheet, layout.having("position")[0]
        self._direction, self._inlet_m = sheet.options.direction, sheet.options.inlet_at_m
        sizes = layout.sizes[column]
        self._listed_m = [
            size.value * (size_mm(size.measure or column.measure) or 0.0) / 1000
            for cell in layout.all_cells(column)
            if (size := sizes.get(cell))
        ]
        if self._direction is None:
            titles = (" ".join(row) for row in (*sheet.above, *sheet.covers))
            sign = next((title for title in titles if _REVERSED.search(caseless(title))), None)
            if sign := column.heading if counts_by_outlet(column.heading) else sign:
                raise AmbiguousFileError(
                    f"{sheet.place}: by {shown(sign.strip())}, the distances may not count from "
                    f"the inlet. {_GIVE_DIRECTION}"
                )
        if self._inlet_m is not None or not self._listed_m:
            return
        if self._direction in ("upstream", "countdown"):
            raise SetupError(
                f"{sheet.place}: --direction {self._direction} needs {_GIVE_INLET}. "
                f"The list's greatest is {max(self._listed_m):.1f}."
            )
        beyond = sum(listed_m > end_m for listed_m in self._listed_m)
        if beyond > max(1, _MOST_BEYOND_SHARE * len(self._listed_m)):
            raise AmbiguousFileError(
                f"{sheet.place}: its distances run from {self._span()}, and {beyond:,} lie beyond "
                f"the section's end, so all may count from elsewhere. Give {_GIVE_INLET}, even if "
                "that is 0, or mend the length of its `pipe`."
            )

    def shift(self, feature: Feature) -> None:
        """Makes its distance count from the inlet, in the direction in which the pig ran."""
        if feature.position_m is not None and self._inlet_m is not None:
            sign = -1 if self._direction == "countdown" else 1
            feature.position_m = round(sign * (feature.position_m - self._inlet_m), 4) or 0.0

    def turned(self, start_m: float, end_m: float) -> tuple[float, float]:
        """A shifted stretch, from its upstream end."""
        return (-end_m, -start_m) if self._direction == "upstream" else (start_m, end_m)

    def turn(self, feature: Feature) -> None:
        """Makes a shifted defect what a pig from the inlet would have seen."""
        if self._direction != "upstream" or (start_m := feature.position_m) is None:
            return
        feature.position_m = round(-start_m - (feature.length_mm or 0.0) / 1000, 4) or 0.0
        if feature.clock is not None:
            feature.clock = round(-feature.clock % HOURS_ROUND, 3)
        if feature.weld:
            # An event names the weld upstream, which is not the one that this pig had passed.
            feature.remarks += (f"upstream of weld {feature.weld}",)
        feature.weld = feature.offset_m = None

    def remarks(self) -> Iterator[str]:
        if not (listed_m := self._listed_m):
            return
        if self._inlet_m is not None:
            way = self._direction or "downstream"
            yield f"Distances: {self._span()}, {way}, with the inlet at {self._inlet_m:,.1f} m."
            return
        yield f"Distances: {self._span()}, taken as from the inlet. If not, give --inlet-at."
        do_fall = len(set(listed_m)) > 2 and listed_m == sorted(listed_m, reverse=True)
        if do_fall and self._direction is None:
            yield f"They fall from row to row. {_GIVE_DIRECTION}"

    def _span(self) -> str:
        return f"{min(self._listed_m):,.0f} to {max(self._listed_m):,.0f} m"
