"""The fleet file: types, units, stations and depots."""

from gasward.contracts.fleet.base import SettingError
from gasward.contracts.fleet.file import Fleet, Member
from gasward.contracts.fleet.unit import UnitSettings

__all__ = ["Fleet", "Member", "SettingError", "UnitSettings"]
