"""Events of section rules."""

from gasward.contracts.events.base import BaseEvent

SECTION_EVENTS: tuple[type[BaseEvent], ...] = ()
