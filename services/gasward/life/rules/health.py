"""Remaining life from many signals, by the model learned for the unit's type."""

import math
from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b
from typing import Any, Self

import numpy as np

from gasward.contracts.events import Calibration, Failure
from gasward.contracts.settings import SettingError
from gasward.life.maths.health.model import Forecast, Track
from gasward.life.rules.health_memory import HealthMemory, TrackForm, in_order
from gasward.life.rules.health_model import prognoser_of
from gasward.life.settings.learned_health import HealthModel
from gasward.unit.facts import Block, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Basis
from gasward.unit.rule import Fact, Rule

# An age that falls back by more than this share was put right, and the past is misdated.
_AGE_SLACK = 0.05


class HealthRule(Rule[HealthMemory]):
    name = "health"
    memory_type = HealthMemory
    passes_over = (Assessment,)

    def __init__(self, stored: HealthModel) -> None:
        self._prognoser = prognoser_of(stored)
        self._version = _digest(stored)
        self._checked = stored.validation
        self._counts_from_repair = stored.counts_from_repair
        self._start = self._prognoser.start()
        self._form = TrackForm(self._start)
        self._duty = [stored.signals[column] for column in stored.regime.duty_columns]
        columns = stored.regime.duty_columns + stored.regime.health_columns
        self.block_signals = frozenset(stored.signals[column] for column in columns)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        if setup.model is None or setup.model.health is None:
            return None
        try:
            return cls(setup.model.health)
        except np.linalg.LinAlgError:
            raise SettingError(
                (), "a covariance in the `health` part of its model is damaged. Fit again."
            ) from None

    def describe(self) -> Iterable[str]:
        checked = self._checked
        yield (
            f"Remaining life from the learned model of {len(self.block_signals)} signals: on "
            f"held-out units its error was {checked.error_hours:,.4g} h, against "
            f"{checked.age_alone_error_hours:,.4g} h by age alone."
        )

    def take(self, unit: Unit, memory: HealthMemory, fact: Fact) -> None:
        match fact:
            case Block():
                self._take_block(unit, memory, fact)
            case PlacedEvent(in_earlier_life=False) if self._breaks_signals(fact):
                is_late = fact.event.time < unit.last_reading_s
                memory.forget(fact.age_hours if is_late else math.inf, renews=fact.renews)
                if fact.renews:
                    memory.start_hours = 0.0
            case PlacedEvent(event=Failure(), in_earlier_life=False) if self._counts_from_repair:
                memory.start_hours = max(memory.start_hours, fact.age_hours)

    def _breaks_signals(self, placed: PlacedEvent) -> bool:
        """A repair leaves the age, but the signals before it no longer describe the unit."""
        event = placed.event
        return (
            event.touches(*self.block_signals) if isinstance(event, Calibration) else placed.mends
        )

    def _take_block(self, unit: Unit, memory: HealthMemory, block: Block) -> None:
        if self.block_signals.isdisjoint(block.means):
            return
        track = self._track(memory)
        life_hours = self._virtual_hours(unit, memory, block.age_hours)
        if life_hours < (1 - _AGE_SLACK) * track.sums.age_hours[0]:
            track = self._start
        values = in_order(block.means, self._prognoser.signals)
        track = self._prognoser.after_block(track, life_hours, values, block.blocks)
        memory.hold(self._form.pack(track), self._version)

    def assess(self, unit: Unit, memory: HealthMemory, assessment: Assessment) -> None:
        if assessment.basis >= Basis.LEARNED:
            return
        track = self._track(memory)
        if not track.has_evidence:
            assessment.explain("No usable reading of the model's signals in this life yet.")
            return
        forecast = self._prognoser.forecast(
            track, self._virtual_hours(unit, memory, unit.age_hours)
        )
        unlike = forecast.unlike
        assessment.offer(
            forecast.life,
            Basis.LEARNED,
            "health",
            drivers=[driver.signal for driver in forecast.drivers],
            unlike_history=unlike is not None,
            caveat=unlike and f"The interval is wide because {unlike}.",
        )
        assessment.details["health"] = self._details(forecast)

    def _track(self, memory: HealthMemory) -> Track:
        """The unit's sums; for a base under a new model, those of the blocks that it kept."""
        if memory.tracked_by == self._version:
            return self._form.unpack(memory.track)
        track = self._start
        for age_hours, values in memory.kept(self._prognoser.signals):
            track = self._prognoser.after_block(track, self._life_hours(memory, age_hours), values)
        return track

    def _life_hours(self, memory: HealthMemory, age_hours: float) -> float:
        return max(age_hours - memory.start_hours, 0.0) if self._counts_from_repair else age_hours

    def _virtual_hours(self, unit: Unit, memory: HealthMemory, age_hours: float) -> float:
        restored_hours = unit.restored_hours(memory.start_hours if self._counts_from_repair else 0)
        return max(self._life_hours(memory, age_hours) - restored_hours, 0.0)

    def _details(self, forecast: Forecast) -> dict[str, Any]:
        details: dict[str, Any] = {
            "signals": {
                driver.signal: {
                    "share": round(driver.share, 2),
                    "change": float(f"{driver.change:.3g}"),
                }
                for driver in forecast.drivers
            }
        }
        if self._duty:
            details["duty"] = self._duty
        if len(set(self._prognoser.mode_names)) > 1:
            details["fault_mode"] = forecast.fault_mode
            details["fault_mode_probability"] = round(forecast.fault_mode_probability, 2)
        return details


@lru_cache(maxsize=64)
def _digest(stored: HealthModel) -> str:
    return blake2b(
        stored.model_dump_json(exclude_defaults=True).encode(), digest_size=8
    ).hexdigest()
