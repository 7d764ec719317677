"""Remaining life from signals and age."""

from typing import Any

from gasward.rules.base import Rule

RULES: tuple[type[Rule[Any]], ...] = ()
