"""The strategies' part of the plan."""

from gasward.report.plan_part import Chapter
from gasward.strategies.studies.crew_rounds import plan_crew_rounds
from gasward.strategies.studies.modules import plan_modules
from gasward.strategies.studies.plan import plan_strategies
from gasward.strategies.studies.repair_cycle import plan_repair_cycles
from gasward.strategies.studies.repair_places import plan_repair_places
from gasward.strategies.studies.shared_limit import plan_shared_limit
from gasward.strategies.studies.wear_limit import plan_wear_limits

PLAN = (
    Chapter(1, plan_strategies),
    Chapter(2, lambda fleet, _: plan_modules(fleet)),
    Chapter(2, plan_wear_limits),
    Chapter(2, plan_repair_cycles),
    Chapter(2, lambda fleet, _: plan_repair_places(fleet)),
    Chapter(3, plan_crew_rounds),
    Chapter(3, plan_shared_limit),
)
