"""The fleet file's description of a line: its pipes, its offtakes, its gas and its instruments."""

from contextlib import suppress
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    Field,
    StrictBool,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from gasward.contracts.numbers import NOT_BOOL, NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.gas.settings import Analysis

WIDEST_BORE_M = 5.0
# These have a meaning of their own, so no offtake, valve or meter can take their names.
RESERVED_SIGNALS = frozenset(
    {"p_in", "p_out", "t_in", "t_out", "t_ground", "flow", "flow_out", "efficiency"}
    | {"relative_density", "hydrogen", "heating_value"}
)


def _is_in_metres(bore: float) -> float:
    if bore > WIDEST_BORE_M:
        raise SettingError((), f"{bore:g} looks like millimetres. Write {bore / 1000:g}.")
    return bore


def _is_free(signal: str) -> str:
    if signal in RESERVED_SIGNALS:
        raise SettingError((), f"`{signal}` has a meaning of its own. Give this one another name.")
    return signal


Bore = Annotated[Positive, Field(ge=0.01), AfterValidator(_is_in_metres)]
Length = Annotated[float, Field(ge=0.01, le=5000, allow_inf_nan=False), NOT_BOOL]
Rise = Annotated[Number, Field(ge=-5000, le=5000)]
Roughness = Annotated[NonNegative, Field(le=10)]
OwnSignal = Annotated[str, Field(min_length=1), AfterValidator(_is_free)]


class ParallelLine(Settings):
    diameter_m: Bore = Field(description="The inner diameter.")
    open: StrictBool | OwnSignal = Field(
        True, description="False if it is shut, or a signal that is 0 while it is."
    )
    flow: OwnSignal | None = Field(None, description="The signal of its own meter.")

    @field_validator("open", mode="before")
    @classmethod
    def _from_word(cls, value: object) -> object:
        """A fleet file gives every value as text, and `false` names no signal."""
        with suppress(ValidationError):
            return TypeAdapter(bool).validate_python(value)
        return value


class Segment(Settings):
    length_km: Length = Field(description="The segment's length.")
    diameter_m: Bore | None = Field(None, description="The inner diameter; by default the pipe's.")
    parallel_diameters_m: tuple[Bore, ...] = Field(
        (), description="The inner diameters of loops beside this segment."
    )
    lines: dict[str, ParallelLine] = Field(
        default_factory=dict,
        description="Parallel lines by name, in place of the diameters, where valves or meters "
        "matter.",
    )
    rise_m: Rise | None = Field(
        None,
        description="Its end's height over its start. Segments without one share what is left of "
        "the pipe's.",
    )
    roughness_mm: Roughness | None = Field(
        None, description="The roughness of its clean wall; by default the pipe's."
    )


class Offtake(Settings):
    km: NonNegative = Field(description="The distance from the inlet.")
    signal: OwnSignal = Field(
        "offtake", description="The signal of its flow, which is negative while gas enters."
    )


class Accuracy(Settings):
    """One standard deviation of the errors that averaging does not remove."""

    pressure: Positive = Field(
        0.002, le=0.1, description="The error of each gauge, as a share of `p_in`."
    )
    flow: Positive = Field(
        0.005, le=0.2, description="The error of a meter, as a share of its reading."
    )


class Pipe(Settings):
    length_km: Length | None = Field(
        None, description="The length. It is needed unless there are `segments`."
    )
    diameter_m: Bore | None = Field(None, description="The inner diameter.")
    relative_density: Positive = Field(
        0.6,
        ge=0.05,
        le=2,
        description="The density of the gas over that of air, with any hydrogen included. If only "
        "`hydrogen` is given, it is blended into a gas of 0.6.",
    )
    parallel_diameters_m: tuple[Bore, ...] = Field(
        (), description="The inner diameters of further lines between the same gauges and meters."
    )
    rise_m: Rise = Field(0.0, description="The outlet's height over the inlet.")
    roughness_mm: Roughness = Field(
        0.03, description="The roughness of the clean wall. A coated pipe has about 0.005."
    )
    viscosity_pa_s: Positive | None = Field(
        None, le=1e-3, description="By default the gas's own, by Lee, Gonzalez and Eakin (1966)."
    )
    gas_temperature_c: Number = Field(
        20.0,
        ge=-60,
        le=100,
        description="The mean temperature, assumed while none is reported. Each 10 K of error "
        "moves the efficiency by about 2.5 %.",
    )
    lines: dict[str, ParallelLine] = Field(
        default_factory=dict,
        description="Parallel lines by name, in place of the diameters, where valves or meters "
        "matter.",
    )
    segments: tuple[Segment, ...] = Field(
        (),
        max_length=200,
        description="Stretches from the inlet on, in place of one length and bore.",
    )
    offtakes: tuple[Offtake, ...] = Field(
        (), max_length=50, description="Metered places at which gas leaves or enters."
    )
    gas: Analysis | None = Field(
        None,
        description="An analysis by moles, such as `{methane: 0.95, ethane: 0.03, nitrogen: "
        "0.02}`, in place of `relative_density`.",
    )
    hydrogen: NonNegative | None = Field(
        None, le=1, description="The share of hydrogen in the gas, by moles."
    )
    heating_value_mj_m3: Positive | None = Field(
        None,
        ge=5,
        le=130,
        description="The gross heating value, for flows of energy; by default the gas's own.",
    )
    standard_c: Number = Field(
        20.0,
        ge=0,
        le=30,
        description="The temperature of a standard m3. An Nm3 is always at 0 C and one "
        "atmosphere, and a cubic foot at 60 F.",
    )
    standard_kpa: Positive = Field(
        101.325, ge=95, le=110, description="The pressure of a standard m3."
    )
    accuracy: Accuracy = Field(
        Accuracy(),
        description="How good the instruments are. It sets the error bar of the efficiency.",
    )

    @property
    def total_km(self) -> float:
        return sum(segment.length_km for segment in self.segments) or self.length_km or 0.0

    @property
    def main_bore_m(self) -> float:
        return next(iter(self.route()[0].lines.values())).diameter_m

    def route(self) -> list[Segment]:
        """The segments with nothing left to a default, and all their bores as `lines`."""
        whole = Segment.model_construct(
            length_km=self.total_km, parallel_diameters_m=self.parallel_diameters_m
        )
        segments = self.segments or (whole,)
        unplaced_km = sum(each.length_km for each in segments if each.rise_m is None)
        unplaced_m = self.rise_m - sum(each.rise_m or 0.0 for each in segments)
        slope = unplaced_m / unplaced_km if self.rise_m and unplaced_km else 0.0
        return [
            each.model_copy(
                update={
                    "lines": self._lines_of(each),
                    "rise_m": slope * each.length_km if each.rise_m is None else each.rise_m,
                    "roughness_mm": (
                        self.roughness_mm if each.roughness_mm is None else each.roughness_mm
                    ),
                }
            )
            for each in segments
        ]

    @property
    def flow_signals(self) -> tuple[str, ...]:
        """Those of its offtakes, and of the meters of single lines."""
        groups = (self.lines, *(segment.lines for segment in self.segments))
        meters = (line.flow for lines in groups for line in lines.values())
        return (*(offtake.signal for offtake in self.offtakes), *filter(None, meters))

    @property
    def valve_signals(self) -> tuple[str, ...]:
        """Those that tell whether a parallel line is open."""
        lines = (line for segment in self.route() for line in segment.lines.values())
        return tuple({line.open: 0 for line in lines if isinstance(line.open, str)})

    def _lines_of(self, segment: Segment) -> dict[str, ParallelLine]:
        if segment.lines or (self.lines and segment.diameter_m is None):
            return segment.lines or self.lines
        main = segment.diameter_m or self.diameter_m
        bores = (main, *segment.parallel_diameters_m) if main else ()
        return {str(n): ParallelLine(diameter_m=bore) for n, bore in enumerate(bores, 1)}

    @model_validator(mode="after")
    def _is_a_line(self) -> Self:
        if not self.total_km:
            raise SettingError((), "needs `length_km`, or `segments`.")
        for index, segment in enumerate(self.route()):
            place = ("segments", index) if self.segments else ()
            if not segment.lines:
                raise SettingError(place, "needs `diameter_m`, or `lines`.")
            if all(line.open is False for line in segment.lines.values()):
                raise SettingError(place, "all its lines are shut. Open one.")
        seen: set[str] = set()
        for index, offtake in enumerate(self.offtakes):
            if offtake.km > self.total_km:
                raise SettingError(
                    ("offtakes", index, "km"),
                    f"lies beyond the section's {self.total_km:g} km. Count from its inlet.",
                )
            if offtake.signal in seen:
                raise SettingError(
                    ("offtakes", index),
                    f"`{offtake.signal}` is used twice. Give each its `signal`.",
                )
            seen.add(offtake.signal)
        return self
