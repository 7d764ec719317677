"""When a unit is best overhauled, and what another date costs or breaks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import UnitSettings
from gasward.life.maths.weibull import Weibull
from gasward.programme.maths.date_cost import DateCost, Hours, hazard_of_law, hazard_through
from gasward.programme.rules.booking import BookingRule
from gasward.programme.rules.outlook import Outlook
from gasward.programme.studies.present import Advised, Heard
from gasward.unit.priority import RESTORATION

_NEVER_PAYS = "no overhaul is cheaper than running it to failure"


@dataclass(frozen=True)
class Timing:
    """All hours are running hours from now."""

    basis: str
    # Negative for a prescribed overhaul that is overdue.
    best_hours: float
    # None where there is a date to keep and nothing to price it by.
    cost: DateCost | None = None
    # How far from the best it may be, if that is prescribed.
    tolerance_hours: float | None = None


def timing_of(
    heard: Heard,
    outlook: Outlook,
    advised: Advised | None,
    settings: UnitSettings,
    now_s: float,
    horizon_hours: float,
    tolerance: float,
) -> Timing | str:
    """Or why it has none. With no limits, the best date is the one that its advisory gives."""
    terms = outlook.terms
    has_run = heard.status == "running" or terms.strategy == "A"
    run_hours = (
        has_run * outlook.running_share * (now_s - heard.time.timestamp()) / SECONDS_PER_HOUR
    )
    age_hours = run_hours + outlook.age_hours
    if advised is not None and advised.rule == BookingRule.name:
        advised = None
    due_hours = max(0.0, advised.due.timestamp() - now_s) / SECONDS_PER_HOUR if advised else None
    timing: Timing | str
    if terms.idle is not None:
        timing = terms.idle
    elif terms.strategy in ("D", "E"):
        timing = _by_condition(heard, outlook, settings, age_hours, run_hours)
        if isinstance(timing, Timing) and timing.cost and outlook.risks is not None:
            if due_hours is not None:
                cost = timing.cost.due_within(due_hours)
                return replace(timing, cost=cost, best_hours=min(cost.best_hours, due_hours))
            is_unlikely = timing.cost.risk(np.array([horizon_hours]))[0] < 0.5
            if timing.best_hours == 0 and is_unlikely and settings.strategy is not None:
                timing = "its forecast is too vague to date, and its strategy advises nothing yet"
    else:
        timing = _by_the_clock(heard, outlook, settings, age_hours, run_hours, tolerance)
    if isinstance(timing, Timing) and math.isinf(timing.best_hours):
        timing = _NEVER_PAYS
    if advised is None or due_hours is None:
        return timing
    # A found defect, or a rule of the user's own, knows what the prices do not.
    is_by_age = advised.priority > RESTORATION and advised.rule.startswith(("strategy", "delay"))
    if isinstance(timing, Timing) and is_by_age:
        return timing
    return Timing("advisory", due_hours * outlook.running_share, None, 0.0)


def _by_the_clock(
    heard: Heard,
    outlook: Outlook,
    settings: UnitSettings,
    age_hours: float,
    run_hours: float,
    tolerance: float,
) -> Timing:
    terms, interval_hours = outlook.terms, outlook.terms.overhaul_hours or math.inf
    left_hours = interval_hours - age_hours
    tolerance_hours = tolerance * interval_hours if terms.is_prescribed else None
    if terms.law is None or terms.age_cost_per_hour is None:
        return Timing("interval", left_hours, None, tolerance_hours)
    hazard = hazard_of_law(Weibull(*terms.law), age_hours)
    prices = settings.costs.planned, terms.failure_cost, terms.age_cost_per_hour
    cost, basis = DateCost(hazard, *prices, renews=terms.repair == "renews"), "age"
    if outlook.risks and not terms.is_prescribed and terms.failure_cost > settings.costs.planned:
        forecast = DateCost(hazard_through(outlook.risks, run_hours), *prices)
        # Its strategy goes by the clock, but a date that it will probably not reach is no plan.
        if forecast.risk(np.array([max(left_hours, 0.0)]))[0] > 0.5:
            cost, basis = forecast, heard.method
    if terms.is_prescribed:
        return Timing("interval", left_hours, cost, tolerance_hours)
    cost = _with_loss(cost, _fuel_waste_per_hour(heard, settings), age_hours)
    return Timing(basis, cost.best_hours, cost)


def _by_condition(
    heard: Heard, outlook: Outlook, settings: UnitSettings, age_hours: float, run_hours: float
) -> Timing | str:
    terms, waste = outlook.terms, _fuel_waste_per_hour(heard, settings)
    prices = settings.costs.planned, terms.failure_cost
    if outlook.risks:
        hazard, basis = hazard_through(outlook.risks, run_hours), heard.method
    elif terms.law is not None and outlook.risks is None:
        hazard, basis = hazard_of_law(Weibull(*terms.law), age_hours), "age"
    elif outlook.risks is not None:
        return "its forecast sees no failure ahead"
    elif heard.status == "failed":
        return "it has failed, and has no forecast until it is mended"
    else:
        return "it has no forecast yet, and no `life` to go by"
    if basis == "age":
        if terms.overhaul_hours is None or terms.age_cost_per_hour is None:
            return _NEVER_PAYS
        cost = _with_loss(DateCost(hazard, *prices, terms.age_cost_per_hour), waste, age_hours)
    elif basis == "state" and terms.state_cost_per_hour is not None:
        ahead, losses = np.array(outlook.losses or [(0.0, 0.0)]).T
        cost = DateCost(
            hazard,
            *prices,
            terms.state_cost_per_hour,
            loss_per_hour=lambda hours: np.interp(run_hours + hours, ahead, losses),
        )
        # Losses that are given by state count the fuel already.
        cost = cost if outlook.losses else _with_loss(cost, waste, age_hours)
    else:
        if heard.state is not None and heard.state < len(settings.states):
            waste = max(waste, settings.states[heard.state].loss_per_hour)
        cost = _with_loss(DateCost(hazard, *prices, 0.0), waste, age_hours)
        given = settings.strategy.long_run_cost_per_hour if settings.strategy else None
        cost = replace(cost, worth_per_hour=given) if given else cost.for_own_cycle(age_hours)
    return Timing(basis, cost.best_hours, cost)


def _with_loss(cost: DateCost, loss_per_hour: float, age_hours: float) -> DateCost:
    """The loss is taken to have grown with age, and to do so again in each later life."""
    if loss_per_hour <= 0 or age_hours <= 0:
        return cost
    ahead_hours = cost.best_hours if math.isfinite(cost.best_hours) else age_hours
    # A young unit's loss may have come at once, and says little of its growth.
    growth = loss_per_hour / max(age_hours, ahead_hours)

    def loss(hours: Hours) -> Hours:
        return loss_per_hour + growth * hours

    mean_loss = (loss_per_hour + growth * ahead_hours) / 2
    return replace(cost, loss_per_hour=loss, worth_per_hour=cost.worth_per_hour + mean_loss)


def _fuel_waste_per_hour(heard: Heard, settings: UnitSettings) -> float:
    """What only an overhaul brings back. Where there are washes, the driver's part is theirs."""
    if (figures := heard.details.performance) is None:
        return 0.0
    waste = max(0.0, figures.usual.get("waste_per_hour") or 0.0)
    if settings.driver is None or settings.driver.wash_cost is None:
        return waste
    own, driver = (
        max(0.0, kw or 0.0) for kw in (figures.compressor_waste_kw, figures.driver_waste_kw)
    )
    return waste * own / (own + driver) if own else 0.0
