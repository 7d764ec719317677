"""Gathers a section's signals, which may come one to a message, into samples of one moment."""

import math

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.sections.rules.described_line import TEMPERATURES, DescribedLine
from gasward.sections.settings.section import GAS_SIGNALS
from gasward.unit.facts import NEVER, Summary
from gasward.unit.held import HeldValues

NEEDED = ("p_in", "p_out", "flow")
VALUE_LIFE_S = 3600.0
# The ground and the gas are often read once a month, and a town's offtake once a day.
SLOW_LIFE_S, OFFTAKE_LIFE_S = 35 * SECONDS_PER_DAY, 26 * 3600.0
MOST_PA, MOST_M3_S = 1e8, 1e6
_SAMPLES_PER_LIFE = 10
_STEADY_SHARE = 0.002
_LONGEST_BRIDGED_S = SECONDS_PER_DAY


class Sample(msgspec.Struct):
    time_s: float
    # In SI. With no `flow` of its own, a section has the sum of its lines' meters.
    values: dict[str, float]
    # How much older the flow is than the outlet's pressure, or the other way round.
    lag_s: float = 0.0


class Latest(msgspec.Struct):
    """The last value of each signal, in SI, with its time."""

    values: dict[str, tuple[float, float]] = {}
    newest_s: float = NEVER
    sampled_s: float = NEVER
    unsampled: bool = False
    # Those whose last value was clearly not the one before.
    moving: list[str] = []
    # Those whose last value no instrument could show: that value as sent, with its time.
    discarded: dict[str, tuple[float, float]] = {}

    def note_step(self, name: str, value: float) -> None:
        has_moved = abs(value - self.values[name][0]) > _STEADY_SHARE * abs(value)
        if has_moved != (name in self.moving):
            self.moving = sorted({*self.moving} ^ {name})


class Sampler:
    """A sampled value stands in for the next for its life; one sent on change, while it is held."""

    def __init__(self, line: DescribedLine) -> None:
        self._line = line
        slow = (*TEMPERATURES, *GAS_SIGNALS)
        self._lives_s = {
            **dict.fromkeys(line.conversions, VALUE_LIFE_S),
            **dict.fromkeys(("offtake", *line.offtake_signals), OFFTAKE_LIFE_S),
            **{name: SLOW_LIFE_S for name in slow if name in line.conversions},
            **dict.fromkeys(line.valve_signals, math.inf),
        }
        self._lasting = frozenset((*slow, *line.valve_signals))
        self.names = tuple(self._lives_s)
        # Only the loss of a needed signal is worth an alert.
        self.optional_signals: dict[str, float | None] = {
            **{name: math.inf for name in self.names if name not in ("t_in", "t_out")},
            **dict.fromkeys(NEEDED),
        }

    def take(
        self,
        held: HeldValues,
        latest: Latest,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> list[Sample]:
        """A moment is complete when every signal has reported, or when one reports again."""
        values, samples = latest.values, []
        is_on_change = not held.steps and any(held.is_on_change(n, time_s) for n in NEEDED)
        if is_on_change:
            samples += self._on_grid(held, latest, time_s)
        elif latest.unsampled and time_s > latest.newest_s:
            repeats = (name for name in (*signals, *bad) if name in values)
            if any(values[name][1] > latest.sampled_s for name in repeats):
                samples += self._close(held, latest)
        for name in bad:
            if name not in self._lasting:
                values.pop(name, None)
        fresh = self._line.all_in_si(signals)
        if latest.discarded or len(fresh) < len(signals):
            for name in filter(self._lives_s.__contains__, signals):
                if name in fresh:
                    latest.discarded.pop(name, None)
                else:
                    latest.discarded[name] = (signals[name], time_s)
        if not held.steps:
            for name in (fresh.keys() & values.keys()) - self._lasting:
                latest.note_step(name, fresh[name])
        for name, value in fresh.items():
            values[name] = (value, time_s)
        heard = len(fresh)
        if not heard or time_s <= latest.sampled_s:
            return samples
        latest.newest_s, latest.unsampled = max(time_s, latest.newest_s), True
        if is_on_change:
            return samples
        # In the first moment there is no telling yet which signals this section has.
        is_known = latest.sampled_s > NEVER or heard > len(NEEDED)
        if is_known and heard == len(values) and _is_possible(fresh):
            latest.sampled_s, latest.unsampled = latest.newest_s, False
            samples.append(Sample(latest.newest_s, fresh))
        elif is_known and all(at_s == time_s for _, at_s in values.values()):
            samples += self._close(held, latest)
        return samples

    def effective(self, summary: Summary) -> dict[str, float]:
        """Values that stand for many: the flow equation is linear in the squares of some."""
        values = dict(summary.means)
        for name in values.keys() & {*NEEDED, "flow_out"}:
            factor, offset = self._line.conversions[name]
            mean, spread = values[name] * factor + offset, summary.spreads[name] * factor
            values[name] = (math.copysign(math.hypot(mean, spread), mean) - offset) / factor
        return values

    def sample(self, held: HeldValues, latest: Latest) -> Sample | None:
        """The newest moment, if all that is needed is recent and physically possible."""
        values = self.standing(held, latest)
        if not _is_possible(values):
            return None
        flow, outlet = latest.values.get("flow"), latest.values["p_out"]
        lag_s = abs(flow[1] - outlet[1]) if flow else 0.0
        if lag_s and any(held.is_on_change(name, latest.newest_s) for name in ("flow", "p_out")):
            lag_s = 0.0
        return Sample(latest.newest_s, values, lag_s)

    def standing(self, held: HeldValues, latest: Latest) -> dict[str, float]:
        now_s, lives_s = latest.newest_s, self._lives_s
        values = {
            name: value
            for name, (value, at_s) in latest.values.items()
            if now_s - at_s <= lives_s.get(name, -1) or self._stands(held, latest, name)
        }
        if "flow" not in values:
            self._line.add_total_flow(values)
        return values

    def _stands(self, held: HeldValues, latest: Latest, name: str) -> bool:
        """Whether a value is of use past its life. A slow sample of a moving signal is not."""
        entry = held.standing(name)
        if entry is None or name not in self._lives_s:
            return False
        is_heartbeat = name not in latest.moving and entry.is_awaited(latest.newest_s)
        return is_heartbeat or held.is_on_change(name, latest.newest_s)

    def _on_grid(self, held: HeldValues, latest: Latest, time_s: float) -> list[Sample]:
        """Samples of what stood until now, evenly spaced, as a polling collector would send."""
        from_s, step_s = max(latest.newest_s, latest.sampled_s), VALUE_LIFE_S / _SAMPLES_PER_LIFE
        habits_s = (entry.longest_s for n in NEEDED if (entry := held.by_name.get(n)))
        # Past the habit of its busiest signal, the line was not steady but unheard.
        bridged_s = max(2 * VALUE_LIFE_S, 2 * min(filter(None, habits_s), default=0.0))
        samples: list[Sample] = []
        if 0 < time_s - from_s <= min(bridged_s, _LONGEST_BRIDGED_S):
            for step in range(math.ceil(from_s / step_s), math.ceil(time_s / step_s)):
                if step * step_s > latest.sampled_s:
                    latest.newest_s = step * step_s
                    samples += self._close(held, latest)
        latest.newest_s, latest.unsampled = max(time_s, from_s), True
        return samples

    def _close(self, held: HeldValues, latest: Latest) -> list[Sample]:
        sample = self.sample(held, latest)
        if sample is None:
            return []
        latest.sampled_s, latest.unsampled = latest.newest_s, False
        return [sample]


def _is_possible(values: dict[str, float]) -> bool:
    return (
        1 < values.get("p_in", 0) < MOST_PA
        and 1 < values.get("p_out", 0) < MOST_PA
        and abs(values.get("flow", math.inf)) < MOST_M3_S
    )
