"""A store's wells: those that the fleet file names, and those that have reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median_low

from gasward.fleet import Fleet
from gasward.storage.maths.deliverability import Curve
from gasward.storage.maths.persistence import usual_health
from gasward.storage.maths.season import Intake
from gasward.storage.rules.described import DescribedWell
from gasward.storage.rules.messages import WellReport
from gasward.storage.settings.learned import DIRECTIONS, Direction

# A drive at which wells are compared, in MPa squared.
_TYPICAL_DRIVE = 5.0


@dataclass(slots=True)
class Lineup:
    """The wells in service for one season."""

    # As they were when sound, and their health. Those that nothing describes are left out.
    sound: dict[str, Intake] = field(default_factory=dict)
    healths: dict[str, float] = field(default_factory=dict)
    # By well, the key that it lacks.
    undescribed: dict[str, str] = field(default_factory=dict)

    def at_health(self, name: str, health: float | None = None) -> Intake:
        """By default as it is now."""
        curve, column, drawdown = self.sound[name]
        return Intake(curve.scaled(health or self.healths.get(name, 1.0)), column, drawdown)

    def intakes(self) -> list[Intake]:
        """Each well that nothing describes counts as the middle one of the others."""
        known = [self.at_health(name) for name in self.sound]
        if not (known and self.undescribed):
            return known
        rates = [each.curve.rate(_TYPICAL_DRIVE) for each in known]
        return known + [known[rates.index(median_low(rates))]] * len(self.undescribed)


class WellStock:
    def __init__(self, fleet: Fleet, store: str) -> None:
        self._fleet, self._store = fleet, store
        own = [each for each in fleet.members.values() if each.settings.store == store]
        self.listed = frozenset(each.entry for each in own if not each.is_pattern)
        self.patterns = [each.entry for each in own if each.is_pattern]
        settings = {id(each.settings): each.settings for each in own}
        self._by_settings = {
            key: DescribedWell(each, fleet.file.stores[store]) for key, each in settings.items()
        }
        self._by_name: dict[str, DescribedWell | None] = {}
        # Stand-ins for the wells that `wells` counts and that have no name yet.
        count = fleet.file.stores[store].wells or 0
        first = next((each for each in own if each.is_pattern), own[0] if own else None)
        self._unnamed: list[str] = []
        if first is not None:
            self._unnamed = [f"{first.entry} ({number + 1})" for number in range(count)]
            self._by_name = dict.fromkeys(self._unnamed, self._by_settings[id(first.settings)])
        self.basis = repr([(each.entry, each.settings.well) for each in own])

    def well(self, name: str) -> DescribedWell | None:
        """None if it is not of this store."""
        if name not in self._by_name:
            member = self._fleet.member(name)
            self._by_name[name] = self._by_settings.get(id(member.settings)) if member else None
        return self._by_name[name]

    def names(self, reports: Mapping[str, WellReport]) -> list[str]:
        known = sorted(name for name in self.listed | reports.keys() if self.well(name))
        return known + self._unnamed[len(known) :]

    def lineup(self, direction: Direction, reports: Mapping[str, WellReport]) -> Lineup:
        """What is not known of a well in this direction is taken from the other."""
        lineup, season = Lineup(), getattr(self._fleet.file.stores[self._store], direction)
        ways = DIRECTIONS if direction == DIRECTIONS[0] else DIRECTIONS[::-1]
        columns = {well: well.column(season.wellhead_mpa) for well in self._by_settings.values()}
        for name in self.names(reports):
            well, report = self.well(name), reports.get(name)
            if well is None or (report and report.is_out):
                continue
            traces = report.traces if report else {}
            curve: Curve | None = None
            for way in reversed(ways):
                trace = traces.get(way)
                curve = well.given.get(way) or (trace and trace.learned) or curve
                if trace and trace.days:
                    lineup.healths[name] = usual_health(trace.days, trace.healths)[0]
            if (column := columns[well]) and curve:
                lineup.sound[name] = Intake(curve, column, well.most_drawdown_mpa)
            else:
                lineup.undescribed[name] = "a baseline" if column else "`well.tubing`"
        return lineup
