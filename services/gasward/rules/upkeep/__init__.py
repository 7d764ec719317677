"""Stations, depots and the line's upkeep."""

from typing import Any

from gasward.rules.base import Rule

RULES: tuple[type[Rule[Any]], ...] = ()
