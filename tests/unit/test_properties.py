"""Seeded properties of the fold, on simulated histories."""

import json
import random
import time
from collections import defaultdict
from functools import cache

import pytest

from gasward.contracts.outputs import Advisory, Alert, Rejected
from gasward.fleet import Fleet
from gasward.intake.messages import MessageDecoder
from gasward.unit.fold import Engine
from tests.support.demo import demo_engine, exported_demo, whole_rehearsal
from tests.support.story import FLEET, story

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 60))]


def journal(seed, **size):
    values = [json.dumps(event).encode() for event in story(seed, **size)]
    entries, refusals = MessageDecoder(Fleet(FLEET)).decode(values, time.time())
    assert not refusals
    return entries


@cache
def clean_run(seed):
    engine = Engine(Fleet(FLEET))
    return engine, engine.fold(journal(seed))


def as_json(outputs):
    return [output.model_dump_json() for output in outputs]


@pytest.mark.parametrize("seed", SEEDS)
def test_any_cut_into_batches_with_a_save_and_a_load_between_gives_the_same_outputs(seed):
    entries, chance = journal(seed), random.Random(seed)
    whole, expected = clean_run(seed)
    assert not [o.reason for o in expected if isinstance(o, Rejected) and o.cause == "fault"]
    engine, outputs, start = Engine(Fleet(FLEET)), [], 0
    while start < len(entries):
        end = start + chance.choice([1, 1, 2, 7, 60])
        outputs += engine.fold(entries[start:end])
        stored = [engine.save(name) for name in engine.units]
        engine.units.clear()
        for state in stored:
            engine.load(state)
        start = end
    assert as_json(outputs) == as_json(expected)
    assert [engine.latest(name) for name in whole.units] == [whole.latest(n) for n in whole.units]


@pytest.mark.parametrize("seed", SEEDS)
def test_going_back_over_any_stretch_of_input_adds_nothing(seed):
    entries, chance = journal(seed), random.Random(seed)
    stuttered = []
    for index, entry in enumerate(entries):
        stuttered.append(entry)
        if chance.random() < 0.02:
            stuttered += entries[max(0, index - chance.randrange(300)) : index + 1]
    outputs = Engine(Fleet(FLEET)).fold(stuttered)
    assert as_json(outputs) == as_json(clean_run(seed)[1])


@pytest.mark.parametrize("seed", SEEDS)
def test_revisions_count_up_from_one_and_a_resolved_alert_is_never_heard_of_again(seed):
    histories = defaultdict(list)
    for output in clean_run(seed)[1]:
        if isinstance(output, Advisory | Alert):
            histories[output.id].append(output)
    rules = {history[0].rule for history in histories.values()}
    assert {"strategy-d", "strategy-e", "cleaning-floor", "limit", "efficiency"} <= rules
    for history in histories.values():
        assert [output.revision for output in history] == list(range(1, len(history) + 1))
        assert history[0].status in ("open", "firing")
        assert "resolved" not in [output.status for output in history[:-1]]


def test_state_stays_under_64_kb_and_stops_growing_but_for_its_events():
    engine, sizes = Engine(Fleet(FLEET)), []
    entries = journal(1, units=3, steps=3000)
    for start in range(0, len(entries), 100):
        engine.fold(entries[start : start + 100])
        assert max(len(engine.save(name)) for name in engine.units) <= 64_000
        parts = [engine.save_parts(name) for name in engine.units]
        sizes.append(max(len(each[""]) + len(each.get("cells", b"")) for each in parts))
    third = len(sizes) // 3
    assert max(sizes[2 * third :]) <= 1.1 * max(sizes[third : 2 * third])


def test_the_same_holds_with_learned_models_pigs_leaks_stations_and_stock(tmp_path_factory):
    base, chance = tmp_path_factory.getbasetemp(), random.Random(1)
    engine, outputs = demo_engine(exported_demo(base)), []
    rehearsal, decoder, told = whole_rehearsal(base), MessageDecoder(engine.fleet), []

    def with_repeats_and_restarts(entries):
        for entry in entries:
            yield entry
            if chance.random() < 0.003:
                yield from told[-500:]
            if chance.random() < 0.2:
                engine.load(engine.save(chance.choice([entry.unit, *engine.units])))
                engine.load(engine.save(entry.unit))
            told.append(entry)

    # A store is judged when its wells' notes pause, so the pauses must be the same.
    for batch in rehearsal.batches:
        entries, _ = decoder.decode([json.dumps(event).encode() for event in batch], time.time())
        outputs += engine.run(with_repeats_and_restarts(entries))
    assert as_json(outputs) == as_json(rehearsal.said.outputs)
    assert max(len(engine.save(name)) for name in engine.units) <= 64_000
