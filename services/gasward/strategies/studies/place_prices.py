"""From a module's settings to the cost and downtime of each of its places of repair."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal

from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.maths.repair_place import Place, PlaceName
from gasward.strategies.settings.repair_work import PlacedModule, Restoration
from gasward.strategies.studies.plan import HOURS_PER_YEAR

_USUAL_MOST_SPARES = 10
_REPAIRS = ("planned", "planned_defective", "found", "failure")


def places_of(module: PlacedModule, units: int, running_units: float) -> Iterator[Place]:
    if (site := module.site) is not None:
        yield _place("site", module, site, site.crew.cost if site.crew else 0.0)
    if (works := module.works) is not None:
        yield (at_works := _place("works", module, works, works.haul.cost if works.haul else 0.0))
        per_year = module.exchange.hold_per_year if module.exchange else 0.0
        for spares in range(1, most_spares(module, units) + 1):
            holding = spares * per_year / (running_units * HOURS_PER_YEAR)
            yield replace(at_works, name="exchange", spares=spares, holding_per_hour=holding)


def most_spares(module: PlacedModule, units: int) -> int:
    if module.exchange is None:
        return 0
    return module.exchange.most_spares or min(units, _USUAL_MOST_SPARES)


def first_defect_hours(modules: Collection[PlacedModule]) -> float:
    """The median hours until any of these modules has a defect."""
    from scipy.optimize import brentq

    laws = [Weibull(module.defect.shape, module.defect.scale_hours) for module in modules]

    def past_half(hours: float) -> float:
        return sum(law.cumulative_hazard(hours) for law in laws) - math.log(2)

    return float(brentq(past_half, 0.0, min(law.scale_hours for law in laws)))


def _place(name: PlaceName, module: PlacedModule, work: Restoration, travel_cost: float) -> Place:
    handling, inspection = module.handling, module.inspection
    costs = _restoring(work, "cost", besides=handling.cost + travel_cost)
    hours = PerEvent(**dict.fromkeys(_REPAIRS, handling.hours), inspection=inspection.hours)
    return Place(name, replace(costs, inspection=inspection.cost), hours, _restoring(work, "hours"))


def _restoring(work: Restoration, amount: Literal["cost", "hours"], besides: float = 0) -> PerEvent:
    efforts = {event: getattr(work, event) or work.planned for event in _REPAIRS}
    return PerEvent(**{event: getattr(each, amount) + besides for event, each in efforts.items()})
