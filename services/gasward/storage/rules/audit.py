"""What a store's surveys show, in figures and in words."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.contracts.outputs import Evidence
from gasward.storage.maths.losses import (
    DAYS_PER_YEAR,
    Cycle,
    Flaw,
    Surveyed,
    cycles_of,
    is_near,
    odd_cycles,
    shift_since,
    trend_of,
    unlike_shut_ins,
)
from gasward.storage.maths.reservoir import Tank
from gasward.storage.maths.water import fit_water
from gasward.storage.rules.described import designed_tank, reservoir_gas
from gasward.storage.settings.store import Store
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
_FLAWS: Mapping[Flaw, str] = {
    "shallow": "the pressure fell too little after it",
    "no-full": "no survey after the injection precedes it",
    "no-empty": "no survey after the withdrawal follows it",
    "shut-in": "its shut-in was unlike the others'",
    "odd": "its cycle's pore volume is unlike the others', so it or the next may be wrong",
}
# Surveys show no loss only if they would have shown one of so many times the least that matters.
_RULED_OUT = 2
# A jump is measured from a cycle that two others bear out.
_FEWEST_FOR_A_JUMP = 3


class Audit:
    """`inspected_day` is when a loss was last looked for."""

    def __init__(self, store: Store, surveys: Sequence[Surveyed], inspected_day: float) -> None:
        self._store, self._gas, how = store, reservoir_gas(store), store.surveys
        unlike = unlike_shut_ins(surveys, how.shut_in_ratio)
        alike = [each for each in surveys if each not in unlike]
        paired, flawed = cycles_of(alike, how.least_swing)
        odd = odd_cycles(paired, how.odd_volume)
        cycles = [cycle for cycle in paired if cycle not in odd]
        self._cycles = cycles = cycles[-max(how.latest_cycles, how.fewest_cycles) :]
        flawed += [(each, "shut-in") for each in unlike] + [(each.full, "odd") for each in odd]
        self._left_out = sorted((each.day, _FLAWS[why]) for each, why in flawed)[-_LEFT_OUT_SHOWN:]
        sound = tuple(each for each in alike if not any(each in cycle for cycle in odd))
        self._water = self._water_figures(sound)
        self._has_water = bool(self._water and self._water["inflow_million_m3_per_mpa_day"])
        self.evidence, self._volume = Evidence(), "steady"
        # The sign of a steady drift of the unseen gas, if it has one.
        self._drift, self._is_ruled_out = 0, False
        if len(cycles) >= how.fewest_cycles:
            self._find_trends()
        trend = self.evidence | {"is_loss": self._drift > 0} if self.evidence else None
        self._jump = None if self._drift else self._find_jump(alike, inspected_day)
        if self._jump:
            self.evidence["jump_million_m3"] = rounded(self._jump[1])
        self.found_s: float | None = None
        if self._jump:
            self.found_s = alike[-1].day * SECONDS_PER_DAY
        elif self._drift and self._drifts_after(inspected_day):
            self.found_s = cycles[-1].empty.day * SECONDS_PER_DAY
        line = self._line(sound)
        self.doubt = None if self._jump or not paired else self._doubt(paired[-1], odd)
        self.figures: Evidence = {
            "survey": self._against_books(surveys[-1]) if surveys else None,
            "line": line and {"per_mpa": line.per_mpa, "unseen_million_m3": line.unseen},
            "cycles": [_cycle_figures(cycle) for cycle in cycles],
            "left_out": [{"time": _instant(day), "why": why} for day, why in self._left_out],
            "trend": trend,
            "jump_million_m3": self.evidence.get("jump_million_m3"),
            "water": self._water,
        }
        if self.evidence and self._water:
            self.evidence["water_term"] = self._water["inflow_million_m3_per_mpa_day"]

    def _find_trends(self) -> None:
        cycles, how = self._cycles, self._store.surveys
        volumes = [cycle.per_mpa for cycle in cycles]
        volume, least = trend_of(cycles, volumes), _STEADY_VOLUME * fmean(volumes)
        if volume.is_beyond(least, how.significance):
            self._volume = "growing"
        elif volume.is_beyond(-least, how.significance):
            self._volume = "shrinking"
        loss = trend_of(cycles, [cycle.unseen for cycle in cycles])
        working_gas = fmean(cycle.working_gas for cycle in cycles)
        least = how.least_loss * working_gas
        if loss.is_beyond(least, how.significance):
            self._drift = 1
        elif self._volume == "steady" and not self._has_water:
            # Only a meter makes gas appear, unless the pores themselves are changing.
            self._drift = -loss.is_beyond(-least, how.significance)
        most = loss.per_year + loss.t_limit(how.significance) * loss.error
        self._is_ruled_out = most <= _RULED_OUT * least
        self.evidence = {
            "cycles": len(cycles),
            "loss_million_m3_per_year": rounded(loss.per_year),
            "loss_error_million_m3_per_year": rounded(loss.error),
            "share_of_working_gas": rounded(loss.per_year / working_gas),
            "pore_volume": self._volume,
        }

    def _drifts_after(self, day: float) -> bool:
        """An investigation answers a drift, unless later cycles show that it goes on."""
        known = [cycle for cycle in self._cycles if cycle.empty.day <= day]
        if not known:
            return True
        last, years = self._cycles[-1], len(self._cycles) - len(known)
        least = self._store.surveys.least_loss * last.working_gas * years
        return self._drift * (last.unseen - known[-1].unseen) > least

    def _find_jump(self, surveys: list[Surveyed], after_day: float) -> tuple[Cycle, float] | None:
        """A sudden loss, or one that has stopped, widens the error of the very trend it is in."""
        how, since = self._store.surveys, [c for c in self._cycles if c.empty.day > after_day]
        if len(self._cycles) < _FEWEST_FOR_A_JUMP or not since:
            return None
        last, then = surveys[-1], since[0]
        pairs = (
            Cycle(*sorted((last, each), key=lambda end: -end.book))
            for each in reversed(surveys[:-1])
            if each.day > max(then.empty.day, last.day - DAYS_PER_YEAR)
        )
        now = next((pair for pair in pairs if pair.swings_by(how.least_swing)), None)
        shift = shift_since(then, now) if now else 0.0
        return (then, shift) if abs(shift) > how.least_jump * then.working_gas else None

    def _is_borne_out(self, cycle: Cycle) -> bool:
        """By the cycle before it, or by the fleet file. With neither, nothing speaks against it."""
        others = [each.per_mpa for each in self._cycles[-2:] if each != cycle]
        others += [tank.per_mpa] if (tank := designed_tank(self._store)) else []
        tolerance = self._store.surveys.odd_volume
        is_alike = any(is_near(cycle.per_mpa, each, tolerance) for each in others)
        return is_alike or not others or len(self._cycles) >= _FEWEST_FOR_A_JUMP

    def _line(self, surveys: Sequence[Surveyed]) -> Tank | None:
        """The books against p/z, where surveys know that better than the fleet file."""
        for cycle in reversed(self._cycles):
            if self._is_borne_out(cycle):
                return Tank(self._gas, cycle.per_mpa, cycle.unseen + self._jump_after(cycle))
        if surveys and designed_tank(self._store) is None:
            return Tank(self._gas, surveys[-1].book / surveys[-1].over_z)
        return None

    def _jump_after(self, cycle: Cycle) -> float:
        if self._jump is None:
            return 0.0
        then, shift = self._jump
        return then.unseen + shift - cycle.unseen

    def _doubt(self, latest: Cycle, odd: list[Cycle]) -> tuple[float, str] | None:
        """The end of the latest cycle and what is wrong with it, if it is not believed."""
        if latest not in odd and self._is_borne_out(latest):
            return None
        full, empty = (format_day(each.day * SECONDS_PER_DAY) for each in latest)
        pores = figure_text(latest.per_mpa / self._gas.packing)
        return latest.empty.day * SECONDS_PER_DAY, (
            f"The surveys of {full} and {empty} give a pore volume of {pores} million m3, unlike "
            "what else is known of it, so the season does not go by them."
        )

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
    def is_undecided(self) -> bool:
        """A loss that earlier surveys showed is then neither confirmed nor ruled out."""
        return len(self._cycles) >= _FEWEST_FOR_A_JUMP and not self._is_ruled_out

    @property
    def grounds(self) -> str:
        if self._jump:
            then, shift = self._jump
            return (
                f"its last two surveys both show {figure_text(abs(shift))} million m3 "
                f"{'more' if shift > 0 else 'less'} in the books than the same pressures did in "
                f"the cycle to {format_day(then.empty.day * SECONDS_PER_DAY)}, which is "
                f"{100 * abs(shift) / then.working_gas:.0f} % of the working gas."
            )
        text = f"{self._trend_text}. {_VOLUME_WORDS[self._volume]}"
        if self._drift < 0:
            return f"{text} Gas does not come from nowhere, so look at the meters first."
        if self._water is None:
            return text
        if self._has_water:
            return (
                f"{text} Moving water would also account for the pressures, and over a few cycles "
                "the two look alike."
            )
        return f"{text} Moving water does not explain the pressures clearly better."

    @property
    def _trend_text(self) -> str:
        figures = self.evidence
        per_year = figures["loss_million_m3_per_year"]
        return (
            f"over {figures['cycles']} cycles the booked gas that pressure does not see has "
            f"{'grown' if per_year > 0 else 'fallen'} by {figure_text(abs(per_year))} million m3 a "
            f"year, give or take {figure_text(figures['loss_error_million_m3_per_year'])}, which "
            f"is {100 * abs(figures['share_of_working_gas']):.2f} % of the working gas"
        )

    @property
    def summary(self) -> str:
        if self._drift or self._jump:
            text = f"Its surveys point to a loss or metering error: {self.grounds}"
        elif self._is_ruled_out and self.doubt is None:
            text = f"Its surveys show no loss. {_VOLUME_WORDS[self._volume]}"
            if self._has_water:
                text += " Moving water explains its pressures better than a closed tank does."
        elif self.evidence:
            text = f"Its surveys cannot tell whether it loses gas: {self._trend_text}."
        else:
            text = (
                f"A loss cannot be told yet: that takes {self._store.surveys.fewest_cycles} "
                "cycles, each with a shut-in survey after injection and one after withdrawal, and "
                f"it has {len(self._cycles)}."
            )
        if self.doubt:
            return f"{text} {self.doubt[1]}"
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
