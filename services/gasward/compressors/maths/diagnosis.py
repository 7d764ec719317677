"""Tells wear from a faulty instrument by which of the three coefficients move together.

Wear lowers efficiency and head alike. A thermometer moves the efficiency but hardly the head, and
moves `k_fuel` the other way, as the power that it implies is not burnt for. A flow meter moves the
head but hardly the efficiency. A pressure gauge moves both as wear does, and `k_fuel` a little the
other way. All figures here are logarithms of the coefficients.
"""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import msgspec

Suspect = Literal["thermometer", "flow-meter", "pressure-gauge"]
ETA, HEAD, FUEL = "k_eta", "k_head", "k_fuel"

_SMOOTHED_HOURS, _SMOOTHED_BLOCKS = 24.0, 8
SETTLED_BLOCKS = 6
# A leap counts only once it has lasted, so that one wild block puts no instrument in doubt.
_JUMP, _JUMP_DEVIATIONS, _JUMP_BLOCKS = 0.02, 5.0, 3
# A coefficient has moved if it is this far from its reference, and so many errors.
_MOVED = {ETA: 0.015, HEAD: 0.025}
_MOVED_ERRORS = 4.0
# A second sign agrees if it shows this share of the first.
_AGREES = 0.3
# A thermometer moves `k_fuel` by some 0.7 of what it moves `k_eta`, and wear not at all. Between
# these shares, the fuel speaks for neither.
_OF_A_THERMOMETER, _OF_WEAR = 0.4, 0.15
# A pressure gauge moves it by about a fifth, and by less at a low pressure.
_OF_A_GAUGE = 0.12, 0.5
# A smaller loss leaves that within what load and weather do to `k_fuel`.
_LOSS_TO_SHOW_A_GAUGE = 0.04
# A sound machine may be this far from its maker's curve.
_MAKERS_TOLERANCE = 0.04
# Wear takes months to move the efficiency this far from its mean over so many hours.
_SUDDEN, _SLOW_HOURS = 0.04, 400.0
_CALM_BLOCKS = 12
_LEAST_STEP = 0.005
# Real misses last for longer than a block, so they average out less than noise would.
_PERSISTENCE = 1.5


class Level(msgspec.Struct):
    value: float = 0.0
    blocks: int = 0
    # Of `value`, as a share of one block's.
    variance: float = 1.0

    def add(self, value: float, blocks: int, hours: float) -> None:
        self.blocks += blocks
        pace = min(hours / _SMOOTHED_HOURS, blocks / _SMOOTHED_BLOCKS)
        weight = max(blocks / self.blocks, -math.expm1(-pace))
        self.value += weight * (value - self.value)
        self.variance = (1 - weight) ** 2 * self.variance + weight**2 / blocks


class Watch(msgspec.Struct):
    levels: dict[str, Level] = {}
    # Of `k_eta`, over weeks.
    slow: float | None = None
    # Where they stood when they last agreed.
    references: dict[str, float] = {}
    # Where they stood after the last wash.
    when_clean: dict[str, float] = {}
    # The reference of `k_fuel` is that of a clean turbine, which no wash can better.
    knows_clean: bool = False
    # A first wash is about to give that reference.
    awaits_clean: bool = False
    # The first readings have yet to be weighed against the maker's curve.
    is_new: bool = True
    jumped_blocks: int = 0
    calm_blocks: int = 0
    suspect: Suspect | None = None
    # How far efficiency has moved beyond what the head accounts for.
    unexplained: float = 0.0
    # The part of that from before the reference of `k_fuel`, of which the fuel says nothing.
    untested: float = 0.0
    # The most that `k_fuel` has surely risen during this doubt. Dirt hides a rise, and makes none.
    fuel_gain: float = 0.0
    # Head has fallen with efficiency in this life.
    shows_wear: bool = False
    # After a calibration: the levels before it, until the step is measured, and then the steps.
    before: dict[str, float] = {}
    steps: dict[str, float] = {}

    @property
    def may_be_wear(self) -> bool:
        """An instrument is in doubt, but nothing shows that the loss is not real."""
        if self.suspect == "pressure-gauge":
            return self.moved(ETA) < 0
        is_shown = self.fuel_gain >= -_OF_A_THERMOMETER * self.unexplained
        return self.suspect == "thermometer" and not is_shown

    def take(
        self,
        values: Mapping[str, float],
        noise: Mapping[str, float],
        blocks: int,
        hours: float,
        *,
        against_maker: bool = False,
    ) -> bool:
        """Whether these values are believed. A leap is not, until it has lasted."""
        leaping = [name for name in values if blocks == 1 and self._leaps(name, values, noise)]
        self.jumped_blocks = self.jumped_blocks + 1 if leaping else 0
        if leaping and self.jumped_blocks < _JUMP_BLOCKS:
            return False
        if leaping:
            self._follow_leap(leaping)
        for name, value in values.items():
            level = self.levels.setdefault(name, Level())
            level.add(value, blocks, hours)
            if level.blocks >= SETTLED_BLOCKS:
                if name == FUEL and name not in self.references:
                    self.untested = self.unexplained
                self.references.setdefault(name, level.value)
                self.when_clean.setdefault(name, level.value)
        if self.before:
            self._measure_steps(values, noise)
            return False
        if self.is_new and ETA in values:
            self.is_new = against_maker and ETA not in self.references
            if against_maker and self._weigh_first(values, noise) and self.is_new:
                return False
        errors = {name: self.error(name, noise) for name in values if name in self.references}
        if self.awaits_clean and FUEL in errors:
            self._weigh_first_wash(errors)
            del errors[FUEL]
        self._weigh({name: self.moved(name) for name in errors}, errors, blocks, hours)
        if ETA in errors and self.suspect is None:
            eta = self.levels[ETA].value
            kept = math.exp(-hours / _SLOW_HOURS)
            self.slow = eta if self.slow is None else eta + kept * (self.slow - eta)
        # So soon after a leap, an instrument at fault may not have shown itself.
        return self.suspect is not None or all(
            self.levels[name].blocks >= SETTLED_BLOCKS for name in errors if name != FUEL
        )

    def moved(self, name: str) -> float:
        return self.levels[name].value - self.references[name]

    def error(self, name: str, noise: Mapping[str, float]) -> float:
        return _PERSISTENCE * noise.get(name, 0.0) * math.sqrt(self.levels[name].variance)

    def true_eta(self, values: Mapping[str, float]) -> float:
        """With a thermometer in doubt: efficiency is taken to have moved as the head has."""
        head = values.get(HEAD, self.levels.get(HEAD, Level()).value)
        return self.references[ETA] + head - self.references.get(HEAD, head)

    def head_lost_alone(self, noise: Mapping[str, float]) -> float:
        """Since the last wash, if clear. A flow meter that reads low does this to `k_fuel` too."""
        if not {ETA, HEAD} <= self.when_clean.keys():
            return 0.0
        eta, head = (self.when_clean[name] - self.levels[name].value for name in (ETA, HEAD))
        alone = head - max(eta, 0.0)
        return alone if alone > 3 * self.error(HEAD, noise) else 0.0

    def wash(self) -> None:
        self.when_clean = {}
        self.levels.pop(FUEL, None)
        self.before.pop(FUEL, None)
        self.awaits_clean |= not self.knows_clean and FUEL in self.references
        self.knows_clean = True

    def start_again(self) -> None:
        self.levels, self.references, self.when_clean, self.before = {}, {}, {}, {}
        self.suspect, self.knows_clean, self.awaits_clean, self.slow = None, False, False, None
        self.unexplained = self.untested = self.fuel_gain = 0.0

    def calibrate(self, learned: tuple[str, ...]) -> None:
        """A `learned` baseline shares the old error of an instrument that was not in doubt."""
        before = self.before or {n: self.levels[n].value for n in learned if n in self.levels}
        was_in_doubt = self.suspect is not None
        self.start_again()
        self.before, self.is_new = {} if was_in_doubt else before, False

    def _leaps(self, name: str, values: Mapping[str, float], noise: Mapping[str, float]) -> bool:
        level = self.levels.get(name)
        if level is None or level.blocks < SETTLED_BLOCKS or name not in noise:
            return False
        return abs(values[name] - level.value) > max(_JUMP, _JUMP_DEVIATIONS * noise[name])

    def _follow_leap(self, leaping: list[str]) -> None:
        if leaping != [FUEL] and self.suspect is None:
            self.references = {n: self.levels[n].value for n in self.references if n in self.levels}
            self.knows_clean, self.untested = False, 0.0
        for name in leaping if leaping == [FUEL] else self.levels:
            self.levels[name].blocks = 0
        self.jumped_blocks = 0

    def _measure_steps(self, values: Mapping[str, float], noise: Mapping[str, float]) -> None:
        if not any(self.levels[name].blocks >= SETTLED_BLOCKS for name in values):
            return
        for name in self.before.keys() & self.levels.keys():
            level, before = self.levels[name], self.before[name]
            step = level.value - before
            # A step toward the baseline is a drift that was put right.
            is_away = abs(level.value) > abs(before)
            if is_away and abs(step) > max(_LEAST_STEP, 2 * self.error(name, noise)):
                self.steps[name] = self.steps.get(name, 0.0) + step
                level.value = self.references[name] = self.when_clean[name] = before
        self.before = {}

    def _weigh_first(self, values: Mapping[str, float], noise: Mapping[str, float]) -> bool:
        """Whether a thermometer may have been wrong from the start, so that nothing has moved."""
        levels = {name: self.levels[name].value for name in values}
        signs = _Signs(levels, {name: self.error(name, noise) for name in values})
        if abs(signs.unexplained) <= max(_MAKERS_TOLERANCE, signs.least(ETA)):
            return False
        # The turbine may be far below its rating, so fuel that does not object proves no wear.
        if not (signs.fuel_objects() or signs.is_quiet(HEAD, beside=ETA)):
            return False
        if not self.is_new:
            self.suspect, self.references = "thermometer", self.references | {ETA: 0.0}
            if HEAD in levels:
                self.references[HEAD] = 0.0
            if signs.fuel_objects():
                self.references[FUEL] = 0.0
            else:
                self.untested = signs.unexplained
        return True

    def _weigh_first_wash(self, errors: dict[str, float]) -> None:
        """A gain on the first readings is dirt that they held, or a thermometer that dirt hid."""
        if self.levels[FUEL].blocks < SETTLED_BLOCKS:
            return
        if ETA in errors:
            signs = _Signs({name: self.moved(name) for name in errors}, errors, self.untested)
            if self.suspect is None and signs.unexplained < 0 and signs.fuel_objects():
                self.suspect = "thermometer"
        if self.suspect is None or self.may_be_wear:
            self.references[FUEL], self.untested = self.levels[FUEL].value, self.unexplained
            self.fuel_gain = 0.0
        self.awaits_clean = False

    def _fuel_fits_a_gauge(self, errors: dict[str, float]) -> bool:
        """Since the last wash the turbine seems to have gained as the compressor lost."""
        if not {ETA, FUEL} <= self.when_clean.keys() & errors.keys():
            return False
        lost = self.when_clean[ETA] - self.levels[ETA].value
        gain = self.levels[FUEL].value - self.when_clean[FUEL]
        least, most = (share * lost for share in _OF_A_GAUGE)
        return lost > _LOSS_TO_SHOW_A_GAUGE and least + 1.5 * errors[FUEL] < gain < most

    def _weigh(
        self, moved: dict[str, float], errors: dict[str, float], blocks: int, hours: float
    ) -> None:
        if ETA not in moved:
            return
        signs = _Signs(moved, errors, self.untested)
        self.unexplained = signs.unexplained
        if self.suspect is not None:
            has_passed = signs.clear(self.suspect, has_head=HEAD in self.levels) or (
                self.suspect == "thermometer"
                and self.may_be_wear
                and signs.fuel_bears_out(self.fuel_gain)
            )
            self.calm_blocks = self.calm_blocks + blocks if has_passed else 0
            if self.calm_blocks >= _CALM_BLOCKS:
                self.suspect, self.calm_blocks = None, 0
        elif moved.keys() == {ETA} and self.slow is not None:
            # With no second sign, only its pace tells.
            lately = self.levels[ETA].value - self.slow
            if hours < _SLOW_HOURS and abs(lately) > max(_SUDDEN, signs.least(ETA)):
                self.suspect, self.references[ETA] = "thermometer", self.slow
                self.unexplained = self.moved(ETA)
        elif signs.show_a_thermometer(has_fuel=FUEL in self.references):
            self.suspect = "thermometer"
        elif signs.has_head_moved() and signs.is_quiet(ETA, beside=HEAD):
            self.suspect = "flow-meter"
        elif self._fuel_fits_a_gauge(errors):
            self.suspect = "pressure-gauge"
            self.references |= {
                name: self.when_clean[name] for name in moved if name in self.when_clean
            }
        elif signs.has_head_moved() and moved[ETA] / moved[HEAD] > _AGREES:
            levels = {name: self.levels[name].value for name in (ETA, HEAD)}
            # No machine betters its baseline by itself.
            if min(moved[HEAD], levels[HEAD]) > signs.least(HEAD) / 2:
                self.suspect = "pressure-gauge"
            else:
                self.references |= levels
                self.shows_wear, self.untested = moved[HEAD] < 0, 0.0
        if self.suspect != "thermometer":
            self.fuel_gain = 0.0
        elif FUEL in moved:
            self.fuel_gain = max(self.fuel_gain, moved[FUEL] - errors[FUEL])


class _Signs(NamedTuple):
    """How far each coefficient that is known has moved from its reference, and its error."""

    moved: dict[str, float]
    errors: dict[str, float]
    untested: float = 0.0

    @property
    def unexplained(self) -> float:
        eta = self.moved[ETA]
        return eta - sorted((0.0, self.moved.get(HEAD, 0.0), eta))[1]

    def least(self, name: str) -> float:
        return max(_MOVED[name], _MOVED_ERRORS * self.errors[name])

    def has_head_moved(self) -> bool:
        return HEAD in self.moved and abs(self.moved[HEAD]) > self.least(HEAD)

    def is_quiet(self, name: str, beside: str) -> bool:
        most = _AGREES * abs(self.moved[beside])
        return name in self.moved and abs(self.moved[name]) + self.errors[name] < most

    def fuel_objects(self) -> bool:
        tested = self.unexplained - self.untested
        if FUEL not in self.moved or min(abs(tested), abs(self.unexplained)) <= self.least(ETA):
            return False
        against = -self.moved[FUEL] * math.copysign(1, tested)
        return against > _AGREES * abs(tested) + 2 * self.errors[FUEL]

    def fuel_bears_out(self, gain: float) -> bool:
        """The power of a loss has been burnt for, and no dirt stands in for it."""
        lost = self.untested - self.unexplained
        if FUEL not in self.moved or lost <= self.least(ETA):
            return False
        return max(gain, abs(self.moved[FUEL]) + self.errors[FUEL]) < _OF_WEAR * lost

    def show_a_thermometer(self, *, has_fuel: bool) -> bool:
        if abs(self.unexplained) <= self.least(ETA):
            return False
        # A loss is left to the fuel, even while that is missing, but no machine mends itself.
        goes_by_head = self.moved[ETA] > 0 or not has_fuel
        return self.fuel_objects() or (goes_by_head and self.is_quiet(HEAD, beside=ETA))

    def clear(self, suspect: Suspect, *, has_head: bool) -> bool:
        if HEAD not in self.moved and has_head:
            return False
        if suspect == "thermometer":
            least = _SUDDEN if self.moved.keys() == {ETA} else self.least(ETA)
            return abs(self.unexplained) < least / 2
        if suspect == "pressure-gauge":
            return all(abs(self.moved.get(n, 0.0)) < _MOVED[n] / 2 for n in (ETA, HEAD))
        head = self.moved[HEAD]
        return abs(head) < self.least(HEAD) / 2 or self.moved[ETA] / head > 2 * _AGREES
