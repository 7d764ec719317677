"""Condition states, the maintenance strategies and service levels."""

from typing import Any

from gasward.rules.base import Rule
from gasward.rules.strategies.boundary import BoundaryRule
from gasward.rules.strategies.by_the_clock import ClockRule
from gasward.rules.strategies.condition import ConditionRule
from gasward.rules.strategies.idle import IdleStrategyRule
from gasward.rules.strategies.inspections import DefectRule, InspectionRule
from gasward.rules.strategies.services import ServiceRule
from gasward.rules.strategies.threshold import ThresholdRule

RULES: tuple[type[Rule[Any]], ...] = (
    ConditionRule,
    ThresholdRule,
    BoundaryRule,
    ClockRule,
    InspectionRule,
    DefectRule,
    ServiceRule,
    IdleStrategyRule,
)
