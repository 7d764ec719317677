"""Pipeline sections: efficiency and cleaning, pigs and leaks."""

from typing import Any

from gasward.rules.base import Rule
from gasward.rules.section.efficiency import EfficiencyRule
from gasward.rules.section.leak import LeakRule
from gasward.rules.section.pig import PigRule

RULES: tuple[type[Rule[Any]], ...] = (EfficiencyRule, PigRule, LeakRule)
