"""The one list of the concerns of maintenance. Each is a package laid out like the others."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gasward.unit.rule import Refusal, Rule

# Rules run in this order, and a unit's new advisories are numbered in it.
CONCERNS = (
    "alarms",
    "early_warning",
    "compressors",
    "storage",
    "life",
    "sections",
    "defects",
    "strategies",
    "stations",
    "spares",
    "programme",
)


def parts(module: str, name: str) -> Iterator[Any]:
    """What each concern lists under this name in its module of that name."""
    for concern in CONCERNS:
        if find_spec(f"gasward.{concern}.{module}"):
            yield from getattr(import_module(f"gasward.{concern}.{module}"), name, ())


@cache
def built_in_rules() -> "tuple[type[Rule[Any]], ...]":
    return tuple(sorted(parts("rules", "RULES"), key=lambda rule: rule.runs_last))


@cache
def refusals() -> "tuple[Refusal, ...]":
    return tuple(parts("rules", "REFUSALS"))
