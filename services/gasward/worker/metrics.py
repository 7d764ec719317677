"""Every metric of the worker."""

import heapq
import math
from collections import Counter as Tally
from collections.abc import Iterator, Mapping
from typing import NamedTuple, get_args

from aiokafka import TopicPartition
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Info, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from gasward import __version__
from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.contracts.outputs import Evidence, Prognosis, Rejected, RejectionCause, Severity
from gasward.unit.fold import Engine
from gasward.worker.defect_gauges import defect_gauges
from gasward.worker.early_warning_gauges import EarlyWarningGauges
from gasward.worker.performance_gauges import performance_gauges
from gasward.worker.signal_gauges import SignalGauges
from gasward.worker.storage_gauges import store_gauges, well_gauges

DEFAULT_UNIT_GAUGES = 1000
_BUCKETS_S = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600)
_SECTION_GAUGES = {
    "efficiency": "A section's hydraulic efficiency.",
    "efficiency_error": "One standard deviation of that efficiency.",
    "relative_efficiency": "That efficiency over the section's own when clean.",
}
_STATION_GAUGES = {
    "availability": ("gasward_station_availability_ratio", "The chance of full flow."),
    "productivity": ("gasward_station_productivity_ratio", "The share of planned flow."),
    "standby_left": ("gasward_station_standby_units", "Standby left; below 0, units short."),
}
_STOCK_GAUGES = {
    "on_hand": ("gasward_stock_on_hand", "Parts in the depot."),
    "on_order": ("gasward_stock_on_order", "Parts ordered and not yet received."),
    "needed": ("gasward_stock_needed", "Parts needed on hand and on order."),
    "cover_probability": (
        "gasward_stock_cover_ratio",
        "The chance that stock lasts the lead time.",
    ),
    "fill_rate": ("gasward_stock_fill_ratio", "The share of requests that the stock meets."),
    "overdue_quantity": ("gasward_stock_overdue", "Parts on orders that have lapsed."),
}


class Metrics:
    def __init__(self, unit_gauges: int = DEFAULT_UNIT_GAUGES) -> None:
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        Info("gasward_worker", "The worker's version.", registry=registry).info(
            {"version": __version__}
        )

        def counter(name: str, meaning: str, *labels: str) -> Counter:
            return Counter(name, meaning, labels, registry=registry)

        def histogram(name: str, meaning: str) -> Histogram:
            return Histogram(name, meaning, buckets=_BUCKETS_S, registry=registry)

        self.messages = counter("gasward_messages_total", "Input messages read.")
        self.input_warnings = counter("gasward_input_warnings_total", "Doubts logged of the input.")
        self.saved_bytes = counter("gasward_state_saved_bytes_total", "State written to Kafka.")
        self._bad_values = counter("gasward_bad_values_total", "Signal values dropped as bad.")
        self._faults = counter("gasward_rule_faults_total", "Times that a rule raised an error.")
        self._refolds = counter("gasward_refolds_total", "Times that a record was folded again.")
        events = counter("gasward_events_total", "Events, by outcome.", "outcome")
        self._events = {o: events.labels(o) for o in ("applied", "duplicate", "late", "rejected")}
        rejected = counter("gasward_rejected_total", "Rejections, by cause.", "cause")
        self._rejected = {cause: rejected.labels(cause) for cause in get_args(RejectionCause)}
        self.input_delay = histogram(
            "gasward_input_delay_seconds", "From a fetch's oldest message to its intake."
        )
        self.latency = histogram(
            "gasward_latency_seconds", "From the intake of a journal page to its outputs."
        )
        self._lag = Gauge(
            "gasward_lag_messages",
            "Messages not yet dealt with, in this worker's partitions.",
            ["topic"],
            registry=registry,
        )
        self.ready = Gauge("gasward_worker_ready", "1 while /readyz says so.", registry=registry)
        self.partitions = Gauge("gasward_partitions", "Journal partitions held.", registry=registry)
        self.recovery = Gauge(
            "gasward_recovery_seconds", "How long the last rebalance took.", registry=registry
        )
        self.rebuilding = Gauge(
            "gasward_partitions_rebuilding",
            "Partitions whose state is being read from the journal.",
            registry=registry,
        )
        self.writes_refused = Gauge(
            "gasward_writes_refused", "1 while the broker refuses a write.", registry=registry
        )
        self.settings = Info("gasward_settings", "Its fleet file and models.", registry=registry)
        self.other_settings = Gauge(
            "gasward_partitions_on_other_settings",
            "Partitions held that are judged by another worker's fleet file or models.",
            registry=registry,
        )
        self.reload_failed = Gauge(
            "gasward_reload_failed", "1 while the files on disk are refused.", registry=registry
        )
        self.units = UnitGauges(unit_gauges)
        registry.register(self.units)
        registry.register(SignalGauges(self.units.engines))
        registry.register(EarlyWarningGauges(self.units.engines, unit_gauges))

    def count_rejected(self, rejected: Rejected, *, at_intake: bool = False) -> None:
        """The engine counts the events that it refuses. It also reports on some that it uses."""
        self._rejected[rejected.cause].inc()
        if at_intake and rejected.cause != "fault":
            self._events["rejected"].inc()

    def count_folded(self, events: int, counts: Tally[str]) -> None:
        """Take over the engine's counts, and clear them."""
        if counts:
            events -= counts["duplicate"] + counts["late"] + counts["refused"]
            self._events["duplicate"].inc(counts["duplicate"])
            self._events["late"].inc(counts["late"])
            self._events["rejected"].inc(counts["refused"])
            self._bad_values.inc(counts["bad_value"])
            self._faults.inc(counts["rule_fault"])
            self._refolds.inc(counts["refold"])
            counts.clear()
        self._events["applied"].inc(max(0, events))

    def set_lag(self, by_partition: Mapping[TopicPartition, int]) -> None:
        self._lag.clear()
        for partition, messages in by_partition.items():
            self._lag.labels(partition.topic).inc(messages)


class _Figures(NamedTuple):
    # The 5, 50 and 95 % quantiles.
    life_hours: tuple[float, ...]
    efficiency: float | None
    state: int | None
    performance: Evidence | None
    efficiency_error: float | None
    relative_efficiency: float | None


class UnitGauges(Collector):
    """What the units held by this worker look like at the moment of the scrape."""

    def __init__(self, most_units: int) -> None:
        # By partition.
        self.engines: dict[int, Engine] = {}
        self._most_units = most_units
        self._figures: dict[str, _Figures] = {}
        self._sites: dict[str, Prognosis] = {}
        self._well_healths: dict[str, float] = {}
        self._defects: dict[str, Evidence] = {}

    def knows(self, unit: str) -> bool:
        return unit in self._figures

    def note(self, prognosis: Prognosis) -> None:
        life = prognosis.rul_hours
        quantiles = (life.p05, life.p50, life.p95) if life else ()
        performance = prognosis.details.get("performance")
        self._figures[prognosis.unit] = _Figures(
            quantiles,
            prognosis.efficiency,
            prognosis.state,
            performance,
            prognosis.efficiency_error,
            prognosis.relative_efficiency,
        )
        if prognosis.type is None:
            self._sites[prognosis.unit] = prognosis
        elif (health := prognosis.details.get("well", {}).get("health")) is not None:
            self._well_healths[prognosis.unit] = health
        elif self._well_healths:
            self._well_healths.pop(prognosis.unit, None)
        self._defects.pop(prognosis.unit, None)
        if "defects" in prognosis.details:
            self._defects[prognosis.unit] = prognosis.details["defects"]

    def forget(self, units: set[str]) -> None:
        for unit in units:
            self._figures.pop(unit, None)
            self._sites.pop(unit, None)
            self._well_healths.pop(unit, None)
            self._defects.pop(unit, None)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield from self._totals()
        yield from self._per_unit()
        yield from self._per_site()
        yield well_gauges(self._well_healths, self._most_units)
        yield from store_gauges(self._sites)
        yield from defect_gauges(dict(sorted(self._defects.items())[: self._most_units]))

    def _totals(self) -> Iterator[GaugeMetricFamily]:
        statuses: Tally[str] = Tally(dict.fromkeys(("running", "failed"), 0))
        priorities: Tally[str] = Tally(dict.fromkeys("1234", 0))
        severities: Tally[str] = Tally(dict.fromkeys(get_args(Severity), 0))
        for live in (each for engine in self.engines.values() for each in engine.units.values()):
            statuses[live.unit.status] += 1
            for advisory in live.state.advisories.values():
                priorities[str(advisory.priority)] += not advisory.declined
            for alert in live.state.alerts.values():
                severities[alert.severity] += 1
        for name, meaning, label, tally in (
            ("gasward_units", "Units held, by status.", "status", statuses),
            ("gasward_open_advisories", "Open advisories, by priority.", "priority", priorities),
            ("gasward_firing_alerts", "Firing alerts, by severity.", "severity", severities),
        ):
            family = GaugeMetricFamily(name, meaning, labels=[label])
            for value, count in tally.items():
                family.add_metric([value], count)
            yield family

    def _per_unit(self) -> Iterator[GaugeMetricFamily]:
        life = GaugeMetricFamily(
            "gasward_remaining_life_seconds",
            "Remaining running time: its p05, p50 and p95.",
            labels=["unit", "bound"],
        )
        of_sections = {
            field: GaugeMetricFamily(f"gasward_{field}_ratio", meaning, labels=["unit"])
            for field, meaning in _SECTION_GAUGES.items()
        }
        state = GaugeMetricFamily("gasward_condition_state", "0 is the best.", labels=["unit"])
        shown = [item for item in self._figures.items() if item[1][:4] != ((), None, None, None)]
        chosen = heapq.nsmallest(self._most_units, shown, key=_urgency)
        for unit, figures in chosen:
            for bound, hours in zip(("p05", "p50", "p95"), figures.life_hours, strict=False):
                life.add_metric([unit, bound], hours * SECONDS_PER_HOUR)
            for field, family in of_sections.items():
                if (ratio := getattr(figures, field)) is not None:
                    family.add_metric([unit], ratio)
            if figures.state is not None:
                state.add_metric([unit], figures.state)
        yield from (life, *of_sections.values(), state)
        yield from performance_gauges(
            {u: each.performance for u, each in chosen if each.performance}
        )
        yield GaugeMetricFamily(
            "gasward_units_without_gauges",
            "Units left out of the per-unit gauges by their cap.",
            max(0, len(shown) - self._most_units),
        )

    def _per_site(self) -> Iterator[GaugeMetricFamily]:
        for field, (name, meaning) in _STATION_GAUGES.items():
            family = GaugeMetricFamily(name, meaning, labels=["station"])
            for site, prognosis in self._sites.items():
                if (value := prognosis.details.get("station", {}).get(field)) is not None:
                    family.add_metric([site], value)
            yield family
        for field, (name, meaning) in _STOCK_GAUGES.items():
            family = GaugeMetricFamily(name, meaning, labels=["depot", "part"])
            for site, prognosis in self._sites.items():
                for part, figures in prognosis.details.get("stock", {}).items():
                    if figures.get(field) is not None:
                        family.add_metric([site, part], figures[field])
            yield family


def _urgency(item: tuple[str, _Figures]) -> tuple[bool, float, str]:
    """Sections, which are few, and then the units with the least life left."""
    unit, figures = item
    return figures.efficiency is None, min(figures.life_hours, default=math.inf), unit
