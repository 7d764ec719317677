"""Remaining life from the one signal whose limit is failure."""

import math
from ast import literal_eval
from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b
from typing import Self

import msgspec
import numpy as np

from gasward.contracts.events import Calibration
from gasward.contracts.remaining import NoLifeLeft
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.wear.combined import whichever_first
from gasward.life.maths.wear.crossing import MEDIAN, CrossingLife
from gasward.life.maths.wear.path import WILDEST_WEAR, Run, WearPath
from gasward.life.maths.wear.step import Step
from gasward.life.maths.weibull import Weibull
from gasward.life.rules.health_model import regime_of
from gasward.life.rules.wear_estimates import (
    SLIGHT_WEAR,
    Estimate,
    Estimator,
    KnownExponent,
    OnFleetCurve,
    OwnTrend,
)
from gasward.life.settings.learned_wear import WearModel
from gasward.life.settings.wear import Wear
from gasward.unit.facts import Block, PlacedEvent, Rebased, Rejoined, Setup, Unit
from gasward.unit.findings import Assessment, Basis, Caveat
from gasward.unit.rule import Fact, Rule

# An estimate counts down until this share of the record or of the life left has passed, or until
# the wear has moved by this share of its range. That keeps dense telemetry cheap.
_REFIT_AFTER = 0.04
_REFIT_ON_WEAR = 0.02
_RECENT_BLOCKS = 4

_on_fleet_curve = lru_cache(maxsize=256)(OnFleetCurve)


class WearMemory(msgspec.Struct):
    path: WearPath = msgspec.field(default_factory=WearPath)
    # None until the life's first block: then the setting's, or else that block's value.
    nominal: float | None = None
    recent_wear: float = 0.0
    estimate: Estimate | None = None
    estimated_by: str = ""
    step: Step | None = None


class WearRule(Rule[WearMemory]):
    name = "wear"
    memory_type = WearMemory
    passes_over = (Assessment,)

    def __init__(self, wear: Wear, model: ModelFile | None, *, is_well: bool = False) -> None:
        # A treatment gives a well its health back, and leaves its age.
        self._restoring_work = ("cleaning", "wash") if is_well else ()
        self._signal, self._limit, self._nominal = wear.signal, wear.limit, wear.nominal
        self._range = None if wear.nominal is None else wear.limit - wear.nominal
        self._estimator: Estimator = OwnTrend()
        curve = _curve_for(wear, model)
        if wear.exponent is not None and self._range is not None:
            self._estimator = KnownExponent(wear, wear.exponent, self._range)
        elif curve is not None:
            self._nominal = curve.nominal if wear.nominal is None else wear.nominal
            self._range = curve.limit - curve.nominal
            self._estimator = _on_fleet_curve(curve, (wear.limit - self._nominal) / self._range)
        # A curve that starts from new is read at the virtual age. A unit's own trend needs no age.
        self._starts_from_new = not isinstance(self._estimator, OwnTrend)
        self._outdone = bool(model and model.wear_is_outdone)
        law = curve.other_failures if curve else None
        self._otherwise = Weibull(**dict(law)) if law else None
        # The law is named apart, since estimates that are stored without it hold its failures.
        bearing = (wear, curve, law) if law else (wear, curve)
        self._version = blake2b(repr(bearing).encode(), digest_size=6).hexdigest()
        duty = model.duty if model and model.duty and model.duty.signals[0] == wear.signal else None
        self._regime = regime_of(duty.regime) if duty else None
        self._signals = duty.signals if duty else (wear.signal,)
        self._curve_unusable = curve is None and model is not None and model.wear is not None
        self.block_signals = frozenset(self._signals)
        self.memory_basis = repr((self._signals, self._nominal, self._range or wear.limit))

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        wear, is_well = setup.settings.wear, setup.settings.kind == "well"
        return None if wear is None else cls(wear, setup.model, is_well=is_well)

    def describe(self) -> Iterable[str | Caveat]:
        if self._outdone:
            yield f"No life is left once {self._signal} reaches {self._limit:g}."
        else:
            source = "fleet's curve" if self._estimator.basis is Basis.LEARNED else "trend"
            yield f"Remaining life from the {source} of {self._signal} toward {self._limit:g}."
        if self._curve_unusable:
            yield Caveat(
                "The model's wear curve does not match `wear`, and is not used. Fit again."
            )

    def take(self, unit: Unit, memory: WearMemory, fact: Fact) -> None:
        match fact:
            case Block():
                if unit.medium_repairs:
                    age_hours = self._path_hours(unit, fact.age_hours)
                    fact = msgspec.structs.replace(fact, age_hours=age_hours)
                self._take_block(memory, fact)
            case PlacedEvent(renews=True):
                # Only behind a base can there be points that are later than the renewal.
                is_late = fact.event.time < unit.last_reading_s
                memory.path = memory.path.after(fact.age_hours) if is_late else WearPath()
                memory.estimate, memory.estimated_by, memory.step = None, "", None
                if not memory.path.wear:
                    memory.nominal = None
            case PlacedEvent() if fact.restores and self._starts_from_new:
                memory.path, memory.estimate, memory.step = WearPath(), None, None
            case PlacedEvent() if self._makes_step(fact):
                if memory.path.wear and fact.event.time >= unit.last_reading_s:
                    memory.step = Step.after(memory.path, memory.recent_wear)
            case Rebased():
                self._convert(memory, fact.basis)
            case Rejoined(since=WearMemory() as since) if since.nominal is not None:
                self._rejoin(memory, since.path, since.nominal, fact.age_hours)

    def _makes_step(self, placed: PlacedEvent) -> bool:
        """The next readings show the new level, and the pace of wear is taken to go on."""
        if isinstance(placed.event, Calibration):
            return placed.event.touches(self._signal)
        return placed.restores > 0 or placed.is_work(*self._restoring_work)

    def _path_hours(self, unit: Unit, age_hours: float) -> float:
        return max(age_hours - unit.restored_hours(), 0.0) if self._starts_from_new else age_hours

    def _rejoin(self, memory: WearMemory, since: WearPath, nominal: float, hours: float) -> None:
        own = memory.nominal = nominal if memory.nominal is None else memory.nominal
        own_range = self._range_from(own)
        since.rescale(self._range_from(nominal) / own_range, (nominal - own) / own_range)
        memory.path.extend(since, hours)
        memory.recent_wear, memory.estimated_by = memory.path.latest_wear, ""

    def _convert(self, memory: WearMemory, basis: str) -> None:
        """From the scale of another nominal value and limit."""
        signals, given_nominal, span = literal_eval(basis)
        old_nominal, memory.estimated_by = memory.nominal, ""
        if signals[0] != self._signal or old_nominal is None:
            memory.path, memory.estimate, memory.nominal = WearPath(), None, None
            return
        old_range = span - old_nominal if given_nominal is None else span
        nominal = memory.nominal = old_nominal if self._nominal is None else self._nominal
        new_range = self._range_from(nominal)
        memory.path.rescale(old_range / new_range, (old_nominal - nominal) / new_range)
        memory.recent_wear = memory.path.latest_wear

    def assess(self, unit: Unit, memory: WearMemory, assessment: Assessment) -> None:
        if not memory.path.wear or memory.nominal is None:
            assessment.explain(f"No reading of {self._signal} in this life yet.")
            return
        estimate = memory.estimate
        if estimate is None or memory.estimated_by != self._version:
            estimate = self._estimate(memory)
        signal_range = self._range_from(memory.nominal)
        level = memory.nominal + estimate.wear * signal_range
        assessment.details["wear"] = {
            "signal": self._signal,
            "level": float(f"{level:.5g}"),
            "limit": self._limit,
            "change_per_hour": float(f"{estimate.wear_per_hour * signal_range:.3g}"),
        }
        if estimate.at_limit:
            reached = f"{self._signal} has reached its limit of {self._limit:g}."
            assessment.offer(
                NoLifeLeft(), Basis.CERTAIN, "wear-limit", drivers=[self._signal], caveat=reached
            )
        elif not estimate.hours:
            assessment.explain(f"{self._signal} shows no trend toward its limit so far.")
        elif not self._outdone:
            since_hours = self._path_hours(unit, unit.age_hours) - estimate.age_hours
            life = CrossingLife(estimate.hours, since_hours if since_hours > 0.0 else 0.0)
            otherwise = self._otherwise and self._otherwise.at_age(unit.virtual_age_hours)
            assessment.offer(
                whichever_first(life, otherwise) if otherwise else life,
                self._estimator.basis,
                self._estimator.method,
                drivers=[self._signal],
                unlike_history=estimate.unlike_history,
                caveat=self._caveat(estimate, life),
            )

    def _take_block(self, memory: WearMemory, block: Block) -> None:
        value = self._value_in(block)
        if memory.nominal is None:
            memory.nominal = self._nominal
        if math.isnan(value) or (memory.nominal is None and value == self._limit):
            return
        if memory.nominal is None:
            memory.nominal = value
        wear = (value - memory.nominal) / self._range_from(memory.nominal)
        path = memory.path
        if block.only_stood(self._signal) and not _adds_to(path, block.age_hours, wear):
            return
        if block.age_hours < path.latest_age_hours / 2:
            # The age was put right, as when `renewed_at_hours` is corrected.
            path, memory.estimate = WearPath(), None
            memory.path = path
        if abs(wear) > WILDEST_WEAR:
            wear = math.copysign(WILDEST_WEAR, wear)
        blocks = block.blocks_with(self._signal)
        if self._signal in block.stepped and path.wear:
            memory.step = Step.after(path, memory.recent_wear)
        if memory.step is not None:
            memory.estimated_by = ""
            if memory.step.take_out(path, block.age_hours, wear, blocks):
                memory.step = None
        if blocks > 1 and block.span_hours > 0:
            spread = block.spreads.get(self._signal, 0.0) / abs(self._range_from(memory.nominal))
            of_blocks = spread * math.sqrt(blocks / block.counts[self._signal])
            path.add_run(Run(block.age_hours, wear, blocks, block.span_hours, spread, of_blocks))
        else:
            path.add(block.age_hours, wear)
        weight = blocks / _RECENT_BLOCKS if blocks < _RECENT_BLOCKS else 1.0
        memory.recent_wear += (path.latest_wear - memory.recent_wear) * weight
        if block.may_wait:
            memory.estimated_by = ""
        elif memory.estimated_by != self._version or self._is_stale(memory):
            memory.estimate, memory.estimated_by = self._estimate(memory), self._version
            memory.recent_wear = memory.estimate.wear

    def _value_in(self, block: Block) -> float:
        """The signal as it would read at the usual duty; NaN if that cannot be told."""
        if self._regime is None:
            return block.means.get(self._signal, math.nan)
        values = np.array([[block.means.get(signal, math.nan) for signal in self._signals]])
        return float(self._regime.at_usual_duty(values)[0, 0])

    def _range_from(self, nominal: float) -> float:
        return self._range or self._limit - nominal

    def _estimate(self, memory: WearMemory) -> Estimate:
        had_trend = memory.estimate is not None and bool(memory.estimate.hours)
        return self._estimator.estimate(memory.path, had_trend)

    def _is_stale(self, memory: WearMemory) -> bool:
        path, estimate = memory.path, memory.estimate
        if estimate is None or path.sparse:
            return True
        moved = abs(memory.recent_wear - estimate.wear) > _REFIT_ON_WEAR + path.usual_step
        elapsed = path.latest_age_hours - estimate.age_hours
        if moved or elapsed > _REFIT_AFTER * path.span_hours:
            return True
        if not estimate.hours or elapsed <= _REFIT_AFTER * estimate.hours[MEDIAN]:
            return False
        return not (estimate.at_limit and path.latest_wear >= estimate.wear - _REFIT_ON_WEAR)

    def _caveat(self, estimate: Estimate, life: CrossingLife) -> str | None:
        if life.elapsed_hours > estimate.hours[MEDIAN]:
            return f"{self._signal} was last read {life.elapsed_hours:,.0f} h ago; read it again."
        if estimate.unlike_history:
            return f"{self._signal} does not follow the curve that the fleet's history showed."
        if estimate.wear < SLIGHT_WEAR and self._estimator.basis is Basis.TREND:
            return "Wear is still slight, so the trend is uncertain."
        return None


def _adds_to(path: WearPath, age_hours: float, wear: float) -> bool:
    """A value that merely stands is no new measurement, unless it has stood unusually long.

    It does confirm a leap or a limit, which wait for a second reading.
    """
    if path.suspect is not None or wear >= 1:
        return True
    gaps = sum(path.counts) - 1
    return gaps > 0 and age_hours - path.latest_age_hours > 2 * path.span_hours / gaps


def _curve_for(wear: Wear, model: ModelFile | None) -> WearModel | None:
    """The learned curve, if it is of this signal and runs toward this limit."""
    curve = model.wear if model else None
    if curve is None or curve.signal != wear.signal or wear.exponent is not None:
        return None
    nominal = curve.nominal if wear.nominal is None else wear.nominal
    return curve if (wear.limit - nominal) * (curve.limit - curve.nominal) > 0 else None
