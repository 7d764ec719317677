"""Which digs are advised at a given time, and how many wait behind them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping

from gasward.defects.maths import assessment as grades
from gasward.defects.rules.digest import MONTH_S, opens_s
from gasward.defects.rules.memory import Defects, Dig, Outlook, Rest
from gasward.defects.settings import Wall
from gasward.unit.facts import Unit

_CLASSES = ("immediate", "scheduled", "unassessed", "monitored")


def grade_at(dig: Dig, time_s: float) -> int:
    if time_s >= dig.immediate_s:
        return grades.IMMEDIATE
    return grades.SCHEDULED if dig.grade == grades.MONITORED and time_s >= dig.due_s else dig.grade


def outlook_of(unit: Unit, memory: Defects, wall: Wall) -> Outlook:
    """The very same one until something changes. A dig that a planner has taken up stays."""
    digest, now_s = memory.digest, unit.time_s
    taken_up = tuple(sorted({*memory.taken_up, *unit.ordered, *unit.planned}))
    phase = bisect_right(digest.changes_s, now_s), bool(memory.watch.signals), taken_up
    if phase == memory.outlook.phase:
        return memory.outlook
    digs, graded = digest.digs, [grade_at(dig, now_s) for dig in digest.digs]

    def urgency(number: int) -> tuple[float, ...]:
        dig, grade = digs[number], graded[number]
        return grade, 0.0 if grade == grades.IMMEDIATE else dig.due_s, dig.immediate_s

    due = sorted((n for n, dig in enumerate(digs) if opens_s(dig, wall) <= now_s), key=urgency)
    declined = [number for number in due if digs[number].key in memory.declined]
    due = [number for number in due if number not in declined]
    advised, beyond = due[: wall.most_advisories], due[wall.most_advisories :]
    advised += [number for number in beyond if digs[number].key in taken_up]
    waiting = [number for number in beyond if digs[number].key not in taken_up]
    rest, rest_waiting = _rest_at(digest.rest, now_s)
    rest.update(grades.CLASS_NAMES[grade] for grade in graded)
    rest_waiting.update(grades.CLASS_NAMES[graded[number]] for number in waiting)
    counts = ({name: each[name] for name in _CLASSES} for each in (rest, rest_waiting))
    return Outlook(phase, advised, next(iter(waiting), None), declined, *counts)


def _rest_at(rest: Rest, now_s: float) -> tuple[Counter[str], Counter[str]]:
    """By class: all of them, and those that would be advised if there were room."""

    def by_now(months: Mapping[int, int]) -> int:
        return sum(count for month, count in months.items() if month * MONTH_S <= now_s)

    immediate, due = by_now(rest.immediate), by_now(rest.scheduled)
    unassessed = rest.unassessed - by_now(rest.overtaken)
    urgent = Counter(
        immediate=immediate, unassessed=unassessed, scheduled=due - immediate - unassessed
    )
    soon = by_now(rest.advisable) - due
    return urgent + Counter(monitored=rest.digs - due), urgent + Counter(monitored=soon)
