"""A type's condition states, and the signal whose bands may set them."""

from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import Fraction, NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings

FAILED = "failed"
MOST_STATES = 20


class State(Settings):
    name: str = Field(min_length=1, description="Shown in reasons and reports.")
    stay_hours: Positive | None = Field(
        None, description="The mean running hours in this state; `fit` refines or supplies it."
    )
    loss_per_hour: NonNegative = Field(0.0, description="What running in this state wastes.")
    jumps: dict[str, Fraction] = Field(
        default_factory=dict,
        description="The shares of exits that go to a later state or to `failed`. The rest go to "
        "the next state, and the last state leads to failure.",
    )
    above: Number | None = Field(None, description="`state_signal` above this means this state.")
    below: Number | None = Field(None, description="`state_signal` below this means this state.")


class StateSignal(Settings):
    """The signal that the states' `above` or `below` refer to. A bare name will do."""

    signal: str = Field(description="The signal's name.")
    hold_hours: NonNegative | None = Field(
        None, description="The running time for which a band must hold; by default 3 blocks."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"signal": value} if isinstance(value, str) else value


class StateSettings(Settings):
    states: tuple[State, ...] = Field(
        (), max_length=MOST_STATES, description="The working states, best first."
    )
    state_signal: StateSignal | None = Field(
        None, description="A signal whose bands set the state."
    )

    @model_validator(mode="after")
    def _states_form_a_chain(self) -> Self:
        names = [state.name for state in self.states]
        for index, state in enumerate(self.states):
            if state.name in names[:index]:
                raise SettingError(
                    ("states", index, "name"), f"two states are named {state.name!r}. Rename one."
                )
            later = [*names[index + 1 :], FAILED]
            for target in state.jumps:
                if target not in later:
                    raise SettingError(
                        ("states", index, "jumps", target),
                        f"{target!r} is not a later state. Use one of {', '.join(later)}.",
                    )
            if (total := sum(state.jumps.values())) > 1 + 1e-9:
                raise SettingError(
                    ("states", index, "jumps"),
                    f"the shares add up to {total:g}. Keep their sum at 1 or less.",
                )
        return self

    @model_validator(mode="after")
    def _bands_are_ordered(self) -> Self:
        edges = [
            (index, side, edge)
            for index, state in enumerate(self.states)
            for side, edge in (("above", state.above), ("below", state.below))
            if edge is not None
        ]
        if self.state_signal is not None and not edges:
            raise SettingError(
                ("state_signal",), "no state has a band. Give the worse ones `above` or `below`."
            )
        if edges and self.state_signal is None:
            raise SettingError(
                ("states", *edges[0][:2]), "a band needs a signal. Name it in `state_signal`."
            )
        if edges and edges[0][0] == 0:
            raise SettingError(
                ("states", *edges[0][:2]),
                "the best state is whatever lies in no band. Give bands to the worse states only.",
            )
        for (_, earlier_side, earlier), (index, side, edge) in pairwise(edges):
            if side != earlier_side:
                raise SettingError(
                    ("states", index, side), f"the bands mix sides. Use `{earlier_side}` in all."
                )
            if edge <= earlier if side == "above" else edge >= earlier:
                raise SettingError(
                    ("states", index, side),
                    f"a worse state must begin {side} the one before it ({earlier:g}).",
                )
        return self
