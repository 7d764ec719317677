"""Settings of a storage well."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NOT_BOOL, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.storage.signals import PRESSURE, RATE, SIGNALS

Celsius = Annotated[float, Field(ge=-20, le=150), NOT_BOOL]
Megapascals = Annotated[float, Field(ge=0.1, le=70), NOT_BOOL]
Coefficient = Annotated[float, Field(ge=0, le=1e12), NOT_BOOL]
CUSTOMARY = "The default is customary, and has not been checked on real stores."


class Baseline(Settings):
    """How the sound well delivers: `a` and `b`, or `c` and `n`. With neither, it is learned."""

    a: Coefficient | None = Field(
        None, description="In `|p_reservoir^2 - p_bottom^2| = a * rate + b * rate^2`."
    )
    b: Coefficient | None = Field(None, description="The second coefficient of that formula.")
    c: Annotated[float, Field(ge=1e-12, le=1e12), NOT_BOOL] | None = Field(
        None, description="In `rate = c * |p_reservoir^2 - p_bottom^2|^n`."
    )
    n: Annotated[float, Field(ge=0.5, le=1), NOT_BOOL] | None = Field(
        None, description="The exponent of that formula."
    )

    @model_validator(mode="after")
    def _is_one_whole_form(self) -> Self:
        given = [key for key in "abcn" if getattr(self, key) is not None]
        if given not in ([], ["a", "b"], ["c", "n"]):
            raise SettingError((given[0],), "give `a` and `b`, or `c` and `n`, and no other mix.")
        if self.a == self.b == 0:
            raise SettingError(("a",), "with `a` and `b` both 0, the rate would have no bound.")
        return self


class Tubing(Settings):
    """It ties the wellhead to the bottom, for `p_wellhead` and for a store's season."""

    depth_m: Annotated[float, Field(ge=50, le=8000), NOT_BOOL] = Field(
        description="The vertical depth of the reservoir."
    )
    bore_m: Annotated[float, Field(ge=0.02, le=0.5), NOT_BOOL] = Field(
        description="The inner diameter, in metres."
    )
    friction: Annotated[float, Field(ge=0.005, le=0.1), NOT_BOOL] = Field(
        0.02, description=f"Darcy's friction factor. {CUSTOMARY}"
    )
    relative_density: Annotated[float, Field(ge=0.4, le=1), NOT_BOOL] | None = Field(
        None, description="Of the gas, against air. By default it is that of the store's gas."
    )
    temperature_c: Celsius = Field(30.0, description=f"The mean of the column. {CUSTOMARY}")
    z: Annotated[float, Field(ge=0.5, le=1.6), NOT_BOOL] | None = Field(
        None, description="The column's mean compressibility. By default it follows GERG-2008."
    )


class Well(Baseline):
    """A well's baseline, and when it is advised a treatment."""

    injection: Baseline | None = Field(
        None, description="The baseline in injection, if it differs. With `{}` it is learned."
    )
    pressure_unit: str = Field(
        PRESSURE.default, description="The measure that the coefficients are for, such as kgf/cm2."
    )
    rate_unit: str = Field(RATE.default, description="The measure of rate that they are for.")
    tubing: Tubing | None = Field(None, description="The pipe from the bottom to the wellhead.")
    advise_below: Annotated[float, Field(gt=0, lt=1), NOT_BOOL] = Field(
        0.8, description=f"A treatment is advised while health stays under this. {CUSTOMARY}"
    )
    recovery: Annotated[float, Field(ge=0, le=0.5), NOT_BOOL] = Field(
        0.05, description="The advice is withdrawn when health is this far above that again."
    )
    treat_within_days: Annotated[float, Field(ge=0, le=3650), NOT_BOOL] = Field(
        60.0, description="A treatment is due after so long, or when its store's withdrawal begins."
    )
    treatment_cost: Positive | None = Field(
        None, description="Ranks treatments by worth over cost."
    )
    gauge_error_mpa: Annotated[float, Field(gt=0, le=1), NOT_BOOL] = Field(
        0.01, description=f"A drawdown under ten times this gives no health. {CUSTOMARY}"
    )
    rate_change: Positive = Field(
        0.2, description=f"A step in the rate of over this share unsettles the well. {CUSTOMARY}"
    )
    settle_hours: NonNegative = Field(
        24.0, description=f"Readings are skipped for so long after such a step. {CUSTOMARY}"
    )
    stands_hours: NonNegative = Field(
        12.0, description="The pressures and the rate count together if they are no further apart."
    )
    learn_days: Positive = Field(45.0, description="A baseline is learned over its first days.")
    highest_mpa: Megapascals | None = Field(
        None,
        description="A pressure above this is taken for a mistake. By default it is half again its "
        "store's `max_pressure_mpa`, or else 25.",
    )
    max_drawdown_mpa: Megapascals | None = Field(
        None, description="The most that sand or water allows. It caps the well in the season."
    )

    @model_validator(mode="after")
    def _measures_are_known(self) -> Self:
        for key, kind in (("pressure_unit", PRESSURE), ("rate_unit", RATE)):
            try:
                offset = kind.conversion(getattr(self, key))[1]
            except ValueError as error:
                raise SettingError((key,), f"the coefficients {error}") from None
            if offset:
                raise SettingError((key,), "coefficients are for absolute pressures. Drop the g.")
        return self


class WellSettings(Settings):
    well: Well | None = Field(None, description="For `kind: well`: its baseline and its tubing.")
    store: str | None = Field(None, description="The name under `stores` that a well belongs to.")

    @property
    def steady_well_signals(self) -> tuple[str, ...]:
        """A shut well's stand still for months."""
        return tuple(SIGNALS["well"])
