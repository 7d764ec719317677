"""Gathers a section's signals into the moments at which its gas can be balanced.

A moment waits for the slowest of the pressures and flows, and each flow is summed at its own pace.
A value that is sent by exception is not waited for: it stands.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import mul

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.contracts.measures import table
from gasward.gas.blends import gas_like
from gasward.sections.maths.leak.balance import Moment
from gasward.sections.rules.described_line import DescribedLine
from gasward.unit.facts import NEVER
from gasward.unit.held import HeldValues

PRESSURES, METERS = ("p_in", "p_out"), ("flow", "flow_out")
VALUE_LIFE_S = 600.0
GRID_S = 60.0
# An offtake that is read less often than this stands from one value to the next.
SLOWEST_OFFTAKE_S = 3 * SECONDS_PER_HOUR
MOST_PA, MOST_M3_S = 3.5e7, 1e6
# A pressure that has moved less than this share may be a collector's sign of life.
_STEADY_SHARE = 0.001
_FIRST_DEADBAND_SHARE, _DEADBAND_PACE = 0.012, 1.15


class Readings(msgspec.Struct):
    # The last value of each signal, in SI, with its time.
    values: dict[str, tuple[float, float]] = {}
    newest_s: float = NEVER
    sampled_s: float = NEVER
    unsampled: bool = False
    # By flow, the gas from the last moment to the flow's last value.
    volumes_m3: dict[str, float] = {}
    # The last step of each signal that has come out of step with the others.
    steps: dict[str, float] = {}
    # The usual step of each pressure and flow that is sent by exception.
    deadbands: dict[str, float] = {}


class Moments:
    def __init__(self, line: DescribedLine) -> None:
        self._line = line
        offtakes = dict.fromkeys((*line.offtake_signals, "offtake"))
        self.flows = (*METERS, *offtakes)
        self._required = (*PRESSURES, *METERS, *line.offtake_signals)
        self.needed = (*PRESSURES, *self.flows)
        gases = [name for name in ("relative_density", "hydrogen") if name in line.conversions]
        self._rare = (*line.valve_signals, *offtakes, *gases)
        meters = set(line.flow_signals) - set(self.flows)
        self.names = frozenset(line.conversions.keys() - meters - {"heating_value"})
        self._weighed = [name for name in self.flows if line.metered_as[name] != table.VOLUME_FLOW]
        kms = {each.signal: each.km / line.pipe.total_km for each in line.pipe.offtakes}
        self._shares = {"flow": 0.0, "flow_out": 1.0, "offtake": 0.5, **kms}

    def take(
        self,
        held: HeldValues,
        readings: Readings,
        time_s: float,
        signals: dict[str, float],
    ) -> Iterator[float]:
        """Gives the time of each moment that is now complete, to be had from `moment` at once."""
        values = readings.values
        standing = () if held.steps else [n for n in self.needed if held.is_on_change(n, time_s)]
        if time_s > readings.newest_s and (standing or readings.unsampled):
            times_s = self._grid(held, readings, time_s) if standing else (readings.newest_s,)
            for at_s in times_s:
                if self.awaited(held, readings, at_s, by_exception=bool(standing)):
                    break
                yield at_s
        heard, volumes_m3 = 0, readings.volumes_m3
        for name, value in self._line.all_in_si(signals).items():
            if name not in self.names:
                continue
            heard += 1
            before = values.get(name)
            values[name] = (value, time_s)
            if before and name in self.flows:
                # A value that is sent by exception held until now; a sampled one moved evenly.
                mean = before[0] if name in standing else (before[0] + value) / 2
                volumes_m3[name] = volumes_m3.get(name, 0.0) + mean * (time_s - before[1])
            if before and not held.steps:
                self._note_step(readings, name, abs(value - before[0]), stands=name in standing)
        if not heard or time_s <= readings.sampled_s:
            return
        readings.newest_s, readings.unsampled = max(time_s, readings.newest_s), True
        # Whatever came with the last moment is expected with this one.
        sampled_s = readings.sampled_s
        is_whole = heard == len(values) or not any(
            sampled_s <= at_s < time_s for _, at_s in values.values()
        )
        if is_whole and not standing and not self.awaited(held, readings, time_s):
            yield time_s

    def keep_last(self, readings: Readings, time_s: float, signals: dict[str, float]) -> None:
        """Until the outlet's meter first reports. What is sent on change may not come again."""
        if not signals.keys().isdisjoint(self._rare):
            rare = {name: signals[name] for name in self._rare if name in signals}
            readings.values |= {n: (v, time_s) for n, v in self._line.all_in_si(rare).items()}

    def shut(self, readings: Readings) -> list[str]:
        known = readings.values
        return [name for name in self._line.valve_signals if name in known and known[name][0] < 0.5]

    def awaited(
        self, held: HeldValues, readings: Readings, at_s: float, *, by_exception: bool = False
    ) -> str | None:
        """A signal without which no moment can be had at this time."""
        oldest_s = max(readings.sampled_s, at_s - VALUE_LIFE_S)
        for name in self.needed:
            known = readings.values.get(name)
            if known is None:
                if name in self._required:
                    return name
            elif known[1] <= oldest_s and not self._stands(
                held, readings, name, at_s, by_exception
            ):
                return name
        return None

    def hindrance(self, held: HeldValues, readings: Readings, now_s: float) -> str:
        """Why there has been no moment of late."""
        for name in PRESSURES:
            known = readings.values.get(name)
            if known and not 1 < known[0] < MOST_PA:
                return f"`{name}` is beyond any line's pressure: check its `unit:`"
        for name in self._required:
            if name not in readings.values and held.standing(name):
                return f"no usable `{name}`: check its `unit:`"
        # The last reading's own moment is no longer awaited.
        late = self.awaited(held, msgspec.structs.replace(readings, sampled_s=NEVER), now_s)
        return f"no recent `{late}`" if late else "no usable readings"

    def moment(
        self, readings: Readings, at_s: float, make_up_at: Callable[[float], list[float]]
    ) -> Moment | None:
        """None for what no line could show. `make_up_at` tells the gas at a share of the length."""
        line, values, volumes_m3 = self._line, readings.values, readings.volumes_m3
        flows, passed_m3 = [], []
        for name in self.flows:
            if known := values.get(name):
                ahead_m3 = known[0] * (at_s - known[1])
                flows.append(known[0])
                passed_m3.append(volumes_m3.get(name, 0.0) + ahead_m3)
                volumes_m3[name] = -ahead_m3
        readings.sampled_s, readings.unsampled = at_s, False
        now = {name: known[0] for name, known in values.items()}
        layout, inlet_pa, outlet_pa = line.layout(now), now["p_in"], now["p_out"]
        if layout is None or not (1 < inlet_pa < MOST_PA and 1 < outlet_pa < MOST_PA):
            return None
        if sum(map(abs, flows)) > MOST_M3_S:
            return None
        make_up = None
        if "relative_density" in now or "hydrogen" in now:
            gas = line.gas_now(now)
            make_up = (gas.relative_density, gas.share("hydrogen"))
            if self._weighed:
                factors = [self._factor(n, make_up, make_up_at) for n in self.flows if n in now]
                flows, passed_m3 = [*map(mul, flows, factors)], [*map(mul, passed_m3, factors)]
        is_unplaced = len(flows) - len(METERS) > len(layout.offtakes_m)
        if is_unplaced:
            layout = replace(layout, offtakes_m=(*layout.offtakes_m, line.length_m / 2))
        deadbands = readings.deadbands
        blur_pa = deadbands.get("p_in", 0.0) + deadbands.get("p_out", 0.0) if deadbands else 0.0
        outlet_k, ground_k = now.get("t_out"), now.get("t_ground")
        return Moment(
            at_s,
            layout,
            inlet_pa,
            outlet_pa,
            flows[0],
            sum(flows[1:]),
            passed_m3[0],
            sum(passed_m3[1:]),
            tuple(flows[2:]),
            now.get("t_in") or outlet_k or line.assumed_k,
            outlet_k,
            ground_k,
            make_up,
            sum(deadbands.values()) - blur_pa,
            blur_pa,
            is_unplaced,
            bool(self._weighed),
            "t_in" in now,
        )

    def _factor(
        self,
        name: str,
        entering: tuple[float, float],
        make_up_at: Callable[[float], list[float]],
    ) -> float:
        """The volume of the gas at this meter, for a cubic metre of the gas as described."""
        line = self._line
        density, hydrogen = make_up_at(self._shares[name]) or entering
        gas = gas_like(line.gas, round(density, 4), round(hydrogen, 4))
        return line.standard_m3_s(name, {name: 1.0}, gas)

    def _note_step(self, readings: Readings, name: str, step: float, *, stands: bool) -> None:
        deadbands = readings.deadbands
        if name in self.needed:
            readings.steps[name] = step
        if not stands:
            deadbands.pop(name, None)
        elif step and name in self.needed:
            first = min(step, _FIRST_DEADBAND_SHARE * abs(readings.values[name][0]))
            usual = deadbands.get(name) or first
            deadbands[name] = usual * _DEADBAND_PACE ** (1 if step > usual else -1)

    def _stands(
        self, held: HeldValues, readings: Readings, name: str, at_s: float, by_exception: bool
    ) -> bool:
        """Whether a value serves though it is not of this moment."""
        entry, (value, time_s) = held.standing(name), readings.values[name]
        if entry is None:
            return False
        if held.is_on_change(name, at_s):
            return True
        if name not in PRESSURES + METERS and entry.period_s > SLOWEST_OFFTAKE_S:
            return True
        if at_s - time_s > 1.5 * entry.period_s:
            return False
        steady = _STEADY_SHARE * value if by_exception and name in PRESSURES else 0.0
        is_heartbeat = by_exception and readings.steps.get(name, math.inf) <= steady
        return is_heartbeat or time_s > readings.sampled_s

    def _grid(self, held: HeldValues, readings: Readings, time_s: float) -> list[float]:
        """The even times, up to this one, at which a collector that polls would have read."""
        from_s = max(readings.newest_s, readings.sampled_s + GRID_S / 2)
        habits_s = [e.longest_s for n in self.needed if (e := held.by_name.get(n)) and e.longest_s]
        # Past the habit of its busiest signal, the line was not steady but unheard.
        if time_s - from_s > min(2 * max(VALUE_LIFE_S, min(habits_s, default=0)), SECONDS_PER_DAY):
            return []
        return [GRID_S * n for n in range(math.ceil(from_s / GRID_S), math.ceil(time_s / GRID_S))]
