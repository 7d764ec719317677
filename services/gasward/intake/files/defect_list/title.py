"""The date of the run and the name of the line, in the titles above a list or on a cover sheet."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from gasward.fleet.exports import DateOrder
from gasward.intake.files.dates import read_time
from gasward.intake.names import Names
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import caseless

_DATE = re.compile(
    r"(?<![\d.])(?:\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}"
    r"|\d\d?(?:st|nd|rd|th)?[- ][a-z]{3,9}\.?[-, ]+\d{4}|[a-z]{3,9}\.? \d\d?,? \d{4})(?!\d)"
)
_OF_THE_RUN = re.compile(
    r"inspect|\brun\b|survey|launch|\bili\b|\bdig\b|\bdug\b|excavat|measured"
    r"|обслед|обстеж|инспекц|інспекц|пропуск|прогон|запуск|шурф|втд|д[иі]агност"
)
# A report is written months after its run, and defects grow from the run.
_OF_SOMETHING_ELSE = re.compile(
    r"report(?:ed|ing)? (?:date|on|of)|date of (?:\w+ )?report|report\W*$|issue|print|export|creat"
    r"|revis|previous|prior|last|next|due|commission|construct|calibrat"
    r"|отч[её]т|звіт|создан|створен|предыдущ|попередн|следующ|наступн"
)
_LINE = re.compile(
    r"(?:^|\t)(?:pipeline|line|section|segment|участок|ділянка|газопров[оі]д)(?: name| id)?"
    r" ?(?::\s*|\t)([^\t]+)",
    re.IGNORECASE,
)
_SEPARATORS = re.compile(r"[\s:;,=()_]+")
_MOST_WORDS = 40
_LONGEST_NAME_WORDS = 4


def run_dates(rows: Iterable[list[str]], order: DateOrder | None) -> set[date]:
    """Those that are called the run's. Raises UnusableError at one that cannot be read."""
    found, bare = set(), []
    above: list[str] = []
    for row in rows:
        for label, written in _labelled_dates(row, above):
            if _OF_THE_RUN.search(label) and not _OF_SOMETHING_ELSE.search(label):
                found.add(day_in(written, order))
            elif label.strip(" :") in ("date", "дата"):
                bare.append(written)
        above = above if any(map(_DATE.search, row)) else row
    return found or {day_in(written, order) for written in bare}


def line_named(rows: Iterable[list[str]]) -> str | None:
    """As in `Pipeline: North loop`, in one cell or in two."""
    lines = ("\t".join(filter(None, row)) for row in rows)
    found = next(filter(None, map(_LINE.search, lines)), None)
    return found[1].strip() if found else None


def date_in_name(name: str) -> date | None:
    found = re.search(r"(?<!\d)((?:19|20)\d\d)([-_.]?)([01]\d)\2([0-3]\d)(?!\d)", name)
    try:
        return date(int(found[1]), int(found[3]), int(found[4])) if found else None
    except ValueError:
        return None


def years_in(name: str) -> set[int]:
    return set(map(int, re.findall(r"(?<!\d)(?:19[6-9]|20[0-9])\d(?!\d)", name)))


def day_in(written: str, order: DateOrder | None) -> date:
    """Raises UnusableError."""
    is_dotted = order is None and re.match(r"\d\d?\.\d\d?\.", written)
    moment = read_time(written, "dmy" if is_dotted else order, day_numbers=True)
    if not isinstance(moment, datetime):
        raise UnusableError("bad-time", f"{written!r} is not a date")
    return moment.date()


def sections_named(texts: Iterable[str], names: Names) -> set[str]:
    """The sections of the fleet whose names stand in these texts as whole words."""
    found = set()
    for text in texts:
        words = _SEPARATORS.split(text)[:_MOST_WORDS]
        for at in range(len(words)):
            for end in range(at + 1, min(at + _LONGEST_NAME_WORDS, len(words)) + 1):
                for joint in " _":
                    unit = names.find_unit(joint.join(words[at:end]))
                    settings = names.settings_of(unit) if unit in names.listed else None
                    if unit and settings and settings.kind == "section":
                        found.add(unit)
    return found


def _labelled_dates(row: list[str], above: list[str]) -> Iterator[tuple[str, str]]:
    """A label stands before its date, in the cell on its left, or else atop its column."""
    left = ""
    for at, cell in enumerate(caseless(cell[:300]) for cell in row):
        start = 0
        for found in _DATE.finditer(cell):
            before = re.split(r"[,;|] ", cell[start : found.start()].rstrip(" ,;|"))[-1]
            over = caseless(above[at]) if at < len(above) else ""
            is_label = ("date" in over or "дата" in over) and not _DATE.search(over)
            own = before if re.search(r"[^\W\d]{3}", before) else ""
            yield own or (over if is_label else left), found[0]
            start = found.end()
        if cell:
            left = "" if start else cell
