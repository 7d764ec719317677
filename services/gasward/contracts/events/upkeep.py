"""Events of upkeep rules."""

from gasward.contracts.events.base import BaseEvent

UPKEEP_EVENTS: tuple[type[BaseEvent], ...] = ()
