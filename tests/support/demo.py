"""The demo as a process, and its plant against the real engine with no broker and no waiting."""

import fcntl
import json
import os
import pickle
import re
import signal
import subprocess
from collections import deque
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

from gasward.contracts.outputs import Advisory, Alert
from gasward.demo.plant import Plant
from gasward.intake.fleet_file import read_fleet
from gasward.intake.messages import MessageDecoder
from gasward.intake.model_files import read_models
from gasward.unit.fold import Engine
from tests.support.processes import GASWARD, environment, run_gasward, wait_for
from tests.support.timeline import Said

PRESENT_S = 1_780_000_000.0
LIVE_S = 1800


def _made_once(base, name, make):
    """`base` is pytest's base directory. The processes of one run share what `make` writes."""
    path = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with path.with_suffix(".lock").open("a+") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not os.fstat(lock.fileno()).st_size:
            make(path)
            lock.write("made")
    return path


def exported_demo(base):
    return _made_once(base, "demo-export", lambda path: run_gasward("demo", "--export", path))


def demo_engine(exported):
    return Engine(read_fleet(exported / "fleet.yaml"), read_models(exported / "models"))


@cache
def whole_rehearsal(base):
    """Its `events`, also in their `batches`, `said`, `steps` and `engine`."""
    exported = exported_demo(base)

    def rehearse(path):
        whole = Rehearsal(exported, PRESENT_S).reach_the_present().live(LIVE_S)
        states = [whole.engine.save(name) for name in whole.engine.units]
        path.write_bytes(pickle.dumps((whole.batches, whole.said, whole.steps, states)))

    made = _made_once(base, "rehearsal", rehearse)
    batches, said, steps, states = pickle.loads(made.read_bytes())
    events = [event for batch in batches for event in batch]
    engine = demo_engine(exported)
    for state in states:
        engine.load(state)
    return SimpleNamespace(events=events, batches=batches, said=said, steps=steps, engine=engine)


class Rehearsal:
    """The crew hears of each output `delay_steps` late, as it does through a broker."""

    def __init__(self, exported, present_s, delay_steps=2):
        self.engine = demo_engine(exported)
        self.plant = Plant(present_s, {})
        self.present_s = self.wall_s = present_s
        self.events, self.batches, self.said, self.steps = [], [], Said(), 0
        self._decoder = MessageDecoder(self.engine.fleet)
        self._under_way = deque([] for _ in range(delay_steps))

    def reach_the_present(self):
        while not self.plant.in_the_present:
            self._step()
        return self

    def live(self, seconds):
        for _ in range(seconds):
            self.wall_s += 1
            self._step()
        return self

    def send(self, events):
        values = [json.dumps(event).encode() for event in events]
        entries, refusals = self._decoder.decode(values, self.wall_s)
        assert not refusals
        assert all(entry.time_s <= self.wall_s for entry in entries), "an event of the future"
        outputs = list(self.engine.run(entries))
        self.events += events
        self.batches.append(list(events))
        self.said.outputs += outputs
        self._under_way.append([o for o in outputs if isinstance(o, Advisory | Alert)])
        for output in self._under_way.popleft():
            self.plant.crew.hear(output.model_dump(mode="json"), self.plant.time_s)

    def _step(self):
        self.steps += 1
        self.send(self.plant.step(self.wall_s))


class Demo:
    def __init__(self, process, out_path):
        self.process, self._out_path = process, out_path

    @property
    def text(self):
        return self._out_path.read_text()

    def prints(self, pattern):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.text)
            assert match or not ended, f"it ended without {pattern!r}:\n{self.text}"
            return match

        return wait_for(found, lambda: f"{pattern!r} in:\n{self.text}", timeout_s=300)

    def shows_the_main_job(self):
        for rule in ("strategy-d", "strategy-e", "cleaning-floor"):
            self.prints(f"open +{rule}")
            self.prints(f"done +{rule}")
        self.prints("firing +limit")
        self.prints("resolved +limit")

    def children(self):
        found = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True)
        pairs = (map(int, line.split()) for line in found.stdout.splitlines())
        return [pid for pid, parent in pairs if parent == self.process.pid]


@contextmanager
def running_demo(directory, *arguments, gasward=GASWARD, env=None):
    """In a process group of its own, as in a terminal, and with `directory`/tmp for its files."""
    out_path = Path(directory, "demo.txt")
    Path(directory, "tmp").mkdir(exist_ok=True)
    with out_path.open("wb") as out:
        process = subprocess.Popen(
            [*gasward, "demo", "--no-browser", *map(str, arguments)],
            stdout=out,
            stderr=out,
            cwd=directory,
            env=environment(TMPDIR=str(directory / "tmp"), **(env or {})),
            start_new_session=True,
        )
    try:
        yield Demo(process, out_path)
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(60)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
