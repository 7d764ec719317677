"""All that was learned of one unit type."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from gasward.contracts.instants import Instant
from gasward.contracts.numbers import Count, NonNegative, Positive
from gasward.life.settings.learned_health import HealthModel
from gasward.life.settings.learned_modes import FailureModeModel
from gasward.life.settings.learned_share import LearnedShare
from gasward.life.settings.learned_wear import DutyCorrection, WearModel
from gasward.life.settings.wear import Life
from gasward.sections.settings.learned import SectionModel
from gasward.storage.settings.learned import LearnedWells
from gasward.strategies.settings.learned import ForesightModel

MODEL_FORMAT = 1

Method = Literal["health", "wear-curve", "age"]
Bounds = tuple[Positive | None, Positive | None]


class FittedLaw(Life):
    """Each pair of bounds is a 90 % confidence interval, with null where the data set no limit."""

    model_config = ConfigDict(extra="ignore")

    shape_bounds: Bounds | None = None
    scale_bounds_hours: Bounds | None = None
    failures: Count | None = None


class LearnedStay(BaseModel):
    """The hours that the fleet is reckoned to have spent in a state, and how often it left it."""

    name: str
    hours: NonNegative
    exits: NonNegative
    stay_hours: NonNegative | None = None


class Score(BaseModel):
    """How a method forecast the lives of units that were left out of its fit."""

    forecasts: Count
    log_score: float = Field(description="The mean log probability given to what happened.")
    mean_error_hours: NonNegative | None
    coverage: NonNegative | None = Field(description="The share inside the 5-95 % interval.")


class SourceFile(BaseModel):
    name: str
    sha256: str | None


class FittedOn(BaseModel):
    gasward: str = Field(description="The version that fitted it.")
    files: tuple[SourceFile, ...] = ()
    first_time: Instant
    last_time: Instant
    units: Count
    lives: Count
    failed_lives: Count
    failures: Count
    running_hours: NonNegative
    blocks: Count
    block_hours: Positive
    signals: tuple[str, ...]


class ModelFile(BaseModel):
    format: int = MODEL_FORMAT
    fitted_on: FittedOn | None = None
    method: Method | None = Field(None, description="The prognosis that cross-validation chose.")
    reasons: dict[str, str] = Field(
        default_factory=dict, description="By key of this file: why it is null, or was chosen."
    )
    scores: dict[str, Score] = Field(default_factory=dict)
    life: FittedLaw | None = Field(None, description="Weibull, from renewal to first failure.")
    recurrence: FittedLaw | None = Field(
        None, description="A power-law process of all failures between renewals."
    )
    restores: LearnedShare | None = Field(
        None, description="What a medium repair restores, if the history shows it well enough."
    )
    failure_modes: tuple[FailureModeModel, ...] | None = Field(
        None, description="What age alone says, with its doubt, learned from all lives."
    )
    stays: tuple[LearnedStay, ...] | None = None
    duty: DutyCorrection | None = Field(None, description="For the wear signal.")
    wear: WearModel | None = None
    health: HealthModel | None = None
    foresight: ForesightModel | None = Field(None, description="What E would have led to.")
    section: SectionModel | None = None
    wells: LearnedWells | None = Field(None, description="Each well's baseline, by direction.")

    @property
    def signal_names(self) -> frozenset[str]:
        """Every signal that the learned models read."""
        names = set(self.health.signals if self.health else ())
        names.update(self.duty.signals if self.duty else ())
        names.update([self.wear.signal] if self.wear else ())
        return frozenset(names)

    @property
    def wear_is_outdone(self) -> bool:
        """Cross-validation found that the wear signal foretells failures worse than age does."""
        return self.method == "age" and "wear-curve" in self.scores
