"""Condition states and the maintenance strategies."""

from typing import Any

from gasward.rules.base import Rule

RULES: tuple[type[Rule[Any]], ...] = ()
