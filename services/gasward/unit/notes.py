"""What units tell each other through the journal: always a whole summary, never a change."""

from typing import Any

from gasward.contracts.journal import Note
from gasward.unit import backlog
from gasward.unit.facts import NEVER
from gasward.unit.findings import Notice
from gasward.unit.ids import fingerprint, plain
from gasward.unit.live import Findings, LiveUnit


def notify(live: LiveUnit, findings: Findings) -> None:
    for rule_name, found in findings.items():
        for notice in found or ():
            if type(notice) is not Notice:
                continue
            try:
                body = notice.body()
            except Exception as error:
                live.report_fault(rule_name, error)
                continue
            if body is not None:
                send(live, rule_name, notice.to, plain(body), live.unit.time_s)


def tell_again(
    live: LiveUnit, findings: Findings, rehearsed: list[Note], *, is_complete: bool = False
) -> None:
    """Send each summary anew. A unit that is told no more gets an empty one, and forgets us.

    Unless `rehearsed` is complete, a rule with nothing to say now lets its last note stand.
    """
    told = live.state.told
    formerly = list(told)
    told.clear()
    notify(live, findings)
    for note in reversed(rehearsed):
        if _channel(note.rule, note.unit) not in told:
            send(live, note.rule, note.unit, note.body, note.time_s)
    addressed = {
        _channel(rule_name, finding.to)
        for rule_name, found in findings.items()
        for finding in found or ()
        if isinstance(finding, Notice)
    }
    for channel in (channel for channel in formerly if channel not in told):
        rule_name, _, receiver = channel.partition(">")
        if channel in addressed and not is_complete:
            told[channel] = 0
        else:
            send(live, rule_name, receiver, {}, live.unit.time_s)
            del told[channel]


def send(live: LiveUnit, rule_name: str, to: str, body: dict[str, Any], time_s: float) -> None:
    state = live.state
    channel, content = _channel(rule_name, to), fingerprint(repr(body))
    if state.told.get(channel) != content:
        state.told[channel] = content
        state.notes_sent += 1
        note = Note(to, time_s, live.unit.name, rule_name, state.notes_sent, body)
        live.outbox.outputs.append(note)


def is_news(live: LiveUnit, note: Note) -> bool:
    """Its time may go back after a retraction, and its number if the sender lost its state."""
    state, channel = live.state, f"{note.rule}<{note.sender}"
    time_s, sequence = state.heard.get(channel, (NEVER, 0))
    if note.time_s <= time_s and note.sequence <= sequence:
        return False
    if note.time_s < time_s == live.unit.time_s and not live.profile.keeps_own_time:
        # The sender has taken back the time that set this unit's own.
        backlog.note_event(live, channel)
    state.heard[channel] = (note.time_s, note.sequence)
    state.first_note_s = min(note.time_s, state.first_note_s or note.time_s)
    return True


def _channel(rule_name: str, to: str) -> str:
    return f"{rule_name}>{to}"
