"""A gas compressor and its driver, as the fleet file gives them."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from gasward.compressors.signals import DERIVED, OF_THE_GAS
from gasward.contracts.numbers import NOT_BOOL, NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.gas.settings import Analysis

Efficiency = Annotated[float, Field(gt=0, le=1, allow_inf_nan=False), NOT_BOOL]


def _within(least: float, most: float, advice: str) -> AfterValidator:
    """For a figure that is so far from any machine's that it must be in another measure."""

    def check(value: float) -> float:
        if not least <= value <= most:
            raise ValueError(f"no such machine has {value:,g}. {advice}")
        return value

    return AfterValidator(check)


Power = Annotated[Positive, _within(100, 200_000, "Give it in kW, where 10 MW is 10000.")]
Flow = Annotated[Positive, _within(0, 150, "Give it in m3/s at suction: divide m3/h by 3600.")]
Head = Annotated[Positive, _within(0, 1000, "Give it in kJ/kg: divide J/kg by 1000, m by 102.")]


class CompressorPoint(Settings):
    flow_m3_s: Flow = Field(description="The volume flow at suction conditions.")
    head_kj_kg: Head = Field(description="The polytropic head.")
    efficiency: Efficiency = Field(description="The polytropic efficiency.")
    speed_rpm: Positive | None = Field(
        None, description="The speed at this point; by default the compressor's."
    )


class Compressor(Settings):
    """A centrifugal compressor with no cooler between its suction and discharge readings."""

    gas: Analysis | None = Field(
        None,
        description="The gas by moles, in the 21 components of GERG-2008; by default 95 % "
        "methane. Signals with the components' names override it.",
    )
    gas_from: str | None = Field(
        None,
        description="A unit, such as a station's analyser, whose signals of the gas are copied to "
        "this one. This compressor must then be listed by name. While the analyser sends, the "
        "compressor never counts as silent, so a dead collector shows as missing signals.",
    )
    relative_density: Number | None = Field(
        None, ge=0.07, le=1.4, description="Stands in for `gas` where there is no analysis."
    )
    points: tuple[CompressorPoint, ...] = Field(
        (), description="The maker's curve. Without it, the unit learns its own."
    )
    speed_rpm: Positive | None = Field(
        None, description="The speed of `points`, and of a machine that sends no `speed`."
    )
    learn_hours: Positive = Field(
        336.0,
        description="The running time that a learned baseline covers. It also needs 16 blocks.",
    )
    mechanical_efficiency: Efficiency = Field(0.985, description="Gas power over shaft power.")
    standard_c: Number = Field(
        20.0, ge=-10, le=30, description="The temperature at which its standard m3 is defined."
    )
    flow_includes_recycle: bool = Field(
        False,
        description="The meter sees all the gas that passes through the machine, so readings with "
        "an open recycle valve can be used.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.gas is not None and self.relative_density is not None:
            raise SettingError(("relative_density",), "`gas` already gives it. Remove one of them.")
        if self.speed_rpm is None and any(point.speed_rpm is None for point in self.points):
            raise SettingError(("points",), "they need `speed_rpm`, the speed at which they hold.")
        return self


class DriverPoint(Settings):
    power_kw: Power = Field(description="The shaft power, at 15 C and one atmosphere.")
    efficiency: Efficiency = Field(description="That power over the heat of the fuel.")


class AgePoint(Settings):
    hours: NonNegative = Field(description="Running hours since an overhaul.")
    efficiency: Efficiency = Field(description="The efficiency at that age.")


class Fouling(Settings):
    per_1000_hours: Efficiency = Field(
        description="The share more fuel that a clean turbine takes after 1,000 hours."
    )
    levels_off_at: Efficiency | None = Field(
        None, description="The share at which that growth levels off, if it does."
    )


class Driver(Settings):
    """The gas turbine or the electric motor that turns the compressor."""

    rated_kw: Power | None = Field(
        None, description="The rated shaft power, at 15 C and one atmosphere."
    )
    rated_efficiency: Efficiency | None = Field(
        None,
        description="The efficiency at `rated_kw` when new. The rating holds from half load up.",
    )
    idle_share: Number = Field(
        0.25, ge=0, lt=1, description="The share of the rated fuel that does not vary with load."
    )
    points: tuple[DriverPoint, ...] = Field(
        (), description="The maker's efficiency at two loads or more."
    )
    electric: bool = Field(False, description="A motor, which burns no fuel and is not washed.")
    heating_value_kj_kg: Number | None = Field(
        None,
        ge=1000,
        le=150_000,
        description="The fuel's lower heating value; by default that of the gas.",
    )
    fuel_price_per_mwh: NonNegative | None = Field(
        None, description="The price of the fuel's heat, or of a motor's electricity."
    )
    wash_cost: Positive | None = Field(
        None, description="The cost of one wash with its stop. Without it, no wash is advised."
    )
    usual_kw: Power | None = Field(
        None, description="For `plan`: the usual shaft power; by default `rated_kw`."
    )
    least_kw: NonNegative | None = Field(
        None,
        description="For `plan`: the least power at which it runs; by default half the rating.",
    )
    k_fuel: Number = Field(
        1.0,
        ge=0.3,
        le=1.5,
        description="For `plan`: its present condition, as the console or the prognosis gives it.",
    )
    fouling: Fouling | None = Field(None, description="For `plan`: how fast it fouls.")
    ageing: tuple[AgePoint, ...] = Field(
        (), description="For `plan`: its efficiency by age. By default, from the model file."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.rated_efficiency is not None and self.rated_kw is None and not self.electric:
            raise SettingError(("rated_efficiency",), "it needs `rated_kw`, at which it holds.")
        if self.points:
            heats_kw = [kw / share for kw, share in sorted(self._pairs())]
            if len({point.power_kw for point in self.points}) < 2 or heats_kw[-1] <= heats_kw[0]:
                raise SettingError(
                    ("points",), "give two loads or more, of which the higher burns more fuel."
                )
        if self.ageing and len({point.hours for point in self.ageing}) < 2:
            raise SettingError(("ageing",), "give the efficiency at two ages or more.")
        if self.wash_cost is not None and self.electric:
            raise SettingError(("wash_cost",), "a motor is not washed. Remove it.")
        if self.wash_cost is not None and not self.fuel_price_per_mwh:
            raise SettingError(
                ("wash_cost",), "it needs `fuel_price_per_mwh` to be weighed against."
            )
        if self.least_kw and self.rated_kw and self.least_kw > self.rated_kw:
            raise SettingError(("least_kw",), "it is above `rated_kw`.")
        return self

    def _pairs(self) -> list[tuple[float, float]]:
        return [(point.power_kw, point.efficiency) for point in self.points]


class Dispatch(Settings):
    """For `plan`: the loads of a day, for which a station's units are to be chosen."""

    loads_kw: tuple[NonNegative, ...] = Field(
        min_length=1, max_length=168, description="The shaft power needed in each stage."
    )
    stage_hours: Positive = Field(2.0, description="The length of a stage.")
    start_cost: NonNegative = Field(0.0, description="The cost of starting one unit.")
    running: tuple[str, ...] = Field((), description="The units that run before the first stage.")
    start_hours: NonNegative = Field(
        0.0,
        description="The time from a trip until another unit has taken over. With the station's "
        "`mtbf_hours` and `costs.loss_per_hour`, it puts a value on spare running power.",
    )


class CompressorSettings(Settings):
    compressor: Compressor | None = Field(
        None, description="Works out a compressor's head, efficiency and power from its readings."
    )
    driver: Driver | None = Field(
        None, description="The turbine or motor, for the figures of fuel and the advice to wash."
    )

    @property
    def derived_signals(self) -> tuple[str, ...]:
        return () if self.compressor is None else DERIVED

    @property
    def steady_compressor_signals(self) -> tuple[str, ...]:
        """An analysis stands until the next, and a shut valve for months."""
        return () if self.compressor is None else (*OF_THE_GAS, "recycle")
