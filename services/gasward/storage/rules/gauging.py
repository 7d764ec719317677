"""From a block of a well's readings to its rate and drive, or to why it gives none."""

from typing import NamedTuple

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import UnitSettings
from gasward.storage.maths.deliverability import drive
from gasward.storage.rules.described import DescribedWell, conversions
from gasward.storage.settings.learned import Direction
from gasward.storage.signals import BOTTOM, RESERVOIR, SIGNALS, WELLHEAD
from gasward.unit.facts import NEVER, Block

_LEAST_MPA = 0.1
# The best cavern wells give half of this, in thousand m3 a day.
_MOST_RATE = 30_000.0
_DRAWDOWN_IN_ERRORS = 10
# A shut well's meter may show so much of its usual rate.
_CREEP_SHARE = 0.025


class Flowing(NamedTuple):
    direction: Direction
    rate: float
    drive: float
    by_wellhead: bool


class Skipped(NamedTuple):
    # To follow "as".
    why: str
    # Someone must mend it: a value that cannot be, or one that does not come.
    is_impossible: bool = False
    is_lacking: bool = False


SHUT_IN = Skipped("it is shut in")


class Gauges:
    def __init__(self, settings: UnitSettings, well: DescribedWell) -> None:
        self._well, self.conversions = well, conversions(settings)
        self._stands_s = well.settings.stands_hours * SECONDS_PER_HOUR
        self._least_drawdown_mpa = _DRAWDOWN_IN_ERRORS * well.settings.gauge_error_mpa
        self._units = {
            name: (name in settings.signals and settings.signals[name].unit) or kind.default
            for name, kind in SIGNALS["well"].items()
        }

    def rate(self, block: Block) -> float | None:
        """Plants differ in which direction they count as negative, so the pressures tell that."""
        sent = block.means.get("rate")
        return None if sent is None else abs(sent) * self.conversions["rate"][0]

    def pressures_mpa(self, block: Block) -> tuple[float, float] | None:
        """The reservoir's and the flowing one, however old."""
        flowing = BOTTOM if BOTTOM in block.means else WELLHEAD
        if RESERVOIR not in block.means or flowing not in block.means:
            return None
        return self._mpa(block, RESERVOIR), self._mpa(block, flowing)

    def _mpa(self, block: Block, name: str) -> float:
        factor, offset = self.conversions[name]
        return block.means[name] * factor + offset

    def read(self, block: Block, read_s: dict[str, float], last_rate: float) -> Flowing | Skipped:
        """`read_s` has when each signal last came. `last_rate` is 0 if none has counted yet."""
        rate = self.rate(block)
        if rate is not None and rate <= _CREEP_SHARE * last_rate:
            return SHUT_IN
        oldest_s = block.time_s - self._stands_s
        fresh = {name for name in block.means if read_s.get(name, NEVER) >= oldest_s}
        flowing = WELLHEAD if WELLHEAD in fresh and BOTTOM not in fresh else BOTTOM
        lacking = [name for name in (RESERVOIR, flowing, "rate") if name not in fresh]
        if lacking or rate is None:
            hours = self._well.settings.stands_hours
            why = f"no new {' or '.join(lacking)} came within {hours:g} h of its other readings"
            return Skipped(why, is_lacking=True)
        pressures = []
        for name in (RESERVOIR, flowing):
            pressures.append(mpa := self._mpa(block, name))
            if not _LEAST_MPA <= mpa <= self._well.highest_mpa:
                return self._impossible_pressure(name, block.means[name], mpa)
        if rate > _MOST_RATE:
            return self.impossible_rate(block, "no well gives so much")
        reservoir, bottom = pressures
        is_injecting = bottom > reservoir
        tubing = self._well.column(bottom) if flowing == BOTTOM else None
        if (
            tubing
            and tubing.theta * rate**2 > (self._well.highest_mpa if is_injecting else bottom) ** 2
        ):
            return self.impossible_rate(block, "its tubing cannot pass so much")
        if flowing == WELLHEAD:
            column = self._well.column(wellhead := bottom)
            if column is None:
                why = f"{WELLHEAD} needs `well.tubing` in the fleet file, and no {BOTTOM} came"
                return Skipped(why, is_impossible=True)
            is_injecting = column.standing_mpa(wellhead) > reservoir
            bottom = column.bottom_mpa(wellhead, -rate if is_injecting else rate)
            if (bottom > reservoir) != is_injecting and (
                abs(bottom - reservoir) >= self._least_drawdown_mpa
            ):
                why = (
                    f"its tubing could not pass {rate:.4g} thousand m3 a day at these pressures. "
                    "Check `well.tubing` and the `unit` of each signal"
                )
                return Skipped(why, is_impossible=True)
        if abs(reservoir - bottom) < self._least_drawdown_mpa - 1e-9:
            return Skipped(
                f"its drawdown is under {self._least_drawdown_mpa:g} MPa, ten times the error of "
                "its gauges"
            )
        direction: Direction = "injection" if is_injecting else "withdrawal"
        return Flowing(direction, rate, drive(reservoir, bottom), flowing == WELLHEAD)

    def impossible_rate(self, block: Block, because: str) -> Skipped:
        why = (
            f"its rate is read as {block.means['rate']:.6g} {self._units['rate']}, and {because}. "
            "Check each signal's `unit`, and its baseline's `pressure_unit` and `rate_unit`"
        )
        return Skipped(why, is_impossible=True)

    def _impossible_pressure(self, name: str, sent: float, mpa: float) -> Skipped:
        why, highest = f"{name} is read as {sent:.6g} {self._units[name]}", self._well.highest_mpa
        if mpa < _LEAST_MPA:
            return Skipped(f"{why}, which is less than the air's", is_impossible=True)
        likely = "bar" if mpa / 10 <= highest else "psi or kPa"
        way_out = f"If it is in {likely}, say so with `unit` under `signals.{name}`"
        return Skipped(
            f"{why}, above the {highest:g} MPa of `well.highest_mpa`. {way_out}", is_impossible=True
        )
