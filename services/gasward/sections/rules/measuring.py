"""From the means of a section's signals to its efficiency, or to why it has none."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from gasward.gas.properties import NoStateError
from gasward.sections.maths.efficiency import Figure, Flow, Span, figure_of
from gasward.sections.maths.fouling import NO_ERRORS, Errors
from gasward.sections.rules.described_line import DescribedLine, is_open

PLAUSIBLE_EFFICIENCY = (0.3, 2.0)
PLAUSIBLE_PA = (5e4, 35e6)
LEAST_FLOW_M3_S = 1e-3
# With a wider error, the figure could not tell a clean line from a blocked one.
MOST_DUTY_ERROR = 0.2
_VALVE_SETTLED = 0.02
_NO_FLOW = Flow(0.0)
# Each cause for which readings are left out, in words.
CAUSES = {
    "unsteady flow": "the flow has swung too much",
    "too few readings": "too many readings are missing",
    "missing signals": "the section must report `p_in`, `p_out` and `flow`, or `efficiency`",
    "missing offtake": "an offtake's signal is missing, and so is `flow_out`",
    "too little flow": "there is no flow",
    "too little drop": "the pressure drop is within the errors of the gauges; see `pipe.accuracy`",
    "against the pressures": "the flow runs against the drop; check the gauges and `rise_m`",
    "shut": "the valves' signals show no open line, or a changing line-up",
    "out of range": "the readings are outside the flow equation's range; check their units",
    "implausible efficiency": "it comes out beyond 0.3 to 2; check `pipe` and the units",
    "no pipe": "pressures give none until the section has a `pipe` in the fleet file",
    "pig in the line": "a pig is in the line",
    "not running": "the section is not running",
    "before the cleaning": "there is no reading since the cleaning",
}


class Measured(NamedTuple):
    """Stored by position, so a new field goes last."""

    began_s: float
    time_s: float
    efficiency: float
    # None for an efficiency that the section reports.
    speed_m_s: float | None
    errors: Errors = NO_ERRORS
    flow_m3_s: float | None = None
    # How many windows it is the mean of.
    windows: int = 1
    # For each line with a meter of its own: its efficiency over the joint one.
    lines: dict[str, float] | None = None


def is_plausible(efficiency: float) -> bool:
    """Anything else is a fault of the data, and is left out rather than clipped."""
    return PLAUSIBLE_EFFICIENCY[0] <= efficiency <= PLAUSIBLE_EFFICIENCY[1]


def measure(
    line: DescribedLine,
    times_s: tuple[float, float],
    means: Mapping[str, float],
    spreads: Mapping[str, float],
    rises_pa_s: tuple[float, float] = (0.0, 0.0),
    lag_error_m3_s: float = 0.0,
) -> Measured | str:
    """The figure, or a key of `CAUSES`."""
    layout, gas, accuracy = line.layout(means), line.gas_now(means), line.pipe.accuracy
    valves, offtakes = line.valve_signals, line.offtake_signals
    if layout is None or (valves and any(_is_moving(means.get(name, 0.0)) for name in valves)):
        return "shut"
    if offtakes and "flow_out" not in means and any(name not in means for name in offtakes):
        return "missing offtake"
    inlet_pa = math.hypot(means["p_in"], spreads.get("p_in", 0.0))
    outlet_pa = math.hypot(means["p_out"], spreads.get("p_out", 0.0))
    least_pa, most_pa = PLAUSIBLE_PA
    if not (least_pa < inlet_pa < most_pa and least_pa < outlet_pa < most_pa):
        return "out of range"
    flows = {}
    for name in line.flow_signals:
        if name in means:
            mean = line.standard_m3_s(name, means, gas)
            flows[name] = Flow(mean, spreads.get(name, 0.0) * (mean / means[name] if mean else 1.0))
    span = Span(
        (inlet_pa, outlet_pa),
        line.temperatures(means),
        flows["flow"],
        flows.get("flow_out"),
        tuple(flows.get(name, _NO_FLOW).mean for name in offtakes) if offtakes else (),
        0.0 if "offtake" in offtakes else flows.get("offtake", _NO_FLOW).mean,
        rises_pa_s,
    )
    try:
        figure = figure_of(layout, gas, span, accuracy.pressure, accuracy.flow)
    except NoStateError:
        return "out of range"
    if figure.duty_error > MOST_DUTY_ERROR:
        return "too little drop"
    if figure.efficiency is None:
        return "against the pressures"
    if not is_plausible(figure.efficiency):
        return "implausible efficiency"
    by_lag = 2 * lag_error_m3_s / means["flow"] if lag_error_m3_s else 0.0
    errors = Errors(figure.duty_error, figure.steady_error, math.hypot(figure.swing_error, by_lag))
    lines = (_metered_lines(line, means, flows, figure) or None) if line.has_meters else None
    return Measured(
        *times_s, figure.efficiency, figure.speed_m_s, errors, figure.flow_m3_s, 1, lines
    )


def _is_moving(valve: float) -> bool:
    return _VALVE_SETTLED < valve < 1 - _VALVE_SETTLED


def _metered_lines(
    line: DescribedLine, means: Mapping[str, float], flows: Mapping[str, Flow], figure: Figure
) -> dict[str, float]:
    """Lines side by side share their pressures, so each is as efficient as its share is large."""
    ratios: dict[str, float] = {}
    for index, segment in enumerate(line.route):
        opened = {name: each for name, each in segment.lines.items() if is_open(each, means)}
        carried = {
            name: flows[ln.flow].mean for name, ln in opened.items() if ln.flow and ln.flow in flows
        }
        if not carried or index not in figure.stretches:
            continue
        total, shares = figure.stretches[index]
        unmetered = [name for name in opened if name not in carried]
        if len(unmetered) == 1:
            carried[unmetered[0]] = total - sum(carried.values())
        elif not unmetered:
            total = sum(carried.values())
        for name, share in zip(opened, shares, strict=True):
            if name in carried and total:
                ratios.setdefault(name, carried[name] / total / share)
    return ratios
