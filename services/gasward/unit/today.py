"""The present figures of what an alert or an advisory said when it was last revised."""

from gasward.contracts.instants import format_instant
from gasward.contracts.outputs import Evidence
from gasward.unit.facts import NEVER, Unit
from gasward.unit.findings import Alarm, Need
from gasward.unit.ids import plain
from gasward.unit.live import Findings

# The names in a rule's evidence that say how bad things are, and that move between revisions.
# Those that are measured are no newer than the last reading, whatever events have followed.
_MEASURED = ("value", "efficiency", "relative_efficiency", "rate_m3_s", "lost_m3", "waste_per_hour")
_TELLING = (*_MEASURED, "risk", "within_hours", "state", "elapsed_hours")


def todays_figures(unit: Unit, findings: Findings) -> list[Evidence]:
    """By rule and by signal or action, not by id, which depends on how the past was told."""
    return [
        entry
        for found in findings.values()
        for finding in found or ()
        if isinstance(finding, (Need, Alarm)) and (entry := _entry(unit, finding))
    ]


def _entry(unit: Unit, finding: Need | Alarm) -> Evidence | None:
    evidence = finding.evidence
    figures = {name: evidence[name] for name in _TELLING if name in evidence}
    if not figures:
        return None
    time_s = unit.time_s if figures.keys().isdisjoint(_MEASURED) else unit.last_reading_s
    if isinstance(finding, Need):
        which: Evidence = {"action": finding.action}
    else:
        which, time_s = {"signal": finding.signal}, finding.read_s or time_s
    if time_s == NEVER:
        return None
    return {
        "rule": finding.rule,
        **which,
        "time": format_instant(time_s),
        "figures": plain(figures),
    }
