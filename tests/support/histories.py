"""Runs `fit`, `replay` and `backtest` in this process, on a fleet of one type named `unit`."""

import json

from benchmarks.life import event, run


def overhaul(unit, hours, **fields):
    return event(unit, hours, "maintenance", work="overhaul", **fields)


def repair(unit, hours):
    return event(unit, hours, "maintenance", work="repair")


def failure(unit, hours, **fields):
    return event(unit, hours, "failure", **fields)


def reading(unit, hours, **signals):
    return event(unit, float(hours), signals={name: float(v) for name, v in signals.items()})


def backtested(work, events, *options, **settings):
    printed = run(work, "backtest", events, "--json", *options, **settings)
    return json.loads(printed)["types"]["unit"]


def replayed(work, events, output="units", **settings):
    """The lines of one output, under the model that was fitted last."""
    run(work, "replay", events, "--models", work / "models", "--out", work / "out", **settings)
    lines = (work / "out" / f"{output}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]
