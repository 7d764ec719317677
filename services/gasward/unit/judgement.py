"""Asking the rules what is true of a unit, and publishing what follows."""

import math
from functools import partial

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.contracts.outputs import Prognosis, RemainingHours
from gasward.contracts.remaining import RemainingLife
from gasward.unit import advisories, alerts
from gasward.unit.doubts import checked, doubts
from gasward.unit.findings import Assessment, Need, Remark, Standing
from gasward.unit.ids import plain
from gasward.unit.live import Findings, LiveUnit
from gasward.unit.notes import notify
from gasward.unit.planning import planning_details
from gasward.unit.today import add_today
from gasward.unit.unseen import signal_gaps

# A stopped unit finishes no blocks, yet calendar work falls due on it.
LONGEST_UNJUDGED_S = SECONDS_PER_DAY
# JSON has no infinity; a life that long is as good as one.
LONGEST_LIFE_HOURS = 1e7
NO_BASIS = (
    "No forecast is set up for it. That takes a fitted model, or `wear`, `states` or `life` in the "
    "fleet file."
)
NOT_A_MACHINE = "Remaining life does not apply to a station or a depot."


def judge(live: LiveUnit, time_s: float, hours: float, *, why: str | None = None) -> None:
    """`time_s` and `hours` are those of the event that prompted this, and date its alerts.

    `why` is the change of settings that did, if any.
    """
    live.course.judge_by_s = live.unit.time_s + LONGEST_UNJUDGED_S
    live.state.unjudged_since_s = None
    if not live.is_judged:
        return
    assessment, advises = live.assess(), not live.state.naming.waits
    published = None
    if advises and not live.is_rehearsal:
        live.outbox.outputs.append(published := bare_prognosis(live, assessment))
    live.tell(assessment)
    findings = live.findings(assessment)
    is_quiet = not (any(findings.values()) or live.state.advisories or live.state.alerts)
    if is_quiet:
        return
    if advises:
        try:
            _advise(live, findings, why)
        except Exception as error:
            # A need that cannot be published must not keep an alert back.
            live.report_fault("engine", error)
    if published is not None:
        published.details.update(planning_details(live, assessment))
        add_today(published, live.unit, findings)
    if not live.is_rehearsal:
        alerts.check_all(live, findings, time_s, hours)
    if advises:
        notify(live, findings)


def prognosis(live: LiveUnit, assessment: Assessment) -> Prognosis:
    whole = bare_prognosis(live, assessment)
    whole.details.update(planning_details(live, assessment))
    return whole


def bare_prognosis(live: LiveUnit, assessment: Assessment) -> Prognosis:
    """It goes out ahead of the advice, and gets its planning details once that is settled."""
    settings = live.profile.settings
    remaining, reason = None, assessment.reason
    if assessment.life is not None:
        try:
            remaining = _summary(assessment.life, settings.horizon_hours)
        except Exception as error:
            live.report_fault(assessment.method, error)
            reason = f"The {assessment.method} forecast failed; see the rejected topic."
    elif reason is None:
        reason = NO_BASIS if live.profile.type_name else NOT_A_MACHINE
    sentences, figures = doubts(live)
    if gaps := signal_gaps(live):
        figures["signals"] = gaps
    if repairs := live.unit.medium_repairs:
        virtual_hours = round(live.unit.virtual_age_hours, 6)
        figures["medium_repairs"] = {"count": len(repairs), "virtual_age_hours": virtual_hours}
    if sentences:
        reason = " ".join(filter(None, (*sentences, reason)))
    return Prognosis(
        **live.heading(),
        age_hours=round(live.unit.age_hours, 6),
        status=live.unit.status,
        rul_hours=remaining,
        reason=reason,
        method=assessment.method if remaining else "none",
        state=assessment.state,
        efficiency=assessment.efficiency,
        efficiency_error=assessment.efficiency_error,
        relative_efficiency=assessment.relative_efficiency,
        drivers=assessment.drivers,
        unlike_history=assessment.unlike_history,
        details=plain(assessment.details) | figures if assessment.details else figures,
    )


def _summary(life: RemainingLife, horizon_hours: float | None) -> RemainingHours:
    quantile, cap = life.quantile_hours, horizon_hours or LONGEST_LIFE_HOURS
    figures = (life.mean_hours(horizon_hours), quantile(0.05), quantile(0.5), quantile(0.95))
    if any(map(math.isnan, figures)):
        raise ArithmeticError("the remaining life is not a number")
    rounded = map(float, ("%.7g %.7g %.7g %.7g" % figures).split())  # noqa: UP031
    mean, p05, p50, p95 = [0.0 if h < 0 else cap if h > cap else h for h in rounded]
    return RemainingHours(mean=mean, p05=p05, p50=p50, p95=p95)


def _advise(live: LiveUnit, findings: Findings, why: str | None) -> None:
    needs: list[Need] = []
    standing: set[str] = set()
    for found in findings.values():
        # A rule that failed may have been the one behind any of the advisories.
        for finding in map(Standing, live.state.advisories) if found is None else found:
            if isinstance(finding, Standing):
                standing.add(finding.key)
            elif isinstance(finding, Need):
                needs.append(checked(live.unit, finding))
    if needs or live.state.advisories:
        remark = partial(_remark, live, findings)
        advisories.reconcile(live, needs, standing, remark, why)


def _remark(live: LiveUnit, findings: Findings, need: Need) -> None:
    for rule_name, found in findings.items():
        for remark in (finding for finding in found or () if isinstance(finding, Remark)):
            try:
                remark.add(need)
            except Exception as error:
                live.report_fault(rule_name, error)
