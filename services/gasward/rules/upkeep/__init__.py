"""Stations, depots and the line's upkeep."""

from typing import Any

from gasward.rules.base import Rule
from gasward.rules.upkeep.depot import DepotRule
from gasward.rules.upkeep.depot_user import DepotUserRule
from gasward.rules.upkeep.misdirected import MisdirectedRule
from gasward.rules.upkeep.patrol import PatrolRule
from gasward.rules.upkeep.station import StationRule
from gasward.rules.upkeep.station_member import StationMemberRule
from gasward.rules.upkeep.stop_trend import StopTrendRule

RULES: tuple[type[Rule[Any]], ...] = (
    MisdirectedRule,
    StopTrendRule,
    PatrolRule,
    StationMemberRule,
    DepotUserRule,
    StationRule,
    DepotRule,
)
