"""A unit's prognosis, from what its rules have found."""

import math

from gasward.contracts.outputs import Prognosis
from gasward.contracts.remaining import RemainingLife
from gasward.unit.doubts import doubts
from gasward.unit.findings import Assessment
from gasward.unit.ids import plain
from gasward.unit.live import Findings, LiveUnit
from gasward.unit.planning import planning_details
from gasward.unit.today import todays_figures
from gasward.unit.unseen import signal_gaps

# JSON has no infinity; a life that long is as good as one.
LONGEST_LIFE_HOURS = 1e7
_SEVEN_DIGITS = "%.7g %.7g %.7g %.7g"
NO_BASIS = (
    "No forecast is set up for it. That takes a fitted model, or `wear`, `states` or `life` in the "
    "fleet file."
)
NOT_A_MACHINE = "Remaining life does not apply to a station or a depot."
# In half the time that the constructor takes to hand it the fields.
_validated = Prognosis.__pydantic_validator__.validate_python


def prognosis(live: LiveUnit, assessment: Assessment, findings: Findings) -> Prognosis:
    """It tells of the advisories, so it is made once they are settled. It goes out before them."""
    unit, remaining, reason = live.unit, None, assessment.reason
    if assessment.life is not None:
        try:
            remaining = _summary(assessment.life, live.profile.settings.horizon_hours)
        except Exception as error:
            live.report_fault(assessment.method, error)
            reason = f"The {assessment.method} forecast failed; see the rejected topic."
    elif reason is None:
        reason = NO_BASIS if live.profile.type_name else NOT_A_MACHINE
    details, (sentences, figures) = plain(assessment.details), doubts(live)
    if sentences:
        reason = " ".join(filter(None, (*sentences, reason)))
    details |= figures
    if gaps := signal_gaps(live):
        details["signals"] = gaps
    if repairs := unit.medium_repairs:
        true_hours = round(unit.age_hours, 6)
        details["medium_repairs"] = {"count": len(repairs), "since_overhaul_hours": true_hours}
    if live.state.advisories:
        details |= planning_details(live, assessment)
    if findings and (today := todays_figures(unit, findings)):
        details["today"] = today
    fields = live.heading()
    fields["age_hours"], fields["status"] = round(unit.virtual_age_hours, 6), unit.status
    fields["rul_hours"], fields["reason"] = remaining, reason
    fields["method"] = assessment.method if remaining else "none"
    fields["state"], fields["efficiency"] = assessment.state, assessment.efficiency
    fields["efficiency_error"] = assessment.efficiency_error
    fields["relative_efficiency"] = assessment.relative_efficiency
    fields["drivers"], fields["unlike_history"] = assessment.drivers, assessment.unlike_history
    fields["details"] = details
    made: Prognosis = _validated(fields)
    return made


def _summary(life: RemainingLife, horizon_hours: float | None) -> dict[str, float]:
    quantile, cap = life.quantile_hours, horizon_hours or LONGEST_LIFE_HOURS
    figures = (life.mean_hours(horizon_hours), quantile(0.05), quantile(0.5), quantile(0.95))
    mean, p05, p50, p95 = map(float, (_SEVEN_DIGITS % figures).split())
    if not (0 <= mean <= cap and 0 <= p05 <= p50 <= p95 <= cap):
        rounded = (mean, p05, p50, p95)
        if any(map(math.isnan, rounded)):
            raise ArithmeticError("the remaining life is not a number")
        mean, p05, p50, p95 = [0.0 if h < 0 else cap if h > cap else h for h in rounded]
    return {"mean": mean, "p05": p05, "p50": p50, "p95": p95}
