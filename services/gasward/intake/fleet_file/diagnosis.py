"""Every mistake in a fleet file at once, where loading it would stop at the first."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from gasward.concerns import built_in_rules
from gasward.fleet import Fleet, Member, SettingError, UnitSettings
from gasward.fleet.file import FleetFile, TypeSettings
from gasward.fleet.model_file import ModelFile
from gasward.intake.fleet_file.mistake import Mistake, beyond_reckoning, mistakes_in
from gasward.intake.spelling import closest
from gasward.intake.words import word_mistakes
from gasward.unit.facts import Setup


def setting_mistakes(document: dict[str, Any]) -> list[Mistake]:
    try:
        FleetFile.model_validate(document)
        mistakes = []
    except ValidationError as error:
        mistakes = list(mistakes_in(error))
    broken = {mistake.path[:2] for mistake in mistakes}
    types = _section(document, "types")
    sound = {
        name: TypeSettings(UnitSettings.model_validate(settings))
        for name, settings in types.items()
        if ("types", name) not in broken
    }
    for name, entry in _section(document, "units").items():
        if ("units", name) in broken:
            continue
        overrides = {key: value for key, value in entry.items() if key != "type"}
        if entry["type"] not in types:
            mistakes.append(
                Mistake(("units", name, "type"), _no_such("type", entry["type"], types))
            )
        elif entry["type"] in sound:
            try:
                sound[entry["type"]].overridden(overrides)
            except ValidationError as error:
                mistakes += mistakes_in(error, ("units", name))
    return mistakes


def sound_part(document: dict[str, Any], mistakes: list[Mistake]) -> Fleet | None:
    """The fleet without the entries that have mistakes, so that the others can be checked on."""
    broken = {mistake.path[:2] for mistake in mistakes}
    types = {n: t for n, t in _section(document, "types").items() if ("types", n) not in broken}
    units = {
        name: entry
        for name, entry in _section(document, "units").items()
        if ("units", name) not in broken and entry["type"] in types
    }
    # Wells must still find a store that has a mistake.
    stores = {
        name: {"temperature_c": 20} if ("stores", name) in broken else store
        for name, store in _section(document, "stores").items()
    }
    try:
        return Fleet({"types": types, "units": units, "stores": stores})
    except ValueError:
        return None


def rule_mistakes(fleet: Fleet, models: Mapping[str, ModelFile]) -> Iterator[Mistake]:
    """What the rules cannot work with, told once for all units of a type."""
    told = set()
    for member in distinct_members(fleet):
        setup = Setup(fleet, member, models.get(member.type_name or ""))
        for rule in built_in_rules():
            try:
                rule.for_unit(setup)
            except (ArithmeticError, ValueError) as cause:
                error = SettingError((), beyond_reckoning(cause))
                error = cause if isinstance(cause, SettingError) else error
                if (
                    fault := (member.type_name or member.entry, error.path, str(error))
                ) not in told:
                    told.add(fault)
                    yield Mistake((*_owner(fleet, member, error), *error.path), str(error))


def reference_mistakes(fleet: Fleet) -> Iterator[Mistake]:
    """Names in one part of the file that another part must have."""
    file = fleet.file
    units: list[tuple[tuple[str, ...], str]]
    units = [(("units", name), unit) for name, unit in file.collectors.units.items()]
    units += [
        (("tags", name, "unit"), tag.unit) for name, tag in file.collectors.tags.items() if tag.unit
    ]
    for path, unit in units:
        if fleet.member(unit) is None:
            yield Mistake(("collectors", *path), _no_such("unit", unit, file.units))
    for path, message in word_mistakes(file.exports):
        yield Mistake(("exports", *path), message)
    for name, entry in file.units.items():
        if fleet.members[name].settings.kind != file.types[entry.type].kind:
            yield Mistake(
                ("units", name, "kind"), "a unit has its type's kind. Give it another type."
            )


def distinct_members(fleet: Fleet) -> list[Member]:
    """One member for each set of settings, those that override least first."""
    members: dict[int, Member] = {}
    for member in fleet.members.values():
        members.setdefault(id(member.settings), member)
    return sorted(members.values(), key=lambda m: len(m.settings.model_fields_set))


def _owner(fleet: Fleet, member: Member, error: SettingError) -> tuple[str, str]:
    if member.type_name is None:
        return f"{member.settings.kind}s", member.entry
    of_type = fleet.file.types[member.type_name]
    overridden = any(
        getattr(of_type, str(key), None) != getattr(member.settings, str(key), None)
        for key in error.path[:1]
    )
    return ("units", member.entry) if overridden else ("types", member.type_name)


def _section(document: dict[str, Any], key: str) -> dict[str, Any]:
    section = document.get(key)
    return section if isinstance(section, dict) else {}


def _no_such(what: str, name: str, names: Mapping[str, object]) -> str:
    meant = closest(name, names)
    way_out = f"Did you mean `{meant}`?" if meant else f"Add it under `{what}s`."
    return f"there is no {what} {name!r}. {way_out}"
