"""What the sender of a repair is told when it does not close all that they may think it does."""

import numpy as np

from gasward.defects.maths.history import History, Mended
from gasward.defects.maths.interaction import Indices
from gasward.defects.rules import words
from gasward.unit.wording import listed

_AGAIN = "send it again with a higher `revision`."


def remarks_on_repairs(history: History) -> dict[str, str]:
    """By the repair's id."""
    unplaced = (
        "this repair gives no `position_m`, nor the work order of one dig, so it closes no dig. "
        f"If it mended the wall, add its place and {_AGAIN}"
    )
    remarks = dict.fromkeys(history.unplaced, unplaced)
    for mended in history.mended:
        if remark := _remark(history, mended):
            remarks[mended.repair.id] = remark
    return remarks


def _remark(history: History, mended: Mended) -> str | None:
    repair = mended.repair
    if len(mended.unsuited):
        return (
            f"{words.any_of([repair.method or ''])} is no repair for "
            f"{_named(history, mended.unsuited)}, which therefore stays open. If the method was "
            f"another, or an engineer has approved it, change or drop `repair_method` and {_AGAIN}"
        )
    if len(mended.covered):
        return None
    if len(mended.in_part):
        return (
            f"this repair covers only part of {_named(history, mended.in_part)}, which stays open"
        )
    if len(mended.seen_under):
        return (
            f"{_named(history, mended.seen_under)} was first seen after this repair, and is taken "
            f"to lie under it. If its date is wrong, correct it and {_AGAIN}"
        )
    # Repairs from before the first list are history, and need cover nothing.
    if repair.method is not None and repair.time_s < history.seen.time_s[0]:
        return None
    return (
        "no defect that was known by its date lies within this repair, so it closes no dig. Check "
        "its `time`, its `position_m`, which is where it begins, and its `length_m`. An earlier "
        "sleeve counts for later runs if it has a `repair_method`."
    )


def _named(history: History, rows: Indices) -> str:
    seen, names = history.seen, []
    for row in rows:
        start_m = seen.marks.position_m[row]
        end_m = start_m + np.nan_to_num(seen.marks.length_mm[row]) / 1000
        name = seen.name[row] or f"the {words.feature(seen.feature[row])}"
        names.append(f"{name} ({start_m:,.2f} to {end_m:,.2f} m)")
    return listed(names, 3)
