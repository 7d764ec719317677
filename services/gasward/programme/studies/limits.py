"""The crews, the budget and each station's standby, slot by slot."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.maths.room import Amounts, Room
from gasward.programme.settings import ProgrammeSettings, Season
from gasward.programme.studies.timeline import Timeline
from gasward.stations.settings import Station


class Limits:
    """A slot has the strictest limit of any of its days."""

    def __init__(
        self,
        settings: ProgrammeSettings,
        stations: dict[str, Station],
        laid_up: Counter[str],
        timeline: Timeline,
    ) -> None:
        self._timeline, self._slot_days = timeline, timeline.days_of_slots()
        self._seasons = [[s for s in settings.seasons if s.holds(day)] for day in timeline.days()]
        # By station that has no standby, for each day: whether a unit that is out costs it flow.
        self._is_short: dict[str, Amounts] = {}
        self._daily_losses: dict[str, Amounts] = {}
        crews = np.inf if settings.crews is None else settings.crews
        spare = {name: self._spare(name, each, laid_up[name]) for name, each in stations.items()}
        usual = np.inf if settings.budget_per_year is None else settings.budget_per_year
        years = timeline.year_starts_s[: timeline.years[-1] + 1]
        budget = [settings.budget_by_year.get(timeline.day_of(each).year, usual) for each in years]
        self.room = Room(
            self._least_by_slot(self._by_day(lambda season: season.crews, crews)),
            spare,
            np.array(budget, dtype=float),
            timeline.years,
        )

    def stops_flow(self, station: str | None, start_s: float, days: float) -> bool:
        is_short = self._is_short.get(station or "")
        return is_short is not None and bool(self._over(is_short, np.array([start_s]), days)[0] > 0)

    def lost_flow_costs(self, station: str | None, starts_s: Amounts, days: float) -> Amounts:
        losses = self._daily_losses.get(station or "")
        return np.zeros_like(starts_s) if losses is None else self._over(losses, starts_s, days)

    def least_lost_flow_cost(self, station: str | None, days: float) -> float:
        """In the cheapest season. So much is lost whenever the work is done."""
        starts_s = self._timeline.now_s + SECONDS_PER_DAY * np.arange(365.0)
        return float(self.lost_flow_costs(station, starts_s, days).min())

    def _over(self, daily: Amounts, starts_s: Amounts, days: float) -> Amounts:
        timeline = self._timeline
        first = (starts_s - timeline.start_of(timeline.day_of(timeline.now_s))) / SECONDS_PER_DAY
        so_far = np.append(0.0, np.resize(daily, len(daily) + int(days) + 2).cumsum())
        at_start, at_end = np.interp([first, first + days], np.arange(len(so_far)), so_far)
        return np.asarray(at_end - at_start)

    def _spare(self, name: str, station: Station, laid_up: int) -> Amounts:
        installed = station.required + station.standby - laid_up
        is_closed = self._by_day(lambda season: _closes(season, name), False) > 0
        required = self._by_day(lambda season: season.required.get(name), station.required)
        spare = installed - required
        if station.required >= installed > 0:
            # It has no standby, and must still release a unit some time: one at once.
            usual_loss = station.costs.loss_per_hour if station.costs else np.nan
            losses = self._by_day(lambda season: season.loss_per_hour.get(name), usual_loss)
            self._is_short[name] = (spare < 1).astype(float)
            share = np.minimum(1.0, station.units_per_train / np.maximum(required, 1))
            self._daily_losses[name] = 24 * np.nan_to_num(losses) * share * (spare < 1)
            # Where the loss has no price, only the days of the lowest need will do.
            is_open = ~np.isnan(losses) | (spare == spare[~is_closed].max(initial=-np.inf))
            spare = np.where(is_open, np.maximum(spare, 1), spare)
        return self._least_by_slot(np.where(is_closed, 0.0, np.maximum(spare, 0.0)))

    def _by_day(self, value_in: Callable[[Season], float | None], usual: float) -> Amounts:
        told = ([v for s in each if (v := value_in(s)) is not None] for each in self._seasons)
        return np.array([values[-1] if values else usual for values in told], dtype=float)

    def _least_by_slot(self, daily: Amounts) -> Amounts:
        return np.array([daily[days].min() for days in self._slot_days])


def _closes(season: Season, station: str) -> bool | None:
    """A station's own figure comes before the season's word for all."""
    return False if station in season.required else season.all_required or None
