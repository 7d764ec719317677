"""What a unit tells the programme, and what an approved programme asks of it."""

from typing import Any

from gasward.programme.rules.booking import BookingRule, unplanned_unit
from gasward.programme.rules.outlook import OutlookRule
from gasward.unit.rule import Rule

RULES: tuple[type[Rule[Any]], ...] = (OutlookRule, BookingRule)
REFUSALS = (unplanned_unit,)
