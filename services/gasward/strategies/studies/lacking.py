"""What several parts of the plan need of the fleet file, and name in the same way."""

from gasward.fleet import Fleet
from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.cycle import PerEvent


def lacking_for(law: Weibull | None, costs: PerEvent) -> tuple[str, ...]:
    given = {
        "life (or --models)": law,
        "costs.planned": costs.planned,
        "costs.failure": costs.failure,
    }
    return tuple(key for key, value in given.items() if not value)


def units_of(fleet: Fleet, type_name: str) -> int | None:
    """None where the fleet file does not tell, as it names none or has a pattern."""
    members = [member for member in fleet.members.values() if member.type_name == type_name]
    return None if any(member.is_pattern for member in members) else len(members) or None
