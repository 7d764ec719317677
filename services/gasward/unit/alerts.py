"""The life of an alert: fired, perhaps escalated or called back, and resolved."""

import math
from collections.abc import Container, Iterable
from typing import Any, Literal

from gasward.contracts.outputs import Alert, Handling, page_url
from gasward.unit.findings import Alarm, Cleared, Finding
from gasward.unit.ids import plain, record_id
from gasward.unit.live import Findings, LiveUnit
from gasward.unit.rule import Rule
from gasward.unit.silence import SILENCE
from gasward.unit.state import AlertRecord, ClearedAlert

RUNS_OUT_OF_SERVICE = "runs-out-of-service"
_CRITICAL, _WORSE = "it has turned critical", "it is clearly worse"


def check(live: LiveUnit, rule: Rule[Any], time_s: float, hours: float) -> None:
    """Bring one rule's alerts in line with what it finds now."""
    if not live.is_rehearsal:
        _follow(live, rule.name, live.findings(live.assess(), [rule])[rule.name], time_s, hours)


def _follow(
    live: LiveUnit,
    rule_name: str,
    found: list[Finding] | None,
    time_s: float,
    hours: float,
    why: str = "",
) -> None:
    alarms = [finding for finding in found or () if isinstance(finding, Alarm)]
    for ended in found or ():
        if type(ended) is Cleared and ended.key in live.state.alerts:
            resolve(live, ended.key, time_s, hours, ended.why)
    if live.unit.duty == "out-of-service":
        alarms = [alarm for alarm in alarms if alarm.out_of_service]
    if alarms or (found is not None and live.state.alerts):
        reconcile(live, rule_name, alarms, time_s, hours, why)


def check_all(
    live: LiveUnit, findings: Findings, time_s: float, hours: float, why: str = ""
) -> None:
    """`why` is told with an alert that its rule no longer finds."""
    for key, record in list(live.state.alerts.items()):
        if live.unit.duty == "out-of-service" and key != RUNS_OUT_OF_SERVICE:
            resolve(live, key, time_s, hours, "the unit is out of service")
        elif record.raised_by == SILENCE:
            if not live.unit.is_running:
                resolve(live, key, time_s, hours, "the unit has stopped")
        elif record.raised_by not in live.memories:
            resolve(live, key, time_s, hours, "its settings were removed")
    raisers = {record.raised_by for record in live.state.alerts.values()}
    for rule_name, found in findings.items():
        if found or (found is not None and rule_name in raisers):
            _follow(live, rule_name, found, time_s, hours, why)


def hear(live: LiveUnit, arrived_s: float, gap_s: float, time_s: float, hours: float) -> None:
    """Fresh telemetry has arrived, `gap_s` after the last by its own time."""
    was_silent = SILENCE in live.state.alerts
    live.state.hearing.hear(arrived_s, gap_s, was_silent)
    if was_silent:
        resolve(live, SILENCE, time_s, hours, "telemetry is back")


def publish_again(live: LiveUnit, but: Container[str | None]) -> None:
    """Under the unit's new name."""
    for key, record in live.state.alerts.items():
        if record.id not in but:
            time_s = max(live.unit.time_s, record.since_s)
            publish(live, record, "firing", time_s, live.unit.hours, live.state.shelves.get(key))


def reconcile(
    live: LiveUnit,
    raised_by: str,
    alarms: Iterable[Alarm],
    time_s: float,
    hours: float,
    why: str = "",
) -> None:
    records = live.state.alerts
    found = {alarm.key: alarm for alarm in alarms}
    for key in [k for k, r in records.items() if r.raised_by == raised_by and k not in found]:
        resolve(live, key, time_s, hours, why)
    for key, alarm in found.items():
        record = records.get(key)
        if record is None:
            record = records[key] = _fired(live, raised_by, alarm, time_s)
        has_news = (alarm.severity, alarm.stage) != (record.severity, record.stage)
        if _call_back(live, record, alarm, time_s) or has_news or not record.revision:
            _restate(record, alarm, time_s)
            publish(live, record, "firing", time_s, hours, live.state.shelves.get(key))


def _restate(record: AlertRecord, alarm: Alarm, time_s: float) -> None:
    change = record.severity, alarm.severity
    is_further = record.worse_at is not None and alarm.extent >= record.worse_at
    if change == ("critical", "warning"):
        record.critical_reason = record.reason
    elif change == ("warning", "critical") or is_further:
        record.worsened_revision = record.revision + 1
    record.severity, record.stage, record.signal = alarm.severity, alarm.stage, alarm.signal
    record.reason, record.evidence = alarm.reason, plain(alarm.evidence)
    record.worse_at, record.said_s = float(alarm.worse_at), time_s


def has_handled(live: LiveUnit) -> bool:
    state = live.state
    return any(each.acknowledged or key in state.shelves for key, each in state.alerts.items())


def _fired(live: LiveUnit, raised_by: str, alarm: Alarm, time_s: float) -> AlertRecord:
    state = live.state
    if raised_by != SILENCE and alarm.evidence.get("fault") != "missing":
        state.alerts_fired += 1
    shelf = state.shelves.get(alarm.key)
    # After an overhaul, even the same condition is new trouble.
    is_new = not alarm.recurs or (shelf is not None and live.unit.renewed_s > shelf["time"])
    if shelf and (is_new or not _holds(shelf, time_s)):
        del state.shelves[alarm.key]
    alert_id = record_id("alr", live.unit.name, alarm.key, time_s, state.alerts_fired)
    return AlertRecord(
        alert_id, 0, raised_by, alarm.rule, alarm.signal, alarm.severity, time_s, "", {}, ""
    )


def _call_back(live: LiveUnit, record: AlertRecord, alarm: Alarm, time_s: float) -> bool:
    """End a shelf and an acknowledgement that were given for a lesser condition, and say if so."""
    shelves = live.state.shelves
    shelf = shelves.get(alarm.key)
    handlings = [*filter(None, (record.acknowledged, shelf if _holds(shelf, time_s) else None))]
    if not handlings:
        return False
    # The latest was given knowing the most.
    latest = max(handlings, key=lambda each: each["time"])
    was = shelf["severity"] if shelf and not record.revision else record.severity
    if (was, alarm.severity) == ("warning", "critical"):
        record.returned = _CRITICAL
    elif alarm.extent >= latest.get("worse_at", math.inf):
        record.returned = _WORSE
    else:
        return False
    record.acknowledged = None
    shelves.pop(alarm.key, None)
    return True


def _holds(shelf: dict[str, Any] | None, time_s: float) -> bool:
    return shelf is not None and shelf["until"] > time_s


def resolve(live: LiveUnit, key: str, time_s: float, hours: float, why: str = "") -> None:
    state = live.state
    record, shelf = state.alerts.pop(key), state.shelves.get(key)
    if record.raised_by != SILENCE:
        # What ends it may be dated earlier, or may have taken the unit's time back.
        time_s = max(time_s, record.since_s)
    critical_reason = record.reason if record.severity == "critical" else record.critical_reason
    is_unseen = bool(critical_reason) and not (record.acknowledged or _holds(shelf, time_s))
    record.reason = f"Resolved{why and ', as ' + why}. It said: {record.reason}"
    if is_unseen:
        if record.severity == "warning":
            record.reason += f" While it was critical: {critical_reason}"
        state.cleared[key] = ClearedAlert(record, time_s, hours)
    publish(live, record, "resolved", time_s, hours, shelf, is_unseen=is_unseen)


def publish(
    live: LiveUnit,
    record: AlertRecord,
    status: Literal["firing", "resolved"],
    time_s: float,
    hours: float,
    shelf: dict[str, Any] | None,
    *,
    is_unseen: bool = False,
) -> None:
    record.revision += 1
    live.outbox.outputs.append(
        Alert(
            **live.heading(time_s, hours),
            id=record.id,
            revision=record.revision,
            rule=record.rule,
            signal=record.signal,
            severity=record.severity,
            status=status,
            since=record.since_s,
            reason=record.reason,
            evidence=record.evidence,
            acknowledged=Handling(**record.acknowledged) if record.acknowledged else None,
            shelved=Handling(**shelf) if shelf else None,
            returned=record.returned,
            cleared_unseen=is_unseen,
            as_of=record.said_s,
            url=page_url(live.profile.console_url, live.unit.name, record.id),
        )
    )
