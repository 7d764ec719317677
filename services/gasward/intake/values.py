"""The number in a value, if it holds one."""

import re

from gasward.intake.limits import LARGEST_VALUE

_NUMBER = re.compile(r"\s*[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?\s*")
_NO_VALUE = re.compile(r"\s*(-*|\u2014|nan|n/?a|#n/a|null|none)\s*", re.IGNORECASE)


def number_in(value: object) -> float | None:
    """A JSON number, or one written as text. NaN, infinity, null and true are none."""
    if type(value) is str and _NUMBER.fullmatch(value):
        value = float(value.strip())
    if (type(value) is float or type(value) is int) and -LARGEST_VALUE <= value <= LARGEST_VALUE:
        return float(value)
    return None


def is_blank(value: object) -> bool:
    """Whether this is one of the ways to write "not known"."""
    if isinstance(value, str):
        return _NO_VALUE.fullmatch(value) is not None
    return value is None or value != value
