"""Settings of the early warning, and of how `backtest` scores alerts."""

from fnmatch import fnmatchcase

from pydantic import Field, TypeAdapter, field_validator

from gasward.contracts.numbers import Positive
from gasward.contracts.settings import Settings


class EarlyWarning(Settings):
    """Watches every signal that is not in `regime`."""

    learn_hours: Positive = Field(
        1400.0, description="The running hours before a signal is judged. It also takes 48 blocks."
    )
    limit_spreads: Positive = Field(
        5.0,
        ge=3,
        le=12,
        description="How far a signal may stray, from 3 to 12 times its usual spread. A lower "
        "limit warns sooner, and more often in vain.",
    )
    ignore: tuple[str, ...] = Field(
        (), description="Signals to leave out. `*` stands for any text and `?` for one character."
    )


class EarlyWarningSettings(Settings):
    early_warning: EarlyWarning | None = Field(
        None,
        description="Warns when a signal leaves what the duty explains. `true` takes the defaults.",
    )
    failure_signals: dict[str, tuple[str, ...]] = Field(
        default_factory=dict,
        description="For `backtest`: by failure mode, the signals whose alerts can warn of it.",
    )

    @field_validator("early_warning", mode="before")
    @classmethod
    def _from_switch(cls, value: object) -> object:
        if not isinstance(value, bool | str):
            return value
        try:
            return {} if TypeAdapter(bool).validate_python(value) else None
        except ValueError:
            raise ValueError(
                "write `true`, or its settings, as in `{learn_hours: 1400}`."
            ) from None


def is_among(signal: str, patterns: tuple[str, ...]) -> bool:
    """Tags often have brackets in their names, so only `*` and `?` are special."""
    return any(fnmatchcase(signal, pattern.replace("[", "[[]")) for pattern in patterns)
