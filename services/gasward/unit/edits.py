"""An edited fleet file, a new model or a damaged memory: the unit is judged by what holds now."""

from gasward.contracts.outputs import Prognosis, Rejected
from gasward.unit import advisories, alerts, notes
from gasward.unit.facts import NEVER
from gasward.unit.holding import leave_step
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.profile import Profile
from gasward.unit.settling import CORRECTED, settle
from gasward.unit.silence import SILENCE

REMOVED = "removed"
_EDITED = "the settings changed"
_GONE = "the unit is no longer in the fleet file"


def adopt(live: LiveUnit, profile: Profile) -> None:
    state, unit = live.state, live.unit
    if live.profile is not profile:
        live.bind(profile, live.packed_memories())
    is_edited, state.version = state.version != profile.version, profile.version
    if not (is_edited or state.damaged):
        return
    state.faults_reported_s.clear()
    leave_step(live)
    unit.held.expect(profile.expected, live.course.signal_times_s)
    must_refold = _report_damage(live) or state.fold_version != profile.fold_version
    if profile.settings.silence_seconds == 0 and SILENCE in state.alerts:
        time_s = max(unit.time_s, state.alerts[SILENCE].since_s * (unit.time_s == NEVER))
        alerts.resolve(live, SILENCE, time_s, unit.hours, "its settings were removed")
    if must_refold or state.backlog.events or state.backlog.readings:
        settle(live, _EDITED if is_edited else CORRECTED)
    elif unit.time_s > NEVER:
        state.told = dict.fromkeys(state.told, 0)
        judge(live, unit.time_s, unit.hours, why=_EDITED)


def _report_damage(live: LiveUnit) -> bool:
    state, name = live.state, live.unit.name
    damaged, state.damaged = state.damaged, {}
    for rule, error in damaged.items():
        reason = (
            f"the stored memory of rule {rule} for {name} cannot be read ({error}), so it is "
            "built again from the unit's record"
        )
        live.outbox.counts["rule_fault"] += 1
        rejected = Rejected(reason=reason, source="engine", raw="", cause="fault", unit=name)
        live.outbox.outputs.append(rejected)
    return bool(damaged)


def retire(live: LiveUnit) -> None:
    """Its state is kept, in case the removal was a slip in the fleet file."""
    state, unit = live.state, live.unit
    if state.version == REMOVED:
        return
    state.version, state.fold_version = REMOVED, ""
    for key, record in list(state.alerts.items()):
        alerts.resolve(live, key, max(unit.time_s, record.since_s), unit.hours, _GONE)
    for key in list(state.advisories):
        advisories.withdraw(live, key, _GONE)
    take_leave(live, f"{_GONE.capitalize()}.")


def take_leave(live: LiveUnit, reason: str) -> None:
    if live.unit.time_s == NEVER:
        return
    farewell = Prognosis(
        **live.heading(),
        age_hours=live.unit.age_hours,
        status="removed",
        rul_hours=None,
        reason=reason,
        method="none",
        details={"record": {"refolds": live.state.rewinds}} if live.state.rewinds else {},
    )
    live.outbox.outputs.append(farewell)
    notes.tell_again(live, {}, [])
