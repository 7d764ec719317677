"""The demo's plant against the real engine, with no broker and no waiting."""

import json
from collections import deque

from gasward.contracts.outputs import Advisory, Alert
from gasward.demo.plant import Plant
from gasward.engine.fold import Engine
from gasward.intake.fleet_file import read_fleet
from gasward.intake.messages import MessageDecoder
from gasward.intake.model_files import read_models
from tests.support.timeline import Said


class Rehearsal:
    """The crew hears of each output `delay_steps` late, as it does through a broker."""

    def __init__(self, exported, present_s, delay_steps=2):
        fleet = read_fleet(exported / "fleet.yaml")
        self.engine = Engine(fleet, read_models(exported / "models"))
        self.plant = Plant(present_s, {})
        self.present_s = self.wall_s = present_s
        self.events, self.said, self.steps = [], Said(), 0
        self._decoder = MessageDecoder(fleet)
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
        self.said.outputs += outputs
        self._under_way.append([o for o in outputs if isinstance(o, Advisory | Alert)])
        for output in self._under_way.popleft():
            self.plant.crew.hear(output.model_dump(mode="json"), self.plant.time_s)

    def _step(self):
        self.steps += 1
        self.send(self.plant.step(self.wall_s))
