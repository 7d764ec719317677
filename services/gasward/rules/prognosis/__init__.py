"""Remaining life from signals and age."""

from typing import Any

from gasward.rules.base import Rule
from gasward.rules.prognosis.age import AgeRule
from gasward.rules.prognosis.health import HealthRule
from gasward.rules.prognosis.wear import WearRule

RULES: tuple[type[Rule[Any]], ...] = (HealthRule, WearRule, AgeRule)
