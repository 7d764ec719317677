"""The sizes, clock positions and sides in the cells of a list."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from gasward.intake.files.defect_list.headings import DEGREES, MINUTES, measure_named
from gasward.intake.numbers import DecimalMark, TypedNumber, read_number
from gasward.intake.spelling import caseless, keyword
from gasward.intake.values import is_blank

Side = Literal["internal", "external", "mid-wall"]
HOURS_ROUND = 12.0
_DEGREES_PER_HOUR = 30.0
_NUMBER = r"[-+\u2212]?[.,]?\d[\d.,\s'\u2019]*?(?:[eE][-+]?\d+)?"
_SIZE = re.compile(
    rf"(?P<sign><=?|≤|до|>=?|≥|~|≈|±|\+/?-)?\s*(?P<low>{_NUMBER}\s*%?\s*(?:[-–…]|\.\.+|to)\s*)??"
    rf"(?P<number>{_NUMBER})\s*(?P<measure>[^\d\s.,+-]\D*)?"
)
# Surveyors write 412+50 for 41,250 feet, and 41+250 for as many metres.
_STATION = re.compile(r"(\d+)\s*\+\s*(\d{2,3})([.,]\d+)?")
_CLOCK = re.compile(
    r"(?:(?:1899|190[04])-\d\d-\d\d[ T])?(\d\d?) ?[:hч] ?([0-5]\d)(?::\d\d(?:\.\d+)?)?"
    r" ?(?:[ap]m|h|мин|хв)?"
)
_CLOCK_WORDS = re.compile(r"\s*(?:o.?clock|h|hrs?|ч|час\w*|год)\.?$")
_ARC = re.compile(r"(.+?)\s*(?:[-–…]|\.\.+|\bto\b)\s*(.+)")
# With fewer, decimal hours may all end below .60 by chance.
_ENOUGH_FRACTIONS = 12
_SIDES: dict[Side, str] = {
    "internal": r"i|id|int|in|inside|inner|internal|innen|внут(?!ристен|рішньост).*|внт",
    "external": r"e|o|od|ext|out|outside|outer|external|non_?int.*"
    r"|au(?:ß|ss)en|вне?ш.*|нар.*|зовн.*",
    "mid-wall": r"m|mid.*|embedded|(?:в_|внутри|внутрішньо)?ст[еі]н.*",
}
_ANSWERS = dict.fromkeys(("yes", "y", "x", "1", "true", "да", "так", "ja"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "0", "false", "нет", "ні", "nein"), False)


class Size(NamedTuple):
    value: float
    # The measure that the cell itself names.
    measure: str | None = None
    # Whether the true size is above this one.
    is_least: bool = False
    is_bound: bool = False


def size_in(cell: str, decimal: DecimalMark | None) -> Size | None:
    """`<10` is taken as 10, and `10-20` as 20. None if it is no size."""
    if (number := read_number(cell, decimal)) is not None:
        return Size(number)
    # Accountants' formats put a negative number in brackets.
    found = _SIZE.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", caseless(cell[:60])))
    if found is None or (number := read_number(found["number"].strip(), decimal)) is None:
        return None
    measure = found["measure"] and measure_named(found["measure"])
    if found["measure"] and not measure:
        return None
    sign = (found["sign"] or "").strip("~≈")
    return Size(number, measure, sign[:1] in (">", "≥"), bool(sign or found["low"]))


def station_in(cell: str, measure: str | None) -> Size | None:
    if not (found := _STATION.fullmatch(cell)):
        return None
    value = float(found[1] + found[2] + (found[3] or "").replace(",", "."))
    if measure == "km":
        return Size(value, "m") if len(found[2]) == 3 else None
    return Size(value)


def clock_hours(cells: Collection[str], measure: str | None) -> dict[str, float]:
    """For each of a column's different cells that can be read, the hours from the top."""
    plain = {cell: _CLOCK_WORDS.sub("", caseless(cell[:60])) for cell in cells}
    ends = {
        cell: arc.groups()
        if not _CLOCK.fullmatch(text) and (arc := _ARC.fullmatch(text))
        else [text]
        for cell, text in plain.items()
    }
    numbers = {
        text: number
        for texts in ends.values()
        for text in texts
        if (number := read_number(text.replace(",", "."), ".")) is not None and number >= 0
    }
    is_typed = any(isinstance(cell, TypedNumber) for cell in cells)
    known = _numbers_as_hours(numbers, measure, is_typed=is_typed)
    found = {}
    for cell, texts in ends.items():
        hours = [known.get(text, _written_hours(text)) for text in texts]
        if (first := hours[0]) is not None and (last := hours[-1]) is not None:
            found[cell] = round((first + (last - first) % HOURS_ROUND / 2) % HOURS_ROUND, 3)
    return found


def _written_hours(text: str) -> float | None:
    if found := _CLOCK.fullmatch(text):
        return int(found[1]) + int(found[2]) / 60 if int(found[1]) <= 2 * HOURS_ROUND else None
    size = size_in(text, ".")
    return size.value / _DEGREES_PER_HOUR if size and size.measure == DEGREES else None


def _numbers_as_hours(
    numbers: dict[str, float], measure: str | None, *, is_typed: bool
) -> dict[str, float]:
    values = list(numbers.values())
    beyond = sum(value >= HOURS_ROUND + 1 for value in values)
    fractions = [round(value % 1, 6) for value in values if value % 1]
    could_be_minutes = all(part < 0.6 and round(part, 2) == part for part in fractions)
    are_large = 2 * beyond > len(values)
    are_angles = are_large and 4 * sum(value > 360 for value in values) < len(values)
    if measure == DEGREES or (measure is None and are_angles):
        return {text: n / _DEGREES_PER_HOUR for text, n in numbers.items() if n <= 360}
    if are_large:
        # As in 1130.
        return {text: n // 100 + n % 100 / 60 for text, n in numbers.items() if n % 100 < 60}
    if not could_be_minutes and max(values) < (HOURS_ROUND + 1) / 24:
        # A spreadsheet's times, which have lost their format.
        return {text: 24 * number for text, number in numbers.items()}
    within = {text: number for text, number in numbers.items() if number < HOURS_ROUND + 1}
    is_said = measure == MINUTES and not is_typed
    if could_be_minutes and (is_said or len(fractions) >= _ENOUGH_FRACTIONS):
        return {text: number // 1 + number % 1 / 0.6 for text, number in within.items()}
    return within


def says_yes(cell: str) -> bool:
    return bool(cell) and _ANSWERS.get(keyword(cell), False)


def side_in(cell: str, heading: str) -> Side | None:
    """Under a heading that names one side, the cell may say yes or no."""
    word = keyword(cell)
    if is_blank(cell):
        return None
    if word in _ANSWERS and keyword(heading) in ("internal", "external"):
        return "internal" if (keyword(heading) == "internal") == _ANSWERS[word] else "external"
    return next((side for side, words in _SIDES.items() if re.fullmatch(words, word)), None)


def side_among(words: str) -> Side | None:
    """As in `External corrosion`."""
    named = re.findall(r"(?:non[- ])?\w{3,}", words, re.IGNORECASE)
    sides = {side_in(word, "") for word in named} - {None}
    return sides.pop() if len(sides) == 1 else None
