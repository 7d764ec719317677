"""The four-state turbine whose costs under D and E are known."""

STATES = [
    {"name": "good", "stay_hours": 4000},
    {"name": "worn", "stay_hours": 2000, "loss_per_hour": 0.1},
    {"name": "poor", "stay_hours": 1000, "loss_per_hour": 0.4},
    {"name": "critical", "stay_hours": 500, "loss_per_hour": 1.5},
]
COSTS = {
    "planned": 2000,
    "failure": 12000,
    "hidden_failure": 15000,
    "inspection": 10,
    "failed_per_hour": 20,
}
VIBRATION_BANDS = {
    "state_signal": "vibration",
    "states": [
        state if edge is None else {**state, "above": edge}
        for state, edge in zip(STATES, (None, 4.5, 7.1, 11.2), strict=True)
    ],
}
DELAY_TIME = {
    "delay_time": {
        "defect": {"shape": 2.2, "scale_hours": 14000},
        "delay": {"shape": 1.5, "scale_hours": 2000},
        "inspection_hours": list(range(200, 2001, 200)),
        "age_hours": list(range(2000, 40001, 2000)),
    },
    "costs": {
        "inspection": 300,
        "failure": 200000,
        "found": 40000,
        "planned_defective": 35000,
        "planned": 30000,
    },
    "downtime": {
        "inspection": 2,
        "failure": 240,
        "found": 48,
        "planned_defective": 40,
        "planned": 36,
    },
}


def checked(name, **strategy):
    """The turbine's settings under a strategy, with a check every week."""
    strategy = {"name": name, "check_hours": 168, "self_revealing": 0.7, **strategy}
    return {"states": STATES, "costs": COSTS, "strategy": strategy}
