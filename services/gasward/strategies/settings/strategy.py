"""Settings of the maintenance strategies."""

import math
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gasward.contracts.numbers import Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.strategies.settings.costs import Costs, EventAmounts
from gasward.strategies.settings.delay_time import DelayTime, Module
from gasward.strategies.settings.fleet_intervals import WearLimit
from gasward.strategies.settings.repair_work import RepairCycle, RepairPlaces
from gasward.strategies.settings.states import StateSettings

StrategyName = Literal[
    "A", "B", "C", "D", "E", "F", "hours", "hours+inspection", "inspection", "best"
]
BY_THE_CLOCK = ("A", "B", "C", "hours", "hours+inspection")
INSPECTING = ("hours+inspection", "inspection")


class Strategy(Settings):
    """The strategy that the worker follows. A bare name will do."""

    name: StrategyName = Field(description="`best` follows the recommendation of `gasward plan`.")
    check_hours: Positive | None = Field(
        None,
        description="The running hours between checks. By default it is the cheapest interval, "
        "where states and a cost of inspection give one. Otherwise it is 168 or about a tenth of "
        "the mean life, whichever is less.",
    )
    interval_hours: Positive | None = Field(
        None,
        description="A prescribed period or age of overhaul, in place of the cheapest. With it, "
        "the strategies by the clock need no law or costs.",
    )
    self_revealing: Fraction = Field(
        1.0, description="The share of failures that show at once. The rest wait for a check."
    )
    lead_hours: NonNegative = Field(0.0, description="The time that work takes to arrange.")
    variant: Literal["standard", "long-run"] = Field(
        "standard", description="Which of its two boundaries strategy E uses."
    )
    long_run_cost_per_hour: Positive | None = Field(
        None,
        description="The cost that E's long-run boundary goes by; by default it is solved. One "
        "that you set is obeyed, unless only the age is known and no age pays.",
    )
    running_share: Fraction = Field(
        1.0, gt=0, description="The share of calendar time in which a unit runs, for A and plans."
    )
    advise_checks: bool = Field(False, description="For D and E: advise each inspection too.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("name", mode="before")
    @classmethod
    def _letter_in_either_case(cls, name: object) -> object:
        return name.upper() if isinstance(name, str) and len(name) == 1 else name

    @model_validator(mode="after")
    def _interval_is_used(self) -> Self:
        if self.interval_hours is not None and self.name not in BY_THE_CLOCK:
            raise SettingError(
                ("interval_hours",),
                f"{self.name} takes no interval. Remove it, or use {', '.join(BY_THE_CLOCK)}.",
            )
        return self


class ServiceLevel(Settings):
    name: str = Field(min_length=1, description="What a `service` event gives as its `level`.")
    interval_hours: Positive | None = Field(
        None, description="It is due at each multiple of these running hours, from the overhaul."
    )
    interval_days: Positive | None = Field(
        None, le=36_600, description="Or after this many days, whichever comes first."
    )
    tolerance: Fraction = Field(
        0.1, lt=0.5, description="The share of the interval by which it may be early or late."
    )

    @model_validator(mode="after")
    def _has_an_interval(self) -> Self:
        if self.interval_hours is None and self.interval_days is None:
            raise SettingError((), "give `interval_hours`, `interval_days` or both.")
        return self

    @property
    def rank(self) -> tuple[float, float]:
        """A level includes those of lower rank."""
        calendar_hours = 24.0 * (self.interval_days or math.inf)
        return self.interval_hours or calendar_hours, calendar_hours


class StrategySettings(StateSettings):
    costs: Costs = Field(
        Costs(), description="What work and failures cost. The strategies are solved from these."
    )
    downtime: EventAmounts | None = Field(
        None,
        description="The hours out of service for each kind of event, from which availability "
        "follows.",
    )
    required_availability: Fraction | None = Field(
        None,
        description="The least share of time in working order that a plan must give. It needs "
        "`downtime`.",
    )
    strategy: Strategy | None = Field(None, description="Decides when an overhaul is advised.")
    delay_time: DelayTime | None = Field(
        None,
        description="How hidden defects arise and grow, for the strategies that inspect for them.",
    )
    modules: dict[str, Module] = Field(
        default_factory=dict,
        description="For `plan`: parts in series that are inspected and renewed separately.",
    )
    services: tuple[ServiceLevel, ...] = Field(
        (),
        max_length=20,
        description="Levels of routine service, which fall due by running hours or by the "
        "calendar.",
    )

    wear_limit: WearLimit | None = Field(
        None, description="For `plan`: the wear at which to reject a part that is read at checks."
    )
    repair_cycle: RepairCycle | None = Field(
        None, description="For `plan`: how many medium repairs pay between two overhauls."
    )
    repair_places: RepairPlaces | None = Field(
        None, description="For `plan`: repair on site, at the works or by exchange, and the split."
    )

    @property
    def overhaul_within_hours(self) -> float:
        """The most running hours that may lie between overhauls, by any setting; else infinity."""
        strategy, cycle = self.strategy, self.repair_cycle
        allowed_hours = (cycle.overhaul_within_hours if cycle else None) or math.inf
        if strategy is None or strategy.interval_hours is None:
            return allowed_hours
        running_share = strategy.running_share if strategy.name == "A" else 1.0
        return min(allowed_hours, strategy.interval_hours * running_share)

    @model_validator(mode="after")
    def _cycle_ends(self) -> Self:
        if self.repair_cycle is not None and math.isinf(self.overhaul_within_hours):
            raise SettingError(
                ("repair_cycle",),
                "it needs `overhaul_within_hours`, the most that the maker allows. Without a "
                "limit, medium repairs would put the overhaul off for ever.",
            )
        return self

    @model_validator(mode="after")
    def _strategy_can_work(self) -> Self:
        strategy = self.strategy
        if strategy is None:
            return self
        if strategy.name == "D" and not self.states:
            raise SettingError(("strategy",), "D needs `states`. Add them, or use E with `wear`.")
        needs = {
            "hours": ["interval_hours"],
            "hours+inspection": ["interval_hours", "check_hours"],
            "inspection": ["check_hours"],
        }.get(strategy.name, [])
        if self.delay_time is None and any(getattr(strategy, key) is None for key in needs):
            raise SettingError(
                ("strategy",),
                f"{strategy.name} needs `delay_time`. Add it, or set {' and '.join(needs)}.",
            )
        return self

    @model_validator(mode="after")
    def _service_levels_differ(self) -> Self:
        names = [level.name for level in self.services]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise SettingError(
                    ("services", index, "name"), f"two levels are named {name!r}. Rename one."
                )
        return self
