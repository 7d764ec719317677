"""Who is told that a season falls short: the planner at once, the control room when it is near."""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.contracts.outputs import Evidence
from gasward.storage.maths.season import Limit
from gasward.storage.rules.seasons import Forecast, date_of
from gasward.storage.rules.well_stock import Lineup
from gasward.storage.settings.learned import Direction
from gasward.storage.settings.store import Store
from gasward.unit.facts import Unit
from gasward.unit.findings import Alarm, Finding, Need
from gasward.unit.priority import PREVENTIVE, RESTORATION
from gasward.unit.wording import figure_text, listed, rounded

RULE = "store-season"
# A date is told again when it has moved by this many days, and by this share of the time left.
_MOVED_DAYS, _MOVED_SHARE = 3, 0.2
# Wells cannot be treated, nor gas be bought, at much shorter notice.
_PRESSING_DAYS = 30
_CHARTED_DAYS = 24
_LIMITS = {
    "wells": "its wells cannot keep up",
    "plant": "the plan is beyond its plant",
    "withdrawal": "it is down to its cushion",
    "injection": "it is full",
}


class Told(msgspec.Struct):
    start_day: int
    first_short_day: int
    is_alert: bool = False
    is_pressing: bool = False


def to_tell(forecast: Forecast, store: Store, before: Told | None, today: int) -> Told | None:
    """Each condition ends at twice the distance at which it begins, so that none flickers."""
    if before is not None and before.start_day != forecast.start_day:
        before = None
    tolerated = store.tolerated_shortfall * forecast.demand_left / (2 if before else 1)
    if forecast.missed <= tolerated or not forecast.days_short:
        return None
    first = forecast.first_day + forecast.days_short[0]
    left, before = first - today, before or Told(forecast.start_day, first)
    moved = abs(first - max(before.first_short_day, today))
    return Told(
        forecast.start_day,
        first if moved >= max(_MOVED_DAYS, _MOVED_SHARE * left) else before.first_short_day,
        left <= store.alert_days * (1 + before.is_alert),
        left <= _PRESSING_DAYS * (1 + before.is_pressing),
    )


class WellsNow(NamedTuple):
    out: list[str]
    guessed: int
    has_low: bool
    # Most of them are low together, which an error in p_reservoir would also cause.
    are_doubted: bool


def findings(unit: Unit, forecast: Forecast, told: Told, wells: WellsNow) -> Iterator[Finding]:
    out, guessed, has_low, are_doubted = wells
    direction, first = forecast.runner.direction, forecast.days_short[0]
    key = f"season:{direction}:{date_of(forecast.start_day).year}"
    evidence = {"direction": direction, **_headline(forecast), "wells_out": len(out)}
    said = f"{unit.name}: {summary(forecast)}"
    if out:
        said += f" That is with {listed(out, 5)} out of service to the end."
    if guessed:
        said += f" {guessed} of its wells have no baseline or tubing yet, and count as middling."
    if are_doubted:
        said += " Most of its wells read low. If p_reservoir is wrong, so is this forecast."
    if told.is_alert:
        stage, missed = str(told.first_short_day), forecast.missed
        yield Alarm(
            key, RULE, "warning", said, None, evidence, stage, extent=missed, worse_at=2 * missed
        )
    ways = ["change the plan"]
    if forecast.course.limit(first) == "wells":
        ways.insert(0, f"{'lower' if direction == 'withdrawal' else 'raise'} the wellhead pressure")
        ways = ["treat its low wells"] * has_low + ways
        ways = ["bring wells back"] * bool(out) + ways
    remedy = " or ".join(filter(None, (", ".join(ways[:-1]), ways[-1])))
    yield Need(
        key,
        RULE,
        "inspection",
        RESTORATION if told.is_pressing else PREVENTIVE,
        (forecast.first_day + first) * SECONDS_PER_DAY,
        f"{said} To avoid it, {remedy}.",
        evidence,
        level=int(20 * forecast.missed / forecast.demand_left),
        stage=f"{told.first_short_day} {told.is_pressing} {bool(guessed)} {are_doubted}",
        may_ease=True,
    )


def limit_text(limit: Limit, direction: Direction) -> str:
    return _LIMITS[direction if limit == "inventory" else limit]


def summary(forecast: Forecast) -> str:
    direction, short = forecast.runner.direction, forecast.days_short
    if short and direction == "injection" and not forecast.missed:
        last = int(forecast.course.moved.nonzero()[0].max(initial=0))
        day = format_day((forecast.first_day + last) * SECONDS_PER_DAY)
        text = f"The injection fills the store by {day}."
    elif short:
        limit = forecast.course.limit(short[0])
        day = format_day((forecast.first_day + short[0]) * SECONDS_PER_DAY)
        text = (
            f"The {direction} plan falls short from {day}, when "
            f"{limit_text(limit, direction)}, by "
            f"{figure_text(forecast.shortfall)} million m3 "
            f"over {len(short)} day{'s' * (len(short) > 1)}."
        )
    else:
        day = format_day(forecast.start_day * SECONDS_PER_DAY)
        text = f"The {direction} plan from {day} can be met."
    if forecast.start == "design":
        text += " No books bear on it yet, so it starts from the fleet file's inventory."
    return text


def _headline(forecast: Forecast) -> Evidence:
    short = forecast.days_short
    first = forecast.first_day + short[0] if short else None
    return {
        "first_day_short": None if first is None else date_of(first).isoformat(),
        "day_of_season": None if first is None else first - forecast.start_day + 1,
        "days_short": len(short),
        "shortfall_million_m3": round(forecast.shortfall, 3),
        "held_back_by": forecast.course.limit(short[0]) if short else None,
    }


def figures(forecast: Forecast, lineup: Lineup) -> Evidence:
    course, past, short = forecast.course, forecast.days_past, forecast.days_short
    last = len(course.demand) - 1
    charted = {*range(past, last, 1 + (last - past) // _CHARTED_DAYS), last}
    charted.update(day for first in short[:1] for day in (max(first - 1, past), first))
    return {
        "starts": date_of(forecast.start_day).isoformat(),
        "days": forecast.runner.season.days,
        "starts_from": forecast.start,
        **_headline(forecast),
        "missed_million_m3": round(forecast.missed, 3),
        "demand_left_million_m3": rounded(forecast.demand_left),
        "wells_can_million_m3_per_day": rounded(course.wells_can[past]),
        "wells_guessed": len(lineup.undescribed),
        # The day of the season, its demand, and what can be moved.
        "course": [
            [
                forecast.first_day + day - forecast.start_day + 1,
                float(course.demand[day]),
                round(float(course.moved[day]), 3),
            ]
            for day in sorted(charted)
        ],
    }
