"""Numbers as people write them: with a decimal point or comma, and perhaps thousands marks."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from gasward.intake.limits import LARGEST_VALUE
from gasward.intake.values import number_in

DecimalMark = Literal[".", ","]
# 1,234 is just over one, or over a thousand.
TWO_WAYS = re.compile(r"^[-+]?[1-9]\d{0,2}([.,])\d{3}-?$", re.MULTILINE)
_SPACES = " \u00a0\u202f\u2009'\u2019"
_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
_WITH_DECIMAL: dict[DecimalMark, re.Pattern[str]] = {
    mark: re.compile(
        rf"^[-+]?(?:\d*+[{mark}]\d++(?:[eE][-+]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d+)?"
        rf"|[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+[{mark}]\d+)-?$",
        re.MULTILINE,
    )
    for mark, other in _OTHER.items()
}
_SPACED_WHOLE = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+")
_TWICE = {mark: re.compile(rf"\{mark}\d{{3}}\{mark}") for mark in _OTHER}
_CLEAR_MAJORITY = 4


class TypedNumber(str):
    """A number that a workbook stores as one, so that its point is beyond doubt."""


def read_number(cell: str, decimal: DecimalMark | None) -> float | None:
    """`decimal` settles only a cell that can be read in two ways; with None that is no number."""
    if decimal is None:
        is_doubtful = "," in cell and TWO_WAYS.fullmatch(cell)
        return None if is_doubtful else read_number(cell, ".")
    if decimal == "." or "." not in cell or type(cell) is TypedNumber:
        # Most cells are plain, and `float` tells so sooner than a pattern.
        plain = cell.replace(",", ".") if decimal == "," and cell[-1:] != "," else cell
        try:
            if abs(number := float(plain)) <= LARGEST_VALUE and "_" not in cell:
                return number
        except ValueError:
            pass
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    # SAP writes the minus last.
    text = f"-{text[:-1]}" if text[-1:] == "-" and text[:1].isdecimal() else text
    for mark in (decimal, _OTHER[decimal]):
        if _WITH_DECIMAL[mark].fullmatch(text) or _SPACED_WHOLE.fullmatch(text):
            marks = str.maketrans(mark, ".", _SPACES + _OTHER[mark])
            return number_in(text.translate(marks))
    return number_in(text)


class NumberEvidence:
    """What the cells of a column, or of a whole table, show of their decimal mark."""

    def __init__(self) -> None:
        self.has_numbers = False
        self.votes: Counter[DecimalMark] = Counter()
        # For each mark, the first cell with it that can be read in two ways, and its line.
        self.doubts: dict[str, tuple[int, str]] = {}
        self.doubtful: Counter[str] = Counter()

    def see(self, lines: Sequence[int], cells: Sequence[str], times: int = 1) -> None:
        """Each cell counts so many times."""
        text = "\n".join([cell for cell in cells if type(cell) is not TypedNumber])
        doubtful = TWO_WAYS.findall(text) if "." in text or "," in text else []
        self.doubtful.update({mark: times * doubtful.count(mark) for mark in set(doubtful)})
        for mark, pattern in _WITH_DECIMAL.items():
            # With this mark absent, only the other one used twice in a cell can vote for it.
            if mark in text or _TWICE[_OTHER[mark]].search(text):
                self.votes[mark] += times * (len(pattern.findall(text)) - len(doubtful))
        for mark in sorted(set(doubtful) - self.doubts.keys()):
            found = (TWO_WAYS.search(cell) for cell in cells)
            self.doubts[mark] = next(
                (line, two[0])
                for line, two in zip(lines, found, strict=True)
                if two and two[1] == mark
            )
        self.look_for_numbers(cells)

    def look_for_numbers(self, cells: Sequence[str]) -> None:
        if not self.has_numbers:
            self.has_numbers = any(read_number(cell, ".") is not None for cell in set(cells))

    def proven_by(self, votes: Counter[DecimalMark]) -> DecimalMark | None:
        """The decimal mark that these votes prove for this column, if they do."""
        for mark, other in _OTHER.items():
            # One mistyped 1,5 must not turn a column of 6.125 into thousands.
            enough = _CLEAR_MAJORITY * votes[mark] >= self.doubtful[other]
            if enough and votes[mark] > _CLEAR_MAJORITY * votes[other]:
                return mark
        return None
