"""The score of the alerts in words and tables."""

from gasward.contracts.instants import format_day
from gasward.contracts.outputs import DEVIATION
from gasward.early_warning.maths.scoring import Foreseen, Score
from gasward.report.parts import Cell, Section, Table, figure, percent
from gasward.studies.backtest.alerts import LIMIT, AlertScores

_TITLES = {
    LIMIT: "Limits",
    DEVIATION: "Early warning",
    "faults": "Caution",
    "failure_signals": "`failure_signals`",
}
_MOST_FAILURES_LISTED = 40
_CONVINCING_BELOW = 0.05


def alerts_report(type_name: str, scores: AlertScores) -> list[Section]:
    """Nothing, for a type that raises no such alerts."""
    if not scores.by_rule and "ended before" not in scores.reasons[DEVIATION]:
        return []
    least, most = scores.window
    blocks: list[str | Table] = []
    if scores.by_rule:
        blocks += [
            f"An alert warns of a failure if, {figure(least)} to {figure(most)} h before it, it "
            "first names a signal that `failure_signals` gives its mode, or any signal if that has "
            "none. Any other alert is false, and counts once a unit and day. By chance means the "
            "same alerts, shifted in time.",
            _summary(scores),
            *(_verdict(_TITLES[rule], found) for rule, found in scores.by_rule.items()),
        ]
    for rule, found in scores.by_rule.items():
        if 0 < found.failures <= _MOST_FAILURES_LISTED:
            columns = ["Unit", "Failed", "Mode", f"{_TITLES[rule]} on", "Lead, h"]
            blocks.append(Table(columns, [_failure_row(each) for each in found.each_failure]))
    blocks += [f"{_TITLES[name]}: {reason}." for name, reason in scores.reasons.items()]
    return [Section(f"{type_name}: alerts", blocks)]


def _summary(scores: AlertScores) -> Table:
    rows: list[list[Cell]] = [
        [
            _TITLES[rule],
            found.alerts,
            f"{found.warned} of {found.failures}",
            f"{found.warned_by_chance:.1f}",
            found.median_lead_hours,
            f"{found.false_per_unit_month:.2f}",
            percent(found.share_in_alert),
        ]
        for rule, found in scores.by_rule.items()
    ]
    columns = ["Rule", "Alerts", "Warned of", "By chance", "Median lead, h"]
    return Table([*columns, "False a unit-month", "Time in alert"], rows)


def _verdict(title: str, found: Score) -> str:
    if not found.failures:
        return f"{title}: no failure fell in the time watched, so any alert counts as false."
    if not found.warned:
        return f"{title}: no failure was warned of."
    odds = percent(found.chance_of_as_many) if found.chance_of_as_many >= 0.001 else "under 0.1 %"
    is_convincing = found.chance_of_as_many < _CONVINCING_BELOW
    verdict = "better than chance" if is_convincing else "not shown to be better than chance"
    return f"{title}: {verdict}. Shifted alerts warn of as many in {odds} of cases."


def _failure_row(failure: Foreseen) -> list[Cell]:
    day, signal = format_day(failure.time_s), failure.signal or "nothing"
    return [failure.unit, day, failure.mode or "", signal, failure.lead_hours]
