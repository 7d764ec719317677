"""What happens to an order, as events. No I/O."""

from datetime import date
from typing import Any

from gasward.contracts.events.defect import place_of_dig
from gasward.contracts.instants import format_instant
from gasward.contracts.outputs import DEFECT
from gasward.gateway.cmms.mapping import Fields, as_text
from gasward.gateway.cmms.orders.order import Order
from gasward.intake.limits import LONGEST_NAME

Event = dict[str, Any]
_LONGEST_TEXTS = {"note": 1000, "by": LONGEST_NAME}


def is_echo(advisory: Fields) -> bool:
    """Whether one of these events is all that lies behind this revision."""
    return str(advisory.get("cause_id")).startswith(_id_start(advisory["id"]))


def work_of(advisory: Fields) -> Event:
    """The event that says that its work was done, without a time."""
    evidence = advisory.get("evidence") or {}
    work: Event
    match advisory["action"]:
        case "reorder":
            work = {"kind": "order", **_some(evidence, "part", "quantity")}
        case "inspection" if advisory["rule"] == "patrol":
            work = {"kind": "patrol", **_some(evidence, "method")}
        case "inspection" if "part" in evidence:
            work = {"kind": "stock-count", **_some(evidence, "part")}
        case "inspection":
            work = {"kind": "inspection"}
        case "service":
            work = {"kind": "maintenance", "work": "service", **_some(evidence, "level")}
        case "repair" if advisory["rule"] == DEFECT:
            work = {"kind": "maintenance", "work": "repair", **place_of_dig(evidence)}
        case action:
            work = {"kind": "maintenance", "work": action}
    return {"unit": advisory["unit"], **work}


def finished(advisory_id: str, order: Order, when: str, given: Event) -> Event:
    """`given` is what the CMMS tells of the work."""
    event = {**order.work, **given, "time": when, "revision": order.corrections}
    # A closed order can no longer be edited to fit.
    for name, longest in _LONGEST_TEXTS.items():
        if name in given:
            event[name] = as_text(given[name])[:longest]
    if event["kind"] in ("inspection", "stock-count"):
        event.setdefault("note", f"Work order {order.number}.")
    else:
        event["work_order"] = order.number
    # The same id each time, so that work that is reported twice counts once.
    return {**event, "id": f"{_id_start(advisory_id)}done-{len(order.earlier) + 1}"}


def response(advisory_id: str, order: Order, now_s: float, decision: str, **more: Any) -> Event:
    return {
        "kind": "response",
        "id": f"{_id_start(advisory_id)}{decision}-{round(now_s * 1000)}",
        "unit": order.work["unit"],
        "time": format_instant(now_s),
        "advisory": advisory_id,
        "decision": decision,
        "work_order": order.number,
        **more,
    }


def written(when: float | date) -> str:
    return when.isoformat() if isinstance(when, date) else format_instant(when)


def _id_start(advisory_id: str) -> str:
    return f"cmms:{advisory_id}:"


def _some(evidence: Fields, *names: str) -> Event:
    return {name: evidence[name] for name in names if name in evidence}
