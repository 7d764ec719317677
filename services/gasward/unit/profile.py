"""The rules that apply to a unit, built once for all units with the same settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from hashlib import blake2b
from math import inf
from typing import Any, NamedTuple

from gasward.concerns import refusals
from gasward.contracts.arithmetic import Formula
from gasward.contracts.events import BaseEvent
from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import Fleet, Member, SettingError, UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.own_rules.named import own_rules_text, rules_of
from gasward.unit.calm import CalmReader
from gasward.unit.facts import METER, Setup
from gasward.unit.held import UNKNOWN_ALLOWED_S, Expectation
from gasward.unit.rule import Rule

RuleTypes = Sequence[type[Rule[Any]]]
_FROM_NOW_ON: dict[str, Any] = {
    "description": None,
    "criticality": "normal",
    "currency": None,
    "signals": {},
    "running_when": None,
    "silence_seconds": None,
    "longest_shelf_hours": UnitSettings.model_fields["longest_shelf_hours"].default,
    "block_hours": 1.0,
}


class Computed(NamedTuple):
    formula: Formula
    lowest: float
    highest: float

    def value(self, values: Mapping[str, float]) -> float | None:
        """None where there is no number, or it is outside the signal's `valid`."""
        value = self.formula.value(values)
        return value if value is not None and self.lowest <= value <= self.highest else None


class Profile:
    def __init__(self, setup: Setup, rule_types: RuleTypes, model_version: str | None) -> None:
        settings = self.settings = setup.settings
        self.type_name = setup.member.type_name
        self.console_url = setup.fleet.file.console_url
        self.rules = [rule for kind in rule_types if (rule := kind.for_unit(setup)) is not None]
        derived = {name for rule in self.rules for name in rule.derived_signals}
        averaged = {name for rule in self.rules for name in rule.block_signals}
        self.block_signals = tuple(sorted(averaged - derived))
        # Read for every reading, which is slow from a pydantic model.
        when, self.block_hours = settings.running_when, settings.block_hours
        self.switch = None if when is None else (when.signal, when.above)
        self.valid_ranges = tuple(
            (
                name,
                -inf if valid.min is None else valid.min,
                inf if valid.max is None else valid.max,
            )
            for name, signal in settings.signals.items()
            if (valid := signal.valid) is not None
        )
        ranges = {name: ends for name, *ends in self.valid_ranges}
        # Each comes after those that it is computed from.
        self.computed = {
            name: Computed(formula, *ranges.get(name, (-inf, inf)))
            for name, formula in settings.formulas().items()
        }
        asked = {*settings.signals, *(n for c in self.computed.values() for n in c.formula.inputs)}
        if when is not None:
            asked.add(when.signal)
        self.named_signals = asked.union(self.block_signals)
        required = (rule.block_signals.difference(rule.optional_signals) for rule in self.rules)
        needed = asked | (set[str]().union(*required) - derived)
        self.expected = _expectations(settings, needed, self.rules)
        for name in derived:
            self.expected.pop(name, None)
        self.declared_signals = tuple(
            name
            for name in self.expected
            if name not in self.computed and name in (*needed, *settings.regime)
        )
        is_computed = when is not None and when.signal in self.computed
        self.computed_switch = self._switch_from if is_computed else None
        self.settings_version = _digest(_settings_text(setup.fleet, setup.member))
        self.model_version = model_version
        self.own_version = f"{self.settings_version}/{model_version or ''}"
        beyond = (_digest(rule.memory_basis) for rule in self.rules if rule.looks_beyond_unit)
        self.version = self.own_version + "".join(beyond)
        self.fold_version = _digest(_fold_text(setup, self.rules, model_version))
        self._setup = setup
        self.readers = [rule for rule in self.rules if type(rule).read is not Rule.read]
        self.calm_readers = [rule for rule in self.readers if isinstance(rule, CalmReader)]
        self.allows_lulls = self.calm_readers == self.readers and not self.computed
        self.takers = [rule for rule in self.rules if type(rule).take is not Rule.take]
        self.rebuilt_takers = [rule for rule in self.takers if not _keeps_all(rule)]
        self.keeps_own_time = any(rule.keeps_own_time for rule in self.rules)
        self.whole_moments = [each for rule in self.rules for each in rule.whole_moments]
        self.keepers = [rule for rule in self.rules if rule.kept_fields]
        self.late_takers = [rule for rule in self.rules if rule.takes_late_readings]
        self.carriers = [rule for rule in self.rules if rule.carried_fields]
        self.rereaders = [rule for rule in self.readers if not rule.kept_fields]
        self.assessors = [rule for rule in self.rules if type(rule).assess is not Rule.assess]
        self.judges = [rule for rule in self.rules if type(rule).judge is not Rule.judge]

    def _switch_from(self, sent: dict[str, float]) -> float | None:
        for name, computed in self.computed.items():
            has_inputs = all(each in sent for each in computed.formula.inputs)
            if has_inputs and (value := computed.value(sent)) is not None:
                sent[name] = value
        return sent.get(self.switch[0]) if self.switch else None

    def derived_from(self, signals: Sequence[str]) -> list[str]:
        inputs = {*signals}
        for name, computed in self.computed.items():
            if not inputs.isdisjoint(computed.formula.inputs):
                inputs.add(name)
        rules = (rule for rule in self.rules if not rule.block_signals.isdisjoint(inputs))
        return sorted(name for rule in rules for name in rule.derived_signals)

    def refusal(self, event: BaseEvent) -> str | None:
        """Why this event has no meaning under these settings, if so."""
        return next(filter(None, (refuse(self._setup, event) for refuse in refusals())), None)


def _expectations(
    settings: UnitSettings, named: set[str], rules: list[Rule[Any]]
) -> dict[str, Expectation]:
    if settings.kind not in ("machine", "section", "well"):
        return {}
    optional = {name: life_s for rule in rules for name, life_s in rule.optional_signals.items()}
    expected = {name: Expectation(inf, life_s) for name, life_s in optional.items()}
    for name in sorted({*named, *settings.regime} - {METER}):
        signal = settings.signals.get(name)
        stands_s = optional.get(name)
        if signal and signal.missing_seconds is not None:
            stands_s = signal.missing_seconds or inf
        # A limit with no signal behind it is a false comfort, and cannot wait for a day.
        first_s = SECONDS_PER_HOUR if signal and signal.has_limit else UNKNOWN_ALLOWED_S
        is_switch = settings.running_when is not None and settings.running_when.signal == name
        expected[name] = Expectation(stands_s or first_s, stands_s, is_switch)
    return expected


def build_profiles(
    fleet: Fleet, models: Mapping[str, ModelFile], rule_types: RuleTypes
) -> dict[str, Profile]:
    """A profile for each line of the fleet file. Raises SettingError if a rule lacks an input."""
    model_versions = {
        name: _digest(model.model_dump_json(exclude_defaults=True))
        for name, model in models.items()
    }
    shared: dict[str, Profile] = {}
    profiles = {}
    for entry, member in fleet.members.items():
        text = _settings_text(fleet, member)
        if text not in shared:
            type_name = member.type_name or ""
            setup = Setup(fleet, member, models.get(type_name))
            try:
                shared[text] = Profile(setup, rule_types, model_versions.get(type_name))
            except SettingError as error:
                raise SettingError(
                    (*_place(fleet, member, error), *error.path), str(error)
                ) from None
        profiles[entry] = shared[text]
    return profiles


def _place(fleet: Fleet, member: Member, error: SettingError) -> tuple[str, str]:
    if member.type_name is None:
        return (f"{member.settings.kind}s", member.entry)
    overrides = fleet.file.units[member.entry].model_extra or {}
    if error.path and error.path[0] in overrides:
        return ("units", member.entry)
    return ("types", member.type_name)


def _settings_text(fleet: Fleet, member: Member) -> str:
    """All of the fleet file that can bear on a member's outputs."""
    name = member.type_name or member.entry
    text = name + member.settings.model_dump_json(exclude_defaults=True)
    for group in (fleet.file.stations, fleet.file.depots):
        site = group.get(name if member.type_name is None else member.settings.station or "")
        if site is not None:
            text += site.model_dump_json(exclude_defaults=True)
    store = fleet.file.stores.get(name if member.type_name is None else member.settings.store or "")
    if store is not None:
        text += store.model_dump_json(exclude_defaults=True)
    return text + own_rules_text(member.settings)


def _keeps_all(rule: Rule[Any]) -> bool:
    return bool(rule.kept_fields) and {*rule.kept_fields} >= {*rule.memory_type.__struct_fields__}


def _fold_text(setup: Setup, rules: list[Rule[Any]], model_version: str | None) -> str:
    """All that can bear on how the past is folded. Other edits need no refold."""
    settings = setup.settings.model_copy(update=_FROM_NOW_ON)
    text = _settings_text(setup.fleet, replace(setup.member, settings=settings))
    signals = setup.settings.signals.items()
    text += "".join(f"{name}={each.formula}{each.valid}" for name, each in signals if each.formula)
    return text + repr([model_version, *(rule.memory_basis for rule in rules if rule.memory_basis)])


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=6).hexdigest()


class Rulebook:
    """A fleet file and its models, as the rules of each unit. Raises SettingError."""

    def __init__(
        self, fleet: Fleet, models: Mapping[str, ModelFile] | None = None, rules: RuleTypes = ()
    ) -> None:
        self.fleet, self.models, self._rules = fleet, models or {}, rules
        self._profiles = build_profiles(fleet, self.models, rules or rules_of(fleet))
        nobody = Member("", None, UnitSettings(kind="machine"))
        # The profile of a unit that is no longer in the fleet.
        self.removed = Profile(Setup(fleet, nobody, None), (), None)

    def __reduce__(self) -> tuple[type["Rulebook"], tuple[object, ...]]:
        """Another process builds the rules anew."""
        return Rulebook, (self.fleet, self.models, self._rules)

    def profile(self, unit: str) -> Profile | None:
        member = self.fleet.member(unit)
        return None if member is None else self._profiles[member.entry]
