"""A section's steel, and how its defects are judged. Pressures here are gauge."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NOT_BOOL, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.defects.maths.bending import mpa_per_m, stress_formula

# Features whose depth is not metal that is gone.
SHAPES = ("dent", "wrinkle", "other")
_CUSTOM = " The default is customary, and was not checked against a standard."


class LiveJob(Settings):
    cost: NonNegative = Field(0.0, description="Of the work itself.")
    hours: Positive = Field(12.0, description="For which the pressure is lowered.")


class EmptiedJob(Settings):
    cost: NonNegative = Field(0.0, description="Of the work itself.")
    hours: Positive = Field(37.0, description="For which the flow is stopped.")


class Repairs(Settings):
    live: LiveJob = Field(LiveJob(), description="One repair under pressure.")
    emptied: EmptiedJob = Field(EmptiedJob(), description="One repair of the emptied pipe.")
    gas_price_per_m3: NonNegative | None = Field(None, description="Of gas that is vented.")
    margin_per_m3: NonNegative | None = Field(
        None, description="Lost on gas that is not carried, by this line or one beside it."
    )
    valve_spacing_km: Positive = Field(25.0, description="The length that must be emptied.")
    weld_deposit: bool = Field(False, description="Whether weld deposit may be offered.")
    arc_depth_mm: NonNegative = Field(2.4, description="The wall that welding softens." + _CUSTOM)


Point = Annotated[str, Field(pattern=r"^[^`]+$", max_length=100)]
Points = tuple[Point, Point, Point]


class Bend(Settings):
    spacing_m: Positive = Field(ge=1, le=1000, description="Between the three surveyed points.")
    vertical: Points = Field(description="The signals of their displacements from as built.")
    horizontal: Points | None = Field(None, description="The same across the line.")
    measure: Literal["m", "mm"] = Field("m", description="Of the displacements and their error.")
    error: NonNegative | None = Field(None, description="One standard deviation of a point.")

    @property
    def metres(self) -> float:
        return 1.0 if self.measure == "m" else 0.001


class Wall(Settings):
    outer_mm: Positive = Field(ge=20, le=3000, description="The pipe's outer diameter.")
    thickness_mm: Positive = Field(ge=1, le=200, description="The nominal wall.")
    smys_mpa: Positive = Field(ge=100, le=1500, description="Specified minimum yield strength.")
    smts_mpa: Positive = Field(ge=100, le=2000, description="Specified minimum tensile strength.")
    maop_mpa: Positive = Field(description="The greatest allowed pressure, gauge.")
    design_factor: Positive = Field(0.72, le=1, description="Safe over failure pressure.")
    method: Literal["modified-b31g", "b31g", "dnv"] = Field(
        "modified-b31g", description="For the failure pressure of metal loss."
    )
    dnv_factor: Positive = Field(
        0.9, le=1, description="DNV's further factor on the safe pressure." + _CUSTOM
    )
    tolerance_mm: NonNegative | None = Field(
        None, description="Added to a pig's depths; by default a tenth of the wall." + _CUSTOM
    )
    growth_mm_per_year: NonNegative = Field(
        0.4, le=20, description="Of a defect that only one run has seen." + _CUSTOM
    )
    interaction_walls: Positive = Field(
        3.0, le=50, description="Defects within so many wall thicknesses act as one; some use 6."
    )
    immediate_factor: Positive = Field(
        1.1, ge=1, le=2, description="Failing within so many times MAOP is immediate." + _CUSTOM
    )
    reduced_share: Positive = Field(
        0.8, le=1, description="Of the pressure, kept for an immediate defect." + _CUSTOM
    )
    excavation_m: Positive = Field(12.0, le=1000, description="The length of one dig.")
    lead_days: NonNegative = Field(
        365.0, le=36500, description="How long before it is due a monitored defect is advised."
    )
    inspection_years: Positive = Field(
        7.0, le=50, description="The longest time between runs that your regulator allows."
    )
    most_advisories: Annotated[int, Field(ge=1, le=500), NOT_BOOL] = Field(
        50, description="Digs advised at one time. One more advisory counts the rest."
    )
    hold_seconds: NonNegative = Field(
        120.0, description="How long a pressure must last to raise or end the alert."
    )
    repairs: Repairs = Field(Repairs(), description="To compare repairing live with emptying.")
    bends: dict[str, Bend] = Field(
        default_factory=dict,
        description="Surveyed places where the ground moves. Each gives a signal of its name, the "
        "bending stress in MPa, which takes limits and `wear` like any other.",
    )

    @model_validator(mode="after")
    def _is_a_pipe(self) -> Self:
        if 2 * self.thickness_mm >= self.outer_mm:
            raise SettingError(("thickness_mm",), "must be under half of `outer_mm`.")
        if self.smts_mpa < self.smys_mpa:
            raise SettingError(("smts_mpa",), "cannot be below `smys_mpa`. Are the two swapped?")
        if self.tolerance_mm is not None and self.tolerance_mm >= self.thickness_mm / 2:
            raise SettingError(
                ("tolerance_mm",), "must be under half of the wall. Give it in mm, not in percent."
            )
        yields_mpa = 2 * self.thickness_mm * self.smys_mpa / self.outer_mm
        if self.maop_mpa > yields_mpa:
            raise SettingError(
                ("maop_mpa",),
                f"sound pipe of this wall yields at {yields_mpa:.1f} MPa. Give it in MPa, not bar.",
            )
        return self


class WallSettings(Settings):
    wall: Wall | None = Field(None, description="A section's steel, for judging its defects.")

    def bend_formulas(self) -> dict[str, str]:
        if self.wall is None:
            return {}
        return {
            name: stress_formula(
                bend.metres * mpa_per_m(self.wall.outer_mm / 1000, bend.spacing_m),
                filter(None, (bend.vertical, bend.horizontal)),
            )
            for name, bend in self.wall.bends.items()
        }
