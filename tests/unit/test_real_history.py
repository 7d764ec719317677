"""Two wind turbines that go live before their history is loaded: real data, by EDP."""

import csv
import gzip
import json
import random

import pytest

from tests.support.comparison import replayed
from tests.support.processes import shared_data, wait_for

GO_LIVE, LAST_DAYS = "2017-12-01", "2017-12-29"
SIGNALS = ("Gen_RPM_Avg", "Gen_Bear_Temp_Avg", "Hyd_Oil_Temp_Avg", "HVTrafo_Phase3_Temp_Avg")
# The limits, the law and the costs are made up.
TURBINE = {
    "kind": "machine",
    "silence_seconds": 0,
    "signals": {"Gen_Bear_Temp_Avg": {"high": 85}},
    "wear": {"signal": "HVTrafo_Phase3_Temp_Avg", "nominal": 62, "limit": 100},
    "life": {"shape": 3, "scale_hours": 20000},
    "costs": {"planned": 100000, "failure": 2000000},
    "strategy": {"name": "B", "interval_hours": 15000},
    "block_hours": 24,
}
BY_ROTOR = {"running_when": {"signal": "Gen_RPM_Avg", "above": 1000}}
# So that the signal's own forecast, and not the age, opens the advisory.
UNDER_E = {
    "wear": TURBINE["wear"] | {"exponent": 1},
    "strategy": {"name": "E", "check_hours": 8760},
}
UNITS = ("T01", "T07")


def readings():
    with gzip.open(shared_data("edp", "signals_hourly.csv.gz"), "rt") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["time"])
    return [
        {"unit": r["unit"], "time": r["time"], "signals": {s: float(r[s]) for s in SIGNALS if r[s]}}
        for r in rows
    ]


def failures():
    with shared_data("edp", "failure_log.csv").open() as file:
        return [
            {
                "kind": "failure",
                "id": f"log-{number}",
                "unit": row["Turbine_ID"],
                "time": row["Timestamp"].replace("+00:00", "Z"),
                "mode": row["Component"],
            }
            for number, row in enumerate(csv.DictReader(file, delimiter=";"))
        ]


def last_by(key, outputs):
    return {output[key]: output for output in outputs}


def needs(advisories):
    still_open = (a for a in last_by("id", advisories).values() if a["status"] == "open")
    return sorted((a["unit"], a["rule"], a["action"], a["priority"]) for a in still_open)


def figures(prognosis):
    return {
        **{key: prognosis[key] for key in ("time", "status", "method")},
        "age_hours": prognosis["age_hours"],
        "life_hours": prognosis["rul_hours"]["p50"],
    }


def nearly(wanted):
    """Old readings are thinned, so hours and lives come close to the clean run's."""
    return {
        **wanted,
        "age_hours": pytest.approx(wanted["age_hours"], rel=0.01),
        "life_hours": pytest.approx(wanted["life_hours"], rel=0.05),
    }


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({}, id="by-age"),
        pytest.param(BY_ROTOR, id="by-age-running-when"),
        pytest.param(UNDER_E, id="by-risk"),
    ],
)
def test_history_loaded_after_go_live_ends_as_a_clean_replay_and_raises_no_alert(plant, settings):
    measured, log = readings(), failures()
    # So that each unit is judged at one last moment, wherever its blocks end.
    rounds = [{"kind": "inspection", "unit": u, "time": "2017-12-31T23:30:00Z"} for u in UNITS]
    units = {unit: {"type": "turbine"} for unit in UNITS}
    plant.write_fleet({"types": {"turbine": TURBINE | settings}, "units": units})
    worker = plant.worker()
    lines = replayed(plant, sorted(measured + log + rounds, key=lambda event: event["time"]))
    clean = {topic: list(map(json.loads, found)) for topic, found in lines.items()}
    assert "overhaul" in {action for _, _, action, _ in needs(clean["advisories"])}
    assert {"failure", "limit"} <= {a["rule"] for a in clean["alerts"] if a["time"] < GO_LIVE}

    sent = 0

    def send(events):
        nonlocal sent
        plant.send(events, key=lambda event: event["unit"])
        sent += len(events)
        wait_for(lambda: worker.metric("gasward_events_total") >= sent, plant.logs)

    worker.ready()
    send([r for r in measured if GO_LIVE <= r["time"] < LAST_DAYS])
    *others, last = log
    past = [r for r in measured if r["time"] < GO_LIVE] + others
    past += [{**last, "time": last["time"].replace("2017-10", "2017-01")}, {**last, "revision": 1}]
    random.Random(0).shuffle(past)
    send(past)
    send([r for r in measured if r["time"] >= LAST_DAYS] + rounds)

    wanted = {u: nearly(figures(p)) for u, p in last_by("unit", clean["prognoses"]).items()}

    def ended():
        latest = last_by("unit", plant.outputs("prognoses"))
        return {u: figures(p) for u, p in latest.items()}, needs(plant.outputs("advisories"))

    goal = wanted, needs(clean["advisories"])
    wait_for(lambda: ended() == goal, lambda: f"{goal}, not {ended()}", timeout_s=30)
    assert worker.stop() == 0
    assert ended() == goal
    assert plant.outputs("rejected") == []
    assert fired(plant.outputs("alerts")) == fired(
        a for a in clean["alerts"] if a["since"] >= GO_LIVE
    )


def fired(alerts):
    return {(a["unit"], a["rule"], a["signal"], a["since"]) for a in alerts}
