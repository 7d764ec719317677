"""Surveys that the fleet file gives no meaning."""

from gasward.contracts.events import BaseEvent
from gasward.contracts.events.storage import Survey
from gasward.storage.rules.described import highest_mpa
from gasward.storage.rules.plausibility import impossible_inventory
from gasward.unit.facts import Setup


def survey_without_meaning(setup: Setup, event: BaseEvent) -> str | None:
    if not isinstance(event, Survey):
        return None
    if setup.settings.kind != "store":
        return f"{event.unit} is no store; make the survey's `unit` a name under `stores`"
    store = setup.fleet.file.stores[setup.member.entry]
    if not 0.1 <= event.pressure_mpa <= (highest := highest_mpa(store)):
        return (
            f"a pressure of {event.pressure_mpa:g} MPa is outside the 0.1 to {highest:g} that "
            "this store can have. If it is in bar, divide it by ten. If it is right, raise "
            "the store's `max_pressure_mpa`."
        )
    why = impossible_inventory(store, event.inventory_million_m3)
    return why and f"{why}. Give all the gas in the store, cushion included, in million m3."
