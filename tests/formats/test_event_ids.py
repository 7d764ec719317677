"""Users keep the ids that events get from their content, and retract events by them."""

import pytest

from gasward.contracts.events import EVENT_KINDS, parse_event

COMMON = {"unit": "ГПА-1", "time": "2025-03-14T08:20:00.5Z", "running_hours": 8450}
# Each id was computed by the first version that had its kind. None may ever change.
PINNED = {
    "telemetry": ("evt-fe5bcc2aba7fcf1d", {"signals": {"vibration": 6.1, "тиск": 5.0}}),
    "inspection": ("evt-6b5ec4ee2f40182a", {"state": 2, "defect": True, "note": "Тріщина"}),
    "failure": ("evt-ec408e1b11e20b94", {"mode": "VIB", "note": "n"}),
    "maintenance": (
        "evt-50bc7c5ed0dc4f78",
        {
            "work": "service",
            "level": "S1",
            "removed_m3": 1.5,
            "work_order": "WO-7",
            "by": "b",
            "note": "n",
        },
    ),
    "status": ("evt-282b1ba0ef21680a", {"status": "standby"}),
    "response": (
        "evt-bc3a9bb1e326c726",
        {
            "advisory": "adv-1",
            "decision": "defer",
            "planned": 1800000000.0,
            "work_order": "WO-7",
            "by": "b",
            "note": "n",
        },
    ),
    "acknowledgement": ("evt-dbecccc10ae74a2e", {"alert": "alr-1", "by": "b", "note": "n"}),
    "shelving": (
        "evt-d58a36b42f799f40",
        {"alert": "alr-1", "until": 1800000000.0, "by": "b", "note": "n"},
    ),
    "assignment": (
        "evt-4b83efe880d01e2f",
        {"advisory": "adv-1", "assignee": "a", "by": "b", "note": "n"},
    ),
    "comment": ("evt-e01a00bb5ac14447", {"advisory": "adv-1", "by": "b", "note": "n"}),
    "triage": (
        "evt-38347d3fa168cd9d",
        {"alert": "alr-1", "decision": "inspect", "by": "b", "note": "n"},
    ),
    "retraction": ("evt-af788ec3f6890ac4", {"retracts": "WO-7", "by": "b", "note": "n"}),
    "pig-launch": ("evt-0182d9c4c90bfef3", {"pig": "foam", "note": "n"}),
    "pig-marker": ("evt-b7a4ef740a6b9c19", {"position_km": 30}),
    "pig-receipt": ("evt-374060d961a120be", {"removed_m3": 35, "work_order": "WO-7", "note": "n"}),
    "stock-count": ("evt-d86acc043839463e", {"part": "seal", "quantity": 3, "note": "n"}),
    "withdrawal": (
        "evt-c9e02fde1ac1d3da",
        {"part": "seal", "quantity": 1, "for_unit": "U2", "note": "n"},
    ),
    "order": (
        "evt-f99f016d07458f19",
        {"part": "seal", "quantity": 2, "work_order": "PO-1", "note": "n"},
    ),
    "receipt": ("evt-3ab101e16c05452d", {"part": "seal", "quantity": 2, "note": "n"}),
    "return": (
        "evt-d5444a16feb4caf2",
        {"part": "seal", "quantity": 1, "for_unit": "U2", "work_order": "WO-7", "note": "n"},
    ),
    "cancellation": (
        "evt-98de2257c5d613e8",
        {"part": "seal", "quantity": 1, "work_order": "PO-1", "note": "n"},
    ),
    "patrol": (
        "evt-8d32cf5464423484",
        {"finds": 1, "method": "foot", "work_order": "WO-7", "note": "n"},
    ),
    "installation": (
        "evt-b3810670f187fd3e",
        {"serial": "0417", "age_hours": 1090, "work_order": "WO-7", "note": "n"},
    ),
    "defect": ("evt-82380898a042fe4e", {"position_m": 41250, "depth_mm": 6.6, "length_mm": 400}),
    "survey": (
        "evt-5e34b17a309b00e9",
        {"pressure_mpa": 10.3, "inventory_million_m3": 3420, "shut_in_days": 20, "note": "n"},
    ),
    "calibration": ("evt-e53269b45dd2e2a0", {"signals": ["p_in", "p_out"], "note": "n"}),
    "exclusion": (
        "evt-edec7da7891d6871",
        {"from": 1600000000.0, "until": 1700000000.0, "signals": ["flow"], "by": "b", "note": "n"},
    ),
}


@pytest.mark.parametrize("kind", EVENT_KINDS)
def test_an_event_of_each_kind_has_the_id_that_it_always_had(kind):
    pinned, fields = PINNED[kind]
    assert parse_event({"kind": kind, **COMMON, **fields}).identity() == pinned


def test_a_date_has_the_id_that_it_had_when_it_was_read_as_midnight():
    repair = {"kind": "maintenance", "unit": "U1", "time": "2025-03-14", "work": "repair"}
    assert parse_event(repair).identity() == "evt-8ce4b57a30fd386f"
