"""The gauges of sections' defects, from their prognoses."""

from collections.abc import Iterator, Mapping

from prometheus_client.core import GaugeMetricFamily

from gasward.contracts.instants import parse_instant
from gasward.contracts.outputs import Evidence


def defect_gauges(units: Mapping[str, Evidence]) -> Iterator[GaugeMetricFamily]:
    def family(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"gasward_{name}", meaning, labels=["unit", *labels])

    defects = family("defects", "A section's known defects.", "state")
    digs = family("digs", "The digs that its defects call for, now or later.", "class")
    waiting = family("digs_waiting", "Digs that are due and have no advisory of their own yet.")
    safe = family("safe_pressure_pascals", "What its weakest defect allows, gauge.")
    next_run = family("next_inspection_timestamp_seconds", "When an inspection pig is due.")
    for unit, figures in units.items():
        defects.add_metric([unit, "unrepaired"], figures["known"] - figures["repaired"])
        for state in ("repaired", "unusable"):
            defects.add_metric([unit, state], figures[state])
        for name, count in figures["digs"].items():
            digs.add_metric([unit, name], count)
        waiting.add_metric([unit], figures["more_digs"])
        if figures["lowest_safe_mpa"] is not None:
            safe.add_metric([unit], figures["lowest_safe_mpa"] * 1e6)
        if figures["next_run"] is not None:
            next_run.add_metric([unit], parse_instant(figures["next_run"]))
    yield from (defects, digs, waiting, safe, next_run)
