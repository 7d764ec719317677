"""Alarms that any unit can raise."""

from typing import Any

from gasward.rules.alarms.failure import FailureRule
from gasward.rules.alarms.limit import LimitRule
from gasward.rules.alarms.sensor import SensorRule
from gasward.rules.base import Rule

RULES: tuple[type[Rule[Any]], ...] = (FailureRule, LimitRule, SensorRule)
