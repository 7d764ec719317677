"""Dense readings of a line that flows on as it did, which only add to the open window's sums."""

from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.history import History
from gasward.sections.rules.measuring import LEAST_FLOW_M3_S
from gasward.sections.rules.sampling import MOST_M3_S, MOST_PA, NEEDED
from gasward.unit.calm import Calm
from gasward.unit.facts import Unit
from gasward.unit.record.cells import Floats


def calm(line: DescribedLine, unit: Unit, history: History) -> Calm | None:
    """Until the window ends, if the last reading was a whole sample and has joined it."""
    latest, windows, sent = history.latest, history.windows, unit.held.step_signals
    now_s, window, names = unit.time_s, windows.open, sent.keys() & line.conversions.keys()
    if window is None or latest.unsampled or latest.discarded or "efficiency" in sent:
        return None
    has_joined = (
        latest.sampled_s == latest.newest_s == windows.last_s == windows.trail.time_s == now_s
    )
    is_whole = {*NEEDED} <= names == latest.values.keys() <= window.sums.signals.keys()
    if not (has_joined and is_whole) or now_s < history.pigging.disturbed_until_s:
        return None
    is_onward, *are_open = windows.course
    bounds = {
        "p_in": (1.0, MOST_PA),
        "p_out": (1.0, MOST_PA),
        "flow": (LEAST_FLOW_M3_S, MOST_M3_S) if is_onward else (-MOST_M3_S, -LEAST_FLOW_M3_S),
    }
    for valve, is_open in zip(line.valve_signals, are_open, strict=True):
        bounds[valve] = (0.5, 1e9) if is_open else (-1e9, 0.5)
    return Calm(window.ends_s, [line.sent_range(name, *bounds.get(name, ())) for name in names])


def read_calm(
    line: DescribedLine, history: History, times_s: list[float], signals: list[str], sent: Floats
) -> None:
    latest, windows, last_s = history.latest, history.windows, times_s[-1]
    assert windows.open is not None
    names, values = line.table_in_si(signals, sent)
    for name, value in zip(names, values[-1].tolist(), strict=True):
        latest.values[name] = (value, last_s)
    windows.open.sums.add_many(times_s, names, values, windows.trail)
    latest.sampled_s = latest.newest_s = windows.last_s = windows.open.last_s = last_s
    windows.last_skipped = None
