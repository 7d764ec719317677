"""Tells a true history as a plant would: late, twice, wrongly at first, and across restarts."""

from dataclasses import dataclass
from itertools import zip_longest

from hypothesis import strategies as st
from pytest import approx

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading, Review
from gasward.contracts.outputs import Advisory, Alert
from gasward.unit.fold import Engine
from tests.support.plants import DAY_S, STEPS
from tests.support.timeline import Said

MISTAKES = ("repeat", "revision", "new-id", "same-id", "never-happened", "excluded")


@dataclass(frozen=True)
class Mishap:
    """How one event is told. `delays` count steps, one for each message that it takes."""

    mistake: str | None
    delays: tuple[int, int, int]
    # How far the wrong version is misdated.
    slip_hours: int
    # What comes after it: a restart, or the number of a version of the fleet file.
    then: str | int | None


NO_MISHAP = Mishap(None, (0, 0, 0), 0, None)
DELAYS = st.sampled_from([0, 0, 0, 0, 1, 2, 5, 15, 40])
MISHAPS = st.builds(
    Mishap,
    mistake=st.sampled_from([None] * 14 + list(MISTAKES)),
    delays=st.tuples(DELAYS, DELAYS, DELAYS),
    slip_hours=st.sampled_from([0, -3, 3, -48, 48, -700, 700]),
    then=st.sampled_from([None] * 16 + ["restart", "restart", 0, 1, 2, 3]),
)


def scripts(most_steps=40):
    """Pairs of what happened and how it is told. Plain lists would mostly be short."""
    pairs = st.tuples(STEPS, MISHAPS)
    return st.integers(1, most_steps).flatmap(lambda n: st.lists(pairs, min_size=n, max_size=n))


def retold(history, mishaps):
    """Events, restarts and edits in their order of arrival. They end on today's fleet file."""
    slots = []
    for number, (event, mishap) in enumerate(zip_longest(history, mishaps, fillvalue=NO_MISHAP)):
        messages, delays = _messages(event, mishap, history), mishap.delays
        if mishap.mistake == "same-id":
            # Before the retraction, the right version would be a conflict.
            delays = (*delays[:2], max(delays))
        slots += [(number + delay, told) for delay, told in zip(delays, messages, strict=False)]
        if mishap.then is not None:
            slots.append((number, mishap.then))
    telling = [told for _, told in sorted(slots, key=lambda slot: slot[0])]
    edits = [told for told in telling if isinstance(told, int)]
    return [*telling, 0] if edits and edits[-1] else telling


def _messages(event, mishap, history):
    wrong = _mistaken(event, mishap.slip_hours)
    other = wrong | {"id": f"{event['id']}-wrong"}
    correction = {"unit": event["unit"], "time": history[-1]["time"] + DAY_S}
    retraction = correction | {"kind": "retraction", "retracts": other["id"]}
    match mishap.mistake:
        case "repeat":
            return [event, event, event]
        case "revision":
            return [wrong, event | {"revision": 1}, wrong]
        case "new-id":
            return [other, retraction, event]
        case "same-id":
            return [wrong, retraction | {"retracts": event["id"]}, event]
        case "never-happened":
            return [event, _invented(other, mishap.slip_hours), retraction]
        case "excluded" if event["kind"] == "telemetry" and _stands_apart(other, history):
            span = {"from": other["time"] - 1, "until": other["time"] + 1}
            return [event, other, correction | {"kind": "exclusion", **span}]
    return [event]


def _mistaken(event, slip_hours):
    wrong = event | {"time": event["time"] + 3600 * slip_hours + 60, "time_precision": "moment"}
    if event["kind"] == "telemetry":
        wrong["signals"] = {name: 0.7 * value for name, value in event["signals"].items()}
    for name in ("state", "quantity", "finds"):
        if name in event:
            wrong[name] = 1 + event[name] % 3
    if event.get("work") == "repair":
        wrong["restores"] = 1 - event.get("restores", 0.5)
    return wrong


def _invented(event, slip_hours):
    if "part" in event:
        return event
    what = {"kind": "failure"} if slip_hours > 0 else {"kind": "maintenance", "work": "overhaul"}
    return {name: event[name] for name in ("unit", "time", "id")} | what


def _stands_apart(reading, history):
    """An exclusion drops every cell that it touches, so true readings must lie in others."""
    return all(abs(event["time"] - reading["time"]) > 2 * 3600 for event in history)


def entry_of(event):
    if event["kind"] != "telemetry":
        return EventEntry.of(parse_event(event))
    signals = {name: float(value) for name, value in event["signals"].items()}
    meter_hours, revision = event.get("running_hours"), event.get("revision", 0)
    return Reading(event["unit"], event["time"], meter_hours, signals, (), event["id"], revision)


class Listener:
    """An engine that is told a plant's story, and all that it has said."""

    def __init__(self, plant, version=0):
        self.rulebooks = plant.rulebooks
        self.engine = Engine(self.rulebooks[version % len(self.rulebooks)])
        self.said = Said()

    @classmethod
    def of_clean(cls, plant, history):
        listener = cls(plant)
        listener.hear(sorted(history, key=lambda event: event["time"]))
        return listener

    def hear(self, telling):
        """Events that follow each other are one burst. Returns what this telling brought."""
        start, burst = len(self.said.outputs), []
        for told in telling:
            if isinstance(told, dict):
                burst.append(entry_of(told))
                continue
            self.said.outputs += self.engine.run(burst)
            burst = self._restart() if told == "restart" else self._edit(told)
        self.said.outputs += self.engine.run(burst)
        said = Said(self.said.outputs[start:])
        assert not [rejected.reason for rejected in said.rejected if rejected.cause == "fault"]
        return said

    def _restart(self):
        old, self.engine = self.engine, Engine(self.engine.rulebook)
        for name in old.units:
            self.engine.load(old.save(name))
        return []

    def _edit(self, version):
        self.engine.use(self.rulebooks[version % len(self.rulebooks)])
        return [Review(name, 0.0) for name in self.engine.units]


def standing(said, kind):
    """The open advisories or the firing alerts, by the highest revision of each id."""
    latest = {}
    for output in sorted(said.of(kind), key=lambda output: output.revision):
        latest[output.id] = output
    return [output for output in latest.values() if output.status in ("open", "firing")]


def open_advisories(said):
    return standing(said, Advisory)


def firing_alerts(said):
    return standing(said, Alert)


def differences(told, clean, path=""):
    """Where two nested values differ, but for the rounding of floats."""
    if isinstance(told, list) and isinstance(clean, list):
        told, clean = dict(enumerate(told)), dict(enumerate(clean))
    if isinstance(told, dict) and isinstance(clean, dict):
        return [
            difference
            for key in told | clean
            for difference in differences(told.get(key), clean.get(key), f"{path}.{key}")
        ]
    expected = approx(clean, rel=1e-6, abs=1e-6) if isinstance(clean, float) else clean
    return [] if told == expected else [f"{path}: {told!r}, not {clean!r}"]
