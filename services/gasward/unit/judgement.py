"""Asking the rules what is true of a unit, and publishing what follows."""

from functools import partial

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.unit import advisories, alerts
from gasward.unit.doubts import checked
from gasward.unit.findings import Need, Remark, Standing
from gasward.unit.live import Findings, LiveUnit
from gasward.unit.notes import notify
from gasward.unit.prognosis import prognosis

# A stopped unit finishes no blocks, yet calendar work falls due on it.
LONGEST_UNJUDGED_S = SECONDS_PER_DAY


def judge(live: LiveUnit, time_s: float, hours: float, *, why: str | None = None) -> None:
    """`time_s` and `hours` are those of the event that prompted this, and date its alerts.

    `why` is the change of settings that did, if any.
    """
    live.course.judge_by_s = live.unit.time_s + LONGEST_UNJUDGED_S
    live.state.unjudged_since_s = None
    if not live.is_judged:
        return
    assessment, state, outputs = live.assess(), live.state, live.outbox.outputs
    place, advises = len(outputs), not state.naming.waits
    live.tell(assessment, live.assessment_takers)
    findings = live.findings(assessment)
    is_quiet = not (state.advisories or state.alerts or any(findings.values()))
    if advises and not is_quiet:
        try:
            _advise(live, findings, why)
        except Exception as error:
            # A need that cannot be published must not keep an alert back.
            live.report_fault("engine", error)
    if advises and not live.is_rehearsal:
        outputs.insert(place, prognosis(live, assessment, {} if is_quiet else findings))
    if is_quiet:
        return
    if not live.is_rehearsal:
        alerts.check_all(live, findings, time_s, hours)
    if advises:
        notify(live, findings)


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
