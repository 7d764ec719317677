"""What a tight line would store between the two pressures that were measured at its ends.

The stored gas follows those pressures only after a lag of minutes to hours. It also shrinks and
swells with its temperature and its make-up. How a line sheds heat is not known, so the heat is
followed as if it were buried and as if it lay in water, and the balance learns the mix. Nor is
the weight of its wall, so the heat that the gas brings is also followed as if there were none.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from gasward.gas.properties import AIR_DENSITY_KG_M3, Gas
from gasward.sections.maths.leak.grid import CELLS, SHARES, Array, Grid, Holding, holding

LONGEST_STEP_SECONDS = 950.0
MOST_STEPS = 4
# Below this fall of squared pressure over the line (Pa2), friction is taken as linear in flow.
CREEP_PA2 = 1.6e11
SOLVED_PA, MOST_ROUNDS = 4e3, 4
# One wild reading must not take the model where gas has no properties.
LEAST_PA, COLDEST_K, HOTTEST_K = 1e4, 240.0, 370.0
GRAVITY_M_S2 = 9.81
BURIED_W_M2_K, IN_WATER_W_M2_K = 2.0, 30.0
# A steel wall of 1.2 % of the bore warms with the gas. This is per cubic metre of the pipe.
WALL_J_M3_K = 1.8e5
# The four temperatures at each node: buried, by the heat that the gas brings; buried, what
# compression and expansion add to that; in water, by both; and the first again with no wall.
_TRANSFERS_W_M2_K, _WALLS_J_M3_K, _IS_CARRIED, _IS_WORKED = np.array(
    [
        [BURIED_W_M2_K, WALL_J_M3_K, 1.0, 0.0],
        [BURIED_W_M2_K, WALL_J_M3_K, 0.0, 1.0],
        [IN_WATER_W_M2_K, WALL_J_M3_K, 1.0, 1.0],
        [BURIED_W_M2_K, 0.0, 1.0, 0.0],
    ]
).T[..., None]
_EVEN = np.ones(CELLS + 1)
_EVEN_AND_TILTED = np.array([_EVEN, 1 - 2 * SHARES])
_MIDWAY = np.array([0.5, 0.5, 0.5, 0.0])
_NOTHING = np.zeros(CELLS + 1)


class Conditions(NamedTuple):
    """What a line is given at one time."""

    inlet_pa: float
    outlet_pa: float
    entering_k: float
    ground_k: float
    offtakes_m3_s: tuple[float, ...] = ()
    # The relative density and the share of hydrogen of the gas that enters, if they are measured.
    make_up: tuple[float, float] | None = None


class Passage(NamedTuple):
    """Mean rates over one step, in standard m3/s."""

    stored: float  # by pressure alone
    tilt: float  # more of it near the inlet than near the outlet
    warming: float  # by each of the four temperatures
    compression: float
    in_water: float
    unwalled: float
    regassed: float  # by another gas taking the place of the one before
    through: float  # the mean of the flows at the two ends
    carried: float  # the even flow that would lose as much pressure


class Outlook(NamedTuple):
    """The line after a step."""

    pack_m3: float
    lag_seconds: float
    # By what share the pack grows with the relative density.
    per_density: float
    # The share of the pack that is in doubt, as a new gas has just entered or is about to leave.
    front: float
    # Each cell's resistance to a change of flow.
    resistances: Array
    # At each node of a buried line, by the heat that the gas has brought.
    carried_k: Array


@dataclass(slots=True)
class TightLine:
    """Steady flow is `conductance * sqrt(inlet^2 - outlet^2)`, for the gas as it is described."""

    pressures_pa: list[float]
    # These are `_packed`, with a row for each quantity.
    temperatures_k: bytes = b""
    make_up: bytes = b""
    # What each node took up in the last step other than by a change of its pressure.
    shrinking_m3_s: bytes = b""

    @classmethod
    def begin(
        cls, grid: Grid, gas: Gas, now: Conditions, flows_m3_s: tuple[float, float]
    ) -> "TightLine":
        """As if the line were storing evenly whatever its two meters differ by."""
        ends_pa = np.sqrt(now.inlet_pa**2 + (now.outlet_pa**2 - now.inlet_pa**2) * SHARES)
        held = holding(
            gas, ends_pa, now.ground_k * _EVEN, gas.relative_density, gas.share("hydrogen")
        )
        levels, shares = _resistance(grid, held, ends_pa, gas.relative_density)
        drawn = np.array(now.offtakes_m3_s) @ grid.offtakes
        stored = flows_m3_s[0] - flows_m3_s[1] - drawn.sum()
        flows = flows_m3_s[0] - np.cumsum(drawn + stored * grid.volumes_m3 / grid.volumes_m3.sum())
        falls = shares * flows[:-1] * np.abs(flows[:-1])
        whole = now.inlet_pa**2 - (now.outlet_pa * levels[-1]) ** 2
        is_one_way = abs(falls.sum()) > 0.9 * np.abs(falls).sum()
        falls = falls / falls.sum() if is_one_way else shares
        squares = now.inlet_pa**2 - whole * np.concatenate([[0.0], np.cumsum(falls)])
        return cls((np.sqrt(np.maximum(squares, LEAST_PA**2)) / levels).tolist())

    def make_up_at(self, share: float) -> list[float]:
        """The relative density and the hydrogen at this share of the length, if they are known."""
        return [float(row[round(share * CELLS)]) for row in _rows(self.make_up)]

    def follow(
        self,
        grid: Grid,
        gas: Gas,
        now: Conditions,
        seconds: float,
        conductance: float,
        gains: Array,
    ) -> tuple[Passage, Outlook]:
        """Move the ends to these pressures. `gains` weigh the storage and the temperatures."""
        pa = np.array(self.pressures_pa)
        if len(pa) != CELLS + 1:
            pa = np.sqrt(np.interp(SHARES, np.linspace(0, 1, len(pa)), pa**2))
        if now.make_up and not self.make_up:
            self.make_up = _packed(np.repeat(now.make_up, CELLS + 1))
        steps = min(MOST_STEPS, math.ceil(seconds / LONGEST_STEP_SECONDS))
        inlet_step, outlet_step = (now.inlet_pa - pa[0]) / steps, (now.outlet_pa - pa[-1]) / steps
        moved = inlet_step + (outlet_step - inlet_step) * SHARES
        terms, rates = _Terms.of(grid, gas, now, seconds / steps, conductance, gains), []
        for _ in range(steps):
            step = _Step(self, terms, pa, moved)
            rates.append(step.take())
            pa = step.pa
        self.pressures_pa = pa.tolist()
        return Passage(*[sum(each) / steps for each in zip(*rates, strict=True)]), step.outlook()


def _packed(rows: Array) -> bytes:
    return rows.astype("<f4").tobytes()


def _rows(packed: bytes) -> Array:
    return np.frombuffer(packed, "<f4").astype(np.float64).reshape(-1, CELLS + 1)


def _resistance(grid: Grid, held: Holding, pa: Array, density: float) -> tuple[Array, Array]:
    """What brings each pressure to the inlet's height, and each cell's share of the friction."""
    lightness, levels = pa / held.standard_m3, _EVEN
    if not grid.is_level:
        weight = GRAVITY_M_S2 * AIR_DENSITY_KG_M3 * density / lightness.item(CELLS // 2)
        levels = np.exp(weight * grid.heights_m)
        lightness *= levels * levels
    resistances = grid.resistances * (lightness[1:] + lightness[:-1])
    return levels, resistances / resistances.dot(_EVEN[1:])


class _Terms(NamedTuple):
    """What the steps of one move have in common."""

    grid: Grid
    gas: Gas
    now: Conditions
    seconds: float
    conductance: float
    storage_gain: float
    heat_gains: Array
    drawn_m3_s: Array
    # These have a row for each of the four temperatures.
    walls_w_k: Array
    losses_w_k: Array
    from_ground_w: Array
    entering_k: Array

    @classmethod
    def of(
        cls, grid: Grid, gas: Gas, now: Conditions, seconds: float, conductance: float, gains: Array
    ) -> "_Terms":
        drawn = np.array(now.offtakes_m3_s) @ grid.offtakes if now.offtakes_m3_s else _NOTHING
        walls, losses = _WALLS_J_M3_K * grid.volumes_m3 / seconds, _TRANSFERS_W_M2_K * grid.walls_m2
        heat = (
            walls,
            losses,
            _IS_CARRIED * losses * now.ground_k,
            _IS_CARRIED[:, 0] * now.entering_k,
        )
        return cls(grid, gas, now, seconds, conductance, gains.item(0), gains[1:], drawn, *heat)


class _Step:
    """One implicit step: first the pressures, then what the resulting flows carry."""

    def __init__(self, line: TightLine, terms: _Terms, before_pa: Array, moved_pa: Array) -> None:
        grid, gas, self.line, self.terms = terms.grid, terms.gas, line, terms
        self.before_pa, self.pa = before_pa, np.maximum(before_pa + moved_pa, LEAST_PA)
        self.make_up = _rows(line.make_up) if line.make_up else None
        density, hydrogen = described = gas.relative_density, gas.share("hydrogen")
        if self.make_up is not None:
            density, hydrogen = self.make_up.mean(axis=1).tolist()
        middle_pa = (before_pa + self.pa) * 0.5
        self.temperatures_k = _rows(line.temperatures_k)
        # For the gas's properties, midway between the buried line and the one in water.
        kelvin = (
            _MIDWAY.dot(self.temperatures_k) if line.temperatures_k else terms.now.ground_k * _EVEN
        )
        self.kelvin = np.minimum(np.maximum(kelvin, COLDEST_K), HOTTEST_K)
        self.held = held = holding(gas, middle_pa, self.kelvin, density, hydrogen)
        self.pack = held.standard_m3 * grid.volumes_m3
        self.pack_m3_s = self.pack / terms.seconds
        self.levels, self.shares = _resistance(grid, held, middle_pa, density)
        self.per_density = held.per_density.item(CELLS // 2)
        denser = self.per_density * (density - described[0])
        denser += held.per_hydrogen.item(CELLS // 2) * (hydrogen - described[1])
        # How much more of this gas than of the described one the same pressures drive.
        self.thickness = math.sqrt(described[0] / density * math.exp(denser))
        self.capacity = self.pack_m3_s * held.heat_j_m3_k + terms.walls_w_k
        self.staying = self.capacity + terms.losses_w_k
        self.storage = self.slopes = self.pack
        self.front = 0.0

    def take(self) -> tuple[float, ...]:
        held, line, terms = self.held, self.line, self.terms
        per_pa, per_k = self.pack_m3_s * held.per_pa, self.pack_m3_s * held.per_k
        shrinking = self.kelvin * held.per_k
        heat_per_pa = shrinking * terms.grid.volumes_m3 / -terms.seconds
        kept = per_k * heat_per_pa * terms.heat_gains.dot(_IS_WORKED / self.staying)
        self.storage = np.maximum(terms.storage_gain * per_pa + kept, per_pa * 0.25)
        taken = terms.drawn_m3_s
        if line.shrinking_m3_s:
            taken = taken + np.frombuffer(line.shrinking_m3_s, "<f4")
        flows = self._solve(terms.conductance * self.thickness, taken)
        risen_pa = self.pa - self.before_pa

        inflow = flows.item(0) + taken.item(0) + self.storage.item(0) * risen_pa.item(0)
        outflow = flows.item(-1) - taken.item(-1) - self.storage.item(-1) * risen_pa.item(-1)
        faces = np.concatenate(([inflow], flows, [outflow]))
        onward, backward = np.maximum(faces[:-1], 0.0), np.maximum(-faces[1:], 0.0)
        throttled = np.zeros(CELLS + 1)
        throttled[1:] = flows * (self.pa[:-1] - self.pa[1:])
        throttled *= (shrinking + 1.0) / held.standard_m3
        warmed = per_k * self._carry_heat(onward, backward, throttled, heat_per_pa * risen_pa)
        taken_up, regassed_m3_s = terms.heat_gains.dot(warmed) - kept * risen_pa, 0.0
        if self.make_up is not None:
            regassed = self._carry_gas(self.make_up, onward, backward)
            taken_up, regassed_m3_s = taken_up + regassed, float(regassed.dot(_EVEN))
        line.shrinking_m3_s = _packed(taken_up)
        squared = float(self.shares.dot(flows * np.abs(flows)))
        return (
            *_EVEN_AND_TILTED.dot(per_pa * risen_pa).tolist(),
            *warmed.dot(_EVEN).tolist(),
            regassed_m3_s,
            (inflow + outflow) / 2,
            math.copysign(math.sqrt(abs(squared)), squared),
        )

    def outlook(self) -> Outlook:
        resistances = 1 / self.slopes
        stiffness = 2 * float(resistances @ (1 / (self.pa[1:] + self.pa[:-1])))
        lag_seconds = stiffness * float(self.storage @ _EVEN) * self.terms.seconds / math.pi**2
        pack_m3 = float(self.pack @ _EVEN)
        carried_k = _rows(self.line.temperatures_k)[0]
        return Outlook(pack_m3, lag_seconds, self.per_density, self.front, resistances, carried_k)

    def _solve(self, conductance: float, taken: Array) -> Array:
        """Newton's method on the balance of each inner node. Gives the flow in each cell."""
        pa, levels, storage = self.pa, self.levels, self.storage[1:-1]
        inner_pa, before_pa, taken = pa[1:-1], self.before_pa[1:-1], taken[1:-1]
        for _ in range(MOST_ROUNDS):
            level_pa = pa * levels
            squares = level_pa * level_pa
            falls = (squares[:-1] - squares[1:]) / self.shares
            softened = np.hypot(falls, CREEP_PA2)
            secants = conductance / np.sqrt(softened)
            flows = secants * falls
            self.slopes = slopes = secants * (2.0 - np.square(falls / softened)) / self.shares
            pulls = level_pa * levels
            surplus = flows[:-1] - flows[1:] - (taken + storage * (inner_pa - before_pa))
            diagonal = storage + (slopes[:-1] + slopes[1:]) * pulls[1:-1]
            sides = -slopes[1:-1]
            change = _tridiagonal()(sides * pulls[1:-2], diagonal, sides * pulls[2:-1], surplus)[3]
            np.maximum(inner_pa + change, LEAST_PA, out=inner_pa)
            if change.dot(change) < CELLS * SOLVED_PA**2:
                break
        pulls[1:-1] *= change
        pulls[0] = pulls[-1] = 0.0
        return np.asarray(flows + slopes * (pulls[:-1] - pulls[1:]))

    def _carry_heat(
        self, onward: Array, backward: Array, throttled: Array, squeezed: Array
    ) -> Array:
        """Gives the rise of the four temperatures."""
        terms, heat_j_m3_k, before = self.terms, self.held.heat_j_m3_k, self.temperatures_k
        flowing = onward * heat_j_m3_k, backward * heat_j_m3_k, terms.entering_k
        if not len(before):
            before = _carried(
                terms.losses_w_k, terms.from_ground_w + _IS_WORKED * throttled, *flowing
            )
        sources = terms.from_ground_w + self.capacity * before + _IS_WORKED * (throttled + squeezed)
        after = _carried(self.staying, sources, *flowing)
        self.line.temperatures_k = _packed(after)
        return after - before

    def _carry_gas(self, before: Array, onward: Array, backward: Array) -> Array:
        """Gives what each node takes up as its gas changes."""
        held, staying = self.held, np.array([self.pack_m3_s] * 2)
        entering = np.array(self.terms.now.make_up or before[:, 0])
        after = _carried(staying, staying * before, onward, backward, entering)
        self.line.make_up = _packed(after)
        slopes = np.array([held.per_density, held.per_hydrogen])
        inside = after[:, [CELLS // 4, -CELLS // 4]]
        self.front = float(np.abs(slopes[:, CELLS // 2] @ (after[:, [0, -1]] - inside)).sum())
        return np.asarray(staying[0] * (slopes * (after - before)).sum(axis=0))


def _carried(
    staying: Array, sources: Array, onward: Array, backward: Array, entering: Array
) -> Array:
    """Solves `staying * x + inflow * (x - x upwind) = sources` for each row."""
    if at_inlet := onward.item(0):
        sources[:, 0] += at_inlet * entering
    if at_outlet := backward.item(-1):
        sources[:, -1] += at_outlet * entering
    below, above = np.zeros(staying.shape), np.zeros(staying.shape)
    below[:, 1:], above[:, :-1] = -onward[1:], -backward[:-1]
    diagonal = (staying + (onward + backward)).ravel()
    solved = _tridiagonal()(below.ravel()[1:], diagonal, above.ravel()[:-1], sources.ravel())[3]
    return solved.reshape(staying.shape)


@cache
def _tridiagonal() -> Callable[[Array, Array, Array, Array], tuple[Array, ...]]:
    # Here, so that a fleet with no line to balance never loads it.
    from scipy.linalg.lapack import dgtsv

    return dgtsv  # type: ignore[no-any-return]
