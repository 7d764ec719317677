"""The overhauls that strategy E asks for once it has fallen back."""

from gasward.contracts.outputs import Evidence
from gasward.strategies.rules.by_the_clock import reminders, run_since_overhaul
from gasward.strategies.rules.fallback import Fallback
from gasward.unit.facts import Unit
from gasward.unit.findings import Need
from gasward.unit.priority import PREVENTIVE, RESTORATION
from gasward.unit.wording import hours_text, overhaul_by

_RULE = "strategy-e"


def need_at_age(unit: Unit, fallback: Fallback, run_hours: float) -> Need | None:
    """`run_hours` are the virtual age, or count from the last look at the unit's state."""
    plan = fallback.plan
    if plan is None or run_hours < plan.from_hours - 1e-6:
        return None
    due_s = unit.time_after(plan.age_hours - run_hours)
    run = f"it has run {hours_text(run_hours)} since its last check"
    if run_hours == unit.virtual_age_hours:
        run = run_since_overhaul(unit.age_hours, unit.restored_hours())
    reason = f"{overhaul_by(unit, due_s)}: {run}. {fallback.sentence}"
    evidence: Evidence = {"falls_back_to": fallback.to}
    level = reminders(run_hours - plan.age_hours, plan.age_hours)
    need = Need("overhaul", _RULE, "overhaul", PREVENTIVE, due_s, reason, evidence, level)
    need.from_age_hours = plan.from_hours + unit.age_hours - run_hours
    return need


def need_from_state(unit: Unit, fallback: Fallback, state: int, lead_hours: float) -> Need | None:
    if fallback.threshold is None or state < fallback.threshold:
        return None
    due_s = unit.time_after(lead_hours)
    reason = f"{overhaul_by(unit, due_s)}: it is in state {state}. {fallback.sentence}"
    evidence: Evidence = {"falls_back_to": fallback.to, "state": state}
    return Need("overhaul", _RULE, "overhaul", RESTORATION, due_s, reason, evidence, state)
