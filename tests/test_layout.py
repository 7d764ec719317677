"""The package is put together from its concerns, and keeps the imports that it has released."""

import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module
from typing import get_args

import pytest
from pydantic import BaseModel

from gasward.concerns import CONCERNS, built_in_rules
from gasward.contracts.settings import Settings
from gasward.fleet.file import FleetFile
from gasward.fleet.model_file import ModelFile

# Names are added here as they are released, and never taken away.
PUBLIC = {
    "gasward": "__version__",
    "gasward.contracts.events": (
        "EVENT_KINDS Acknowledgement Action BaseEvent Failure Inspection Maintenance Response "
        "Retraction Shelving Status Telemetry parse_event"
    ),
    "gasward.contracts.events.section": ("PigLaunch PigMarker PigReceipt"),
    "gasward.contracts.events.upkeep": ("StockEvent StockCount Withdrawal Order Receipt Patrol"),
    "gasward.contracts.outputs": (
        "Published UnitOutput RemainingHours Prognosis PlannerResponse Advisory Handling Alert "
        "Rejected"
    ),
    "gasward.extension": (
        "ALARMS_CHANGED JUDGE_NOW NO_NEWS Alarm Assessment Block Caveat Fact Finding Met Need "
        "OwnRule PlacedEvent RuleSettings SettingError Standing Unit"
    ),
}


def models_within(annotation, found):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        found.update(annotation.__mro__)
        inner = [field.annotation for field in annotation.model_fields.values()]
    else:
        inner = get_args(annotation)
    for each in inner:
        models_within(each, found)
    return found


def settings_of(concern):
    root = import_module(f"gasward.{concern}.settings")
    inner = pkgutil.iter_modules(getattr(root, "__path__", []), f"{root.__name__}.")
    return {
        value
        for module in (root, *(import_module(each.name) for each in inner))
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, Settings)
        and value.__module__ == module.__name__
    }


@pytest.mark.parametrize("concern", CONCERNS)
def test_the_fleet_file_has_the_settings_of_each_concern(concern):
    settings = settings_of(concern) - models_within(ModelFile, set())
    assert settings
    assert settings - models_within(FleetFile, set()) == set()


@pytest.mark.parametrize("module", PUBLIC)
def test_a_public_import_works_as_the_first_of_a_program(module):
    names = ", ".join(PUBLIC[module].split())
    subprocess.run([sys.executable, "-c", f"from {module} import {names}"], check=True)


def test_nothing_is_offered_to_rules_without_being_promised():
    assert import_module("gasward.extension").__all__ == PUBLIC["gasward.extension"].split()


def test_no_rule_looks_for_a_fact_that_it_passes_over():
    pairs = [(rule, fact.__name__) for rule in built_in_rules() for fact in rule.passes_over]
    assert pairs
    assert [(rule.name, fact) for rule, fact in pairs if fact in inspect.getsource(rule.take)] == []
