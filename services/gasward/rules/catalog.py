"""Every rule, in the order in which it runs: what assesses comes before what advises."""

from typing import Any

from gasward.rules import alarms, prognosis, section, strategies, upkeep
from gasward.rules.base import Rule

RULES: tuple[type[Rule[Any]], ...] = (
    *alarms.RULES,
    *prognosis.RULES,
    *section.RULES,
    *strategies.RULES,
    *upkeep.RULES,
)
