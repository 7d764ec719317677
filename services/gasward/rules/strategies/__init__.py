"""Condition states and the maintenance strategies."""

from typing import Any

from gasward.rules.base import Rule
from gasward.rules.strategies.boundary import BoundaryRule
from gasward.rules.strategies.condition import ConditionRule
from gasward.rules.strategies.idle import IdleStrategyRule
from gasward.rules.strategies.threshold import ThresholdRule

RULES: tuple[type[Rule[Any]], ...] = (ConditionRule, ThresholdRule, BoundaryRule, IdleStrategyRule)
