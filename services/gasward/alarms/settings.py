"""Signals, their limits, and what tells that a unit runs or has gone silent."""

import math
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from gasward.contracts.arithmetic import Formula, formula
from gasward.contracts.measures import compare
from gasward.contracts.numbers import NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings


class Range(Settings):
    """Written as `[min, max]` or as `{min, max}`; either end may be left open."""

    min: Number | None = Field(None, description="The least valid value.")
    max: Number | None = Field(None, description="The greatest valid value.")

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: object) -> object:
        if isinstance(value, list | tuple):
            if len(value) != 2:
                raise ValueError("write a range as [min, max]")
            return {"min": value[0], "max": value[1]}
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("the lower end must be below the upper end. Swap them.")
        return self

    def holds(self, value: float) -> bool:
        return (self.min is None or self.min <= value) and (self.max is None or value <= self.max)


class Signal(Settings):
    """Limits and `valid` are in the signal's own unit, as it is sent."""

    unit: str | None = Field(
        None,
        description="The measure, such as `mm/s`. Values that state another one are converted to "
        "it.",
    )
    high: Number | None = Field(None, description="Above this, a warning is raised.")
    high_high: Number | None = Field(None, description="Above this, the alert is critical.")
    low: Number | None = Field(None, description="Below this, a warning is raised.")
    low_low: Number | None = Field(None, description="Below this, the alert is critical.")
    valid: Range | None = Field(None, description="A value outside is dropped and counted.")
    deadband: NonNegative | None = Field(
        None,
        description="How far back inside a limit the signal must come; by default 2 % of the "
        "limit.",
    )
    hold_seconds: NonNegative | None = Field(
        None, description="How long a limit must be passed before the alert fires; by default 60."
    )
    clear_seconds: NonNegative | None = Field(
        None,
        description="How long the signal must be back before the alert resolves; by default "
        "`hold_seconds` if that is set, else 300.",
    )
    worse_by: Positive | None = Field(
        None,
        description="A move this much further ends a shelf or an acknowledgement. By default it "
        "is a fifth of the value or of the limit, whichever is larger, but at most the distance "
        "between the two limits and at least two deadbands.",
    )
    frozen_seconds: NonNegative | None = Field(
        None,
        description="A signal that is unchanged for this long is frozen; 0 is never. By default "
        "the time is learned.",
    )
    missing_seconds: NonNegative | None = Field(
        None,
        description="How long a value stands before the signal counts as missing; 0 is for ever. "
        "By default the time is learned.",
    )
    formula: str | None = Field(
        None, description="Arithmetic that computes it from other signals, as in `p_in - p_out`."
    )

    @property
    def has_limit(self) -> bool:
        return any(each is not None for each in (self.low_low, self.low, self.high, self.high_high))

    @model_validator(mode="after")
    def _formula_is_arithmetic(self) -> Self:
        try:
            if self.formula is not None and "running_hours" in formula(self.formula).inputs:
                raise ValueError("the hour meter is no signal, and cannot be computed with.")
        except ValueError as error:
            raise SettingError(("formula",), str(error)) from None
        return self

    @model_validator(mode="after")
    def _limits_are_ordered(self) -> Self:
        names = ("low_low", "low", "high", "high_high")
        given = [(name, getattr(self, name)) for name in names if getattr(self, name) is not None]
        for (lower, lower_value), (upper, upper_value) in pairwise(given):
            if lower_value > upper_value:
                raise SettingError(
                    (upper,),
                    f"`{upper}` ({upper_value:g}) is below `{lower}` ({lower_value:g}). "
                    f"Limits must rise in the order {', '.join(names)}.",
                )
        return self


class RunningWhen(Settings):
    """The unit runs while `signal` is above `above`. A bare name means above zero."""

    signal: str = Field(description="The signal to look at, such as a speed or a flag.")
    above: Number = Field(0.0, description="The unit runs while the signal is above this.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"signal": value} if isinstance(value, str) else value


class SignalSettings(Settings):
    signals: dict[str, Signal] = Field(
        default_factory=dict,
        description="The measure, limits and checks of each signal. A signal need not be declared.",
    )
    running_when: RunningWhen | None = Field(
        None, description="The signal that tells whether the unit runs or is on standby."
    )
    block_hours: Positive = Field(
        1.0, description="Readings are averaged over blocks of this much running time."
    )
    silence_seconds: NonNegative | None = Field(
        None,
        description="No telemetry for this long raises an alert; 0 is never. By default it is "
        "five times the unit's usual gap, and at least 15 minutes.",
    )
    longest_shelf_hours: Positive = Field(
        168.0, description="The longest time for which an alert can be shelved."
    )

    def formula_texts(self) -> dict[str, str]:
        return {name: signal.formula for name, signal in self.signals.items() if signal.formula}

    def formulas(self) -> dict[str, Formula]:
        """Of the computed signals, each after those that it is computed from."""
        found = {name: formula(text) for name, text in self.formula_texts().items()}
        order = TopologicalSorter({name: each.inputs for name, each in found.items()})
        return {name: found[name] for name in order.static_order() if name in found}

    @model_validator(mode="after")
    def _formulas_make_no_circle(self) -> Self:
        try:
            self.formulas()
        except CycleError as error:
            circle = error.args[1]
            raise SettingError(
                ("signals", circle[0], "formula"),
                f"it is computed from itself ({' from '.join(reversed(circle))}). Give the result "
                "a name of its own.",
            ) from None
        return self

    @model_validator(mode="after")
    def _formulas_mix_no_measures(self) -> Self:
        measures = {name: signal.unit for name, signal in self.signals.items() if signal.unit}
        for name, computed in self.formulas().items():
            for alike in (*computed.alike, (name, *computed.like_result)):
                for first, other in pairwise(each for each in alike if each in measures):
                    factor = compare(measures[other], measures[first]).factor
                    if not math.isclose(factor, 1):
                        raise SettingError(
                            ("signals", name, "formula"),
                            f"{first} is in {measures[first]} and {other} in {measures[other]}, "
                            "but a formula converts nothing. Give them the same `unit`, or write "
                            f"the factor: 1 {measures[other]} is {factor:.6g} {measures[first]}.",
                        )
        return self
