"""Users' text in a spreadsheet."""

from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_data(value: Any) -> Any:
    """Text that would be run as a formula is marked as text."""
    if isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value[:1] < " "):
        return f"'{value}" if value else value
    return value
