"""Counts what joins a record out of turn, and says when a refold is due. No clock has a say."""

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.unit.facts import NEVER
from gasward.unit.live import LiveUnit
from gasward.unit.state import Backlog

# A correction is two entries, and each is answered at once. More than that is a burst.
_PROMPT_REFOLDS = 2
# A burst is over when the unit's own time has gone on this long without a late entry.
_CALM_S = 2 * SECONDS_PER_HOUR
_FIRST_WAIT_S, _LONGEST_WAIT_S = 7 * SECONDS_PER_DAY, 28 * SECONDS_PER_DAY
_FEW_ENTRIES = 4
_MOST_IDS = 64
# A list of defects is over when readings have gone on this long without one.
_LIST_ENDS_S = 60.0


def note_event(live: LiveUnit, identity: str) -> None:
    backlog = _touched(live)
    backlog.events += 1
    if len(backlog.ids) < _MOST_IDS:
        backlog.ids.append(identity)


def note_defect(live: LiveUnit, identity: str, time_s: float) -> None:
    note_event(live, identity)
    backlog = live.state.backlog
    backlog.defects, backlog.defects_s = backlog.defects + 1, max(backlog.defects_s, time_s)


def note_reading(live: LiveUnit, time_s: float, *, is_urgent: bool) -> None:
    base = live.state.base
    if is_urgent or base is None or time_s > base.time_s:
        backlog = _touched(live)
        backlog.readings += 1
        backlog.events += is_urgent


def _touched(live: LiveUnit) -> Backlog:
    backlog, now_s = live.state.backlog, live.unit.time_s
    # A gap in live readings is no calm, if history came before and after it.
    calm_until_s = now_s if backlog.in_burst <= _FEW_ENTRIES else live.course.previous_reading_s
    if calm_until_s - backlog.last_s > _CALM_S or backlog.last_s == NEVER:
        backlog.in_burst, backlog.refolds_in_burst, backlog.refolded_s = 0, 0, now_s
    backlog.last_s = now_s
    backlog.in_burst += 1
    return backlog


def is_due(live: LiveUnit, now_s: float) -> bool:
    """`now_s` is the time of the entry at hand, which may be ahead of the unit's."""
    backlog = live.state.backlog
    if not (backlog.events or backlog.readings):
        return False
    is_small, has_moved_on = backlog.in_burst <= _FEW_ENTRIES, live.unit.time_s > backlog.last_s
    if backlog.defects:
        # Amid readings, a long list is assessed only each time that it has doubled.
        has_ended = has_moved_on and now_s - backlog.last_s >= _LIST_ENDS_S
        has_doubled = 2 * backlog.events >= backlog.in_burst
        return now_s > backlog.defects_s and (is_small or has_ended or has_doubled)
    if now_s > live.unit.time_s:
        is_prompt = backlog.refolds_in_burst < (_PROMPT_REFOLDS if is_small else 1)
    else:
        # Amid a history, one more event is no reason to judge by half of it.
        is_prompt = (
            backlog.refolds_in_burst < _PROMPT_REFOLDS and backlog.readings <= backlog.events
        )
    is_calm = (is_small or has_moved_on) and now_s - backlog.last_s > _CALM_S
    wait_s = _FIRST_WAIT_S if backlog.refolds_in_burst < _PROMPT_REFOLDS else _LONGEST_WAIT_S
    return is_prompt or is_calm or now_s - backlog.refolded_s > wait_s


def conflict_reason(identity: str) -> str:
    return (
        f"the id {identity} already stands for something else. To replace that, send this with a "
        f"higher `revision`, or retract {identity}: this then takes its place. If they are two "
        "events, give this one another id."
    )
