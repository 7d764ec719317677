"""What a planner needs of a prognosis once work is advised: the whole risk, and declined work."""

import math

from gasward.contracts.instants import format_instant
from gasward.contracts.outputs import Evidence, PlannerResponse
from gasward.contracts.remaining import RemainingLife
from gasward.unit.findings import Assessment
from gasward.unit.live import LiveUnit
from gasward.unit.state import AdvisoryRecord
from gasward.unit.wording import rounded

# Besides the three of `rul_hours`.
_RISKS = (0.001, 0.01, 0.2, 0.8)


def planning_details(live: LiveUnit, assessment: Assessment) -> Evidence:
    details: Evidence = {}
    has_overhaul = False
    for record in live.state.advisories.values():
        has_overhaul |= record.action == "overhaul"
        if record.declined:
            details.setdefault("declined", []).append(_declined(record))
    if has_overhaul and (life := assessment.life) is not None:
        try:
            details["risk_curve"] = _risk_curve(life, live.profile.settings.horizon_hours)
        except Exception as error:
            live.report_fault(assessment.method, error)
    return details


def _risk_curve(life: RemainingLife, horizon_hours: float | None) -> list[list[float]]:
    points = []
    for risk in _RISKS:
        hours = life.quantile_hours(risk)
        if hours < (horizon_hours or math.inf):
            points.append([rounded(max(hours, 0.0)), risk])
        elif horizon_hours:
            return [*points, [horizon_hours, rounded(life.risk_within(horizon_hours))]]
    return points


def _declined(record: AdvisoryRecord) -> Evidence:
    """Nothing more is published under its id, so only this tells that its need still holds."""
    return {
        "id": record.id,
        "revision": record.revision,
        "rule": record.rule,
        "action": record.action,
        "priority": record.priority,
        "due": format_instant(record.due_s),
        "reason": record.reason,
        "response": PlannerResponse(**record.response or {}).model_dump(mode="json"),
    }
