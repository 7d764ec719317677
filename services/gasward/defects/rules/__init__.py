"""Digs, the pressure that defects allow, and the next inspection."""

from typing import Any

from gasward.defects.rules.refusals import impossible_defect, misplaced_repair
from gasward.defects.rules.rule import DefectRule
from gasward.unit.rule import Rule

RULES: tuple[type[Rule[Any]], ...] = (DefectRule,)
REFUSALS = (impossible_defect, misplaced_repair)
