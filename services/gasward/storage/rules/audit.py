"""What a store's surveys show, in figures and in words."""

from collections.abc import Sequence
from statistics import fmean

from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.contracts.outputs import Evidence
from gasward.storage.maths.losses import Cycle, Surveyed, cycles_of, trend_of, unlike_shut_ins
from gasward.storage.maths.reservoir import Tank
from gasward.storage.maths.water import fit_water
from gasward.storage.rules.described import designed_tank, reservoir_gas
from gasward.storage.settings.store import Store
from gasward.unit.facts import NEVER
from gasward.unit.wording import figure_text, rounded

# The pore volume that takes part is called steady while it moves by less than this share a year.
_STEADY_VOLUME = 0.005
_VOLUME_WORDS = {
    "steady": "The pore volume that takes part is steady.",
    "growing": "The gas zone is growing, as is usual in a store's first four or five cycles.",
    "shrinking": "The pore volume that takes part is shrinking: water is entering, or wells are "
    "cut off.",
}
_LEFT_OUT_SHOWN = 10


class Audit:
    def __init__(self, store: Store, surveys: Sequence[Surveyed]) -> None:
        self._store, self._gas, how = store, reservoir_gas(store), store.surveys
        unlike = unlike_shut_ins(surveys, how.shut_in_ratio)
        alike = tuple(each for each in surveys if each not in unlike)
        cycles, unpaired = cycles_of(alike, how.least_swing)
        self._cycles = cycles = cycles[-max(how.latest_cycles, how.fewest_cycles) :]
        self._left_out = sorted(
            [(each.day, "its shut-in was unlike the others'") for each in unlike]
            + [(each.day, "its cycle lacks a survey, or swung too little") for each in unpaired]
        )[-_LEFT_OUT_SHOWN:]
        self.ended_s = cycles[-1].empty.day * SECONDS_PER_DAY if cycles else NEVER
        self.is_losing, self.evidence, self._volume = False, Evidence(), "steady"
        if len(cycles) >= how.fewest_cycles:
            self._find_trends()
        self._water = self._water_figures(alike)
        line = self._line(alike)
        self.figures: Evidence = {
            "survey": self._against_books(surveys[-1]) if surveys else None,
            "line": line and {"per_mpa": line.per_mpa, "unseen_million_m3": line.unseen},
            "cycles": [_cycle_figures(cycle) for cycle in cycles],
            "left_out": [{"time": _instant(day), "why": why} for day, why in self._left_out],
            "trend": self.evidence | {"is_loss": self.is_losing} if self.evidence else None,
            "water": self._water,
        }
        if self.evidence and self._water:
            self.evidence["water_term"] = self._water["inflow_million_m3_per_mpa_day"]

    def _find_trends(self) -> None:
        cycles, how = self._cycles, self._store.surveys
        loss = trend_of(cycles, [cycle.unseen for cycle in cycles])
        working_gas = fmean(cycle.working_gas for cycle in cycles)
        self.is_losing = loss.is_beyond(how.least_loss * working_gas, how.significance)
        volumes = [cycle.per_mpa for cycle in cycles]
        volume, least = trend_of(cycles, volumes), _STEADY_VOLUME * fmean(volumes)
        if volume.is_beyond(least, how.significance):
            self._volume = "growing"
        elif volume.is_beyond(-least, how.significance):
            self._volume = "shrinking"
        self.evidence = {
            "cycles": len(cycles),
            "loss_million_m3_per_year": rounded(loss.per_year),
            "loss_error_million_m3_per_year": rounded(loss.error),
            "share_of_working_gas": rounded(loss.per_year / working_gas),
            "pore_volume": self._volume,
        }

    def _line(self, surveys: Sequence[Surveyed]) -> Tank | None:
        """The books against p/z, where surveys know that better than the fleet file."""
        if self._cycles:
            return Tank(self._gas, self._cycles[-1].per_mpa, self._cycles[-1].unseen)
        if surveys and designed_tank(self._store) is None:
            return Tank(self._gas, surveys[-1].book / surveys[-1].over_z)
        return None

    def _against_books(self, survey: Surveyed) -> Evidence:
        """By the described pore volume, or else by that which took part in the last cycle."""
        tank = designed_tank(self._store)
        per_mpa = tank.per_mpa if tank else self._cycles[-1].per_mpa if self._cycles else None
        seen = per_mpa and per_mpa * survey.over_z
        return {
            "time": _instant(survey.day),
            "pressure_mpa": survey.pressure_mpa,
            "book_million_m3": survey.book,
            "by_pressure_million_m3": seen and round(seen, 2),
            "difference_million_m3": seen and round(survey.book - seen, 2),
        }

    def _water_figures(self, surveys: tuple[Surveyed, ...]) -> Evidence | None:
        if (fit := fit_water(self._gas, surveys)) is None:
            return None
        aquifer = fit.aquifer
        return {
            "inflow_million_m3_per_mpa_day": float(f"{aquifer.inflow:.3g}"),
            "aquifer_mpa": round(aquifer.pressure_mpa, 2) if aquifer.inflow else None,
            "pore_volume_million_m3": float(f"{fit.pores_now_million_m3:.4g}"),
            "miss_mpa": round(fit.miss_mpa, 3),
            "miss_without_water_mpa": round(fit.closed_miss_mpa, 3),
        }

    @property
    def grounds(self) -> str:
        figures = self.evidence
        text = (
            f"over {figures['cycles']} cycles the booked gas that pressure does not see has grown "
            f"by {figure_text(figures['loss_million_m3_per_year'])} million m3 a year, "
            f"give or take {figure_text(figures['loss_error_million_m3_per_year'])}, which is "
            f"{100 * figures['share_of_working_gas']:.2f} % of the working gas. "
            f"{_VOLUME_WORDS[self._volume]}"
        )
        if self._water is None:
            return text
        if self._water["inflow_million_m3_per_mpa_day"]:
            return (
                f"{text} Moving water would also account for the pressures, and over a few cycles "
                "the two look alike."
            )
        return f"{text} Moving water does not explain the pressures clearly better."

    @property
    def summary(self) -> str:
        if self.is_losing:
            text = f"Its surveys point to a loss or metering error: {self.grounds}"
        elif self.evidence:
            text = f"Its surveys show no loss. {_VOLUME_WORDS[self._volume]}"
        else:
            text = (
                f"A loss cannot be told yet: that takes {self._store.surveys.fewest_cycles} "
                "cycles, each with a shut-in survey after injection and one after withdrawal, and "
                f"it has {len(self._cycles)}."
            )
        if days := [format_day(day * SECONDS_PER_DAY) for day, _ in reversed(self._left_out)]:
            text += f" Left out: the survey of {days[0]}, as {self._left_out[-1][1]}"
            text += f", and {len(days) - 1} before it." if days[1:] else "."
        return text


def _cycle_figures(cycle: Cycle) -> Evidence:
    return {
        "full": _instant(cycle.full.day),
        "empty": _instant(cycle.empty.day),
        "working_million_m3": rounded(cycle.working_gas),
        "per_mpa": rounded(cycle.per_mpa),
        "unseen_million_m3": round(cycle.unseen, 2),
    }


def _instant(day: float) -> str:
    return format_instant(round(day * SECONDS_PER_DAY))
