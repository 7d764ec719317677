"""Every part of the plan, in the order in which it is read."""

from collections.abc import Mapping
from dataclasses import asdict

from gasward.contracts.fleet import Fleet
from gasward.contracts.learned import ModelFile
from gasward.studies.plan.cleaning import plan_cleaning
from gasward.studies.plan.lines import plan_lines
from gasward.studies.plan.modules import plan_modules
from gasward.studies.plan.part import Part, join
from gasward.studies.plan.patrols import plan_patrols
from gasward.studies.plan.spares import plan_spares
from gasward.studies.plan.stations import plan_stations
from gasward.studies.plan.strategies import plan_strategies
from gasward.studies.report.parts import Section, Table

PLAN_FORMAT = 1


def plan(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    whole = join(
        [
            Part({"format": PLAN_FORMAT, "types": {}, "stations": {}}),
            plan_strategies(fleet, models),
            plan_modules(fleet),
            plan_cleaning(fleet, models),
            plan_stations(fleet),
            plan_spares(fleet),
            plan_lines(fleet),
            plan_patrols(fleet),
        ]
    )
    rows = [(gap.subject, gap.question, ", ".join(gap.needs)) for gap in whole.missing]
    gaps = Section("Not worked out", [Table(("Of", "What", "Needs"), rows)])
    missing = [asdict(gap) for gap in whole.missing]
    return join([whole, Part({"missing": missing}, [gaps] if rows else [])])
