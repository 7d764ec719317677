"""A pig's run: where it is, when it arrives, and whether it is overdue or off its speed."""

import math
from collections.abc import Iterable
from typing import Self

import msgspec

from gasward.contracts.events import BaseEvent
from gasward.contracts.events.section import PigLaunch, PigMarker, PigReceipt
from gasward.contracts.instants import format_instant
from gasward.contracts.outputs import Evidence
from gasward.fleet import SettingError, UnitSettings
from gasward.sections.maths.pig import PigRun
from gasward.sections.maths.stuck_pig import Place
from gasward.sections.rules.basis import basis_of
from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.pig_gas import COUNTED, GasCount, line_now
from gasward.sections.rules.pigging import Pigging
from gasward.sections.settings.pipe import Pipe
from gasward.unit.calm import Calm, CalmReader
from gasward.unit.facts import NEVER, PlacedEvent, Setup, Summary, Unit
from gasward.unit.findings import Alarm, Assessment, Effect, Unused
from gasward.unit.record.cells import Floats
from gasward.unit.rule import JUDGE_NOW, NO_NEWS, ROUTINE_FACTS, Fact

REPORT_S = 300.0
SPEED_HOLD_S = 600.0
SPEED_DEADBAND = 0.05


class Tracking(msgspec.Struct):
    signals: dict[str, float] = {}
    flow_s: float = NEVER
    pigging: Pigging = msgspec.field(default_factory=Pigging)
    run: PigRun | None = None
    report_by_s: float = NEVER
    off_speed_since_s: float | None = None
    off_speed_m_s: float | None = None
    count: GasCount | None = None
    # When each signal that the count needs was last heard, during a run.
    heard_s: dict[str, float] = {}


class PigRule(CalmReader[Tracking]):
    name = "pig"
    memory_type = Tracking
    passes_over = ROUTINE_FACTS

    def __init__(self, settings: UnitSettings, pipe: Pipe) -> None:
        self._settings, self._line = settings.pig, DescribedLine(settings, pipe)
        self._is_all_metered = settings.leak.enabled
        self.memory_basis = basis_of(settings)
        if any(km > pipe.total_km for km in settings.pig.markers_km):
            raise SettingError(
                ("pig", "markers_km"),
                f"a marker lies beyond the section's {pipe.total_km:g} km. Count from its inlet.",
            )

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        settings = setup.settings
        return (
            cls(settings, settings.pipe) if settings.kind == "section" and settings.pipe else None
        )

    def describe(self) -> Iterable[str]:
        settings = self._settings
        yield f"A pig should run at {settings.min_speed_m_s:g} to {settings.max_speed_m_s:g} m/s."

    def take(self, unit: Unit, memory: Tracking, fact: Fact) -> Iterable[Effect]:
        match fact:
            case PlacedEvent(event=PigMarker() as marker) if _lacks_launch(memory, marker):
                yield Unused(
                    f"no pig was in {unit.name} then; this counts once its pig-launch is sent"
                )
            case PlacedEvent():
                self._take_event(memory, fact.event)
            case Summary():
                self.read(unit, memory, fact.last_s, fact.means, ())

    def read(
        self,
        unit: Unit,
        memory: Tracking,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        self._keep(memory, signals)
        meters = self._line.inlet_meters
        meter = meters[0] if meters and "flow" not in memory.signals else "flow"
        if meter in signals or unit.held.is_on_change(meter, time_s):
            memory.flow_s = time_s
        run = memory.run
        if run is None or time_s < run.launched:
            return NO_NEWS
        for name in COUNTED:
            if name in signals or unit.held.is_on_change(name, time_s):
                memory.heard_s[name] = time_s
        self._follow(memory, run)
        if time_s < memory.report_by_s or not memory.pigging.disturbs(time_s):
            return NO_NEWS
        memory.report_by_s = time_s + REPORT_S
        return JUDGE_NOW

    def calm(self, unit: Unit, memory: Tracking) -> Calm | None:
        is_idle = memory.run is None and "flow" in unit.held.step_signals
        return Calm(math.inf) if is_idle else None

    def read_calm(
        self, memory: Tracking, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        self._keep(memory, dict(zip(signals, values[-1].tolist(), strict=True)))
        memory.flow_s = times_s[-1]

    def _keep(self, memory: Tracking, signals: dict[str, float]) -> None:
        """Between runs, only what a launch would need."""
        kept, known = memory.signals, self._line.conversions
        for name, value in signals.items():
            if name in known:
                kept[name] = value

    def assess(self, unit: Unit, memory: Tracking, assessment: Assessment) -> None:
        if memory.run is not None:
            assessment.details["pig"] = self._figures(unit, memory, memory.run)

    def judge(self, unit: Unit, memory: Tracking, assessment: Assessment) -> Iterable[Alarm]:
        run, settings = memory.run, self._settings
        if run is None:
            return
        if run.is_overdue(unit.time_s, settings.min_speed_m_s):
            place = self._stuck_place(unit, memory, run)
            yield Alarm(
                "pig-overdue",
                "pig-overdue",
                "critical",
                f"The pig in {unit.name} is overdue between km {run.marker_m / 1000:g} and km "
                f"{run.next_marker_m / 1000:g}: no word of it for "
                f"{(unit.time_s - run.marker_time) / 60:.0f} minutes.{_in_words(place)}",
                evidence=self._figures(unit, memory, run),
                stage=repr(run.marker_m) + (" placed" if place else ""),
                recurs=False,
            )
        if memory.off_speed_m_s is not None:
            middle = (settings.min_speed_m_s + settings.max_speed_m_s) / 2
            side = "fast" if memory.off_speed_m_s > middle else "slow"
            yield Alarm(
                "pig-speed",
                "pig-speed",
                "warning",
                f"The pig in {unit.name} is too {side}: {memory.off_speed_m_s:.1f} m/s, outside "
                f"{settings.min_speed_m_s:g} to {settings.max_speed_m_s:g} m/s.",
                evidence=self._figures(unit, memory, run),
                stage=side,
            )

    def _take_event(self, memory: Tracking, event: BaseEvent) -> None:
        if not memory.pigging.take(event):
            return
        passed_m = memory.run.marker_m if memory.run else None
        if isinstance(event, PigLaunch | PigReceipt):
            memory.count = None
            memory.run = memory.off_speed_since_s = memory.off_speed_m_s = None
        if isinstance(event, PigLaunch):
            memory.run = PigRun.launch(event.time, self._next_marker_m(0.0))
        if isinstance(event, PigMarker) and memory.run:
            position_m = min(event.position_km * 1000, self._line.length_m)
            memory.run.pass_marker(event.time, position_m, self._next_marker_m(position_m))
        if memory.run:
            if memory.run.marker_m != passed_m:
                # The pig is known to move, so the line holds what its end pressures say.
                memory.count = None
            self._follow(memory, memory.run)

    def _next_marker_m(self, position_m: float) -> float:
        ahead = (km * 1000 for km in self._settings.markers_km if km * 1000 > position_m + 50)
        return next(ahead, self._line.length_m)

    def _follow(self, memory: Tracking, run: PigRun) -> None:
        settings, now = self._settings, line_now(self._line, memory.signals)
        if now is not None:
            profile = run.profile if memory.count else now.profile()
            if profile is not None:
                if memory.count is None:
                    memory.count = GasCount.begin(now, profile, max(memory.flow_s, run.marker_time))
                memory.count.add(now, memory.flow_s, memory.heard_s)
                flows_m3_s = [flow * settings.slip for flow in now.flows_m3_s]
                run.carry(memory.flow_s, profile, flows_m3_s, settings.min_speed_m_s)
        self._watch_speed(memory, run)

    def _stuck_place(self, unit: Unit, memory: Tracking, run: PigRun) -> Place | None:
        now, count = line_now(self._line, memory.signals), memory.count
        if not (now and count and run.profile and self._is_all_metered):
            return None
        place = count.place(now, run.profile, unit.time_s, self._line.pipe.accuracy.flow)
        if place is None or place.high_m < run.marker_m or place.low_m > run.next_marker_m:
            return None
        return Place(*(min(max(metres, run.marker_m), run.next_marker_m) for metres in place))

    def _watch_speed(self, memory: Tracking, run: PigRun) -> None:
        settings, now_s = self._settings, run.carried_to
        margin = 0.0 if memory.off_speed_m_s is None else SPEED_DEADBAND
        least, most = settings.min_speed_m_s * (1 + margin), settings.max_speed_m_s * (1 - margin)
        live, measured = run.live_speed_m_s(now_s), run.leg_speed_m_s
        if live is None or least <= live <= most:
            memory.off_speed_since_s = None
        elif memory.off_speed_since_s is None:
            memory.off_speed_since_s = now_s
        if now_s - (memory.off_speed_since_s or math.inf) >= SPEED_HOLD_S:
            memory.off_speed_m_s = live
        else:
            off = measured is not None and not least <= measured <= most
            memory.off_speed_m_s = measured if off else None

    def _figures(self, unit: Unit, memory: Tracking, run: PigRun) -> Evidence:
        overdue = run.is_overdue(unit.time_s, self._settings.min_speed_m_s)
        forecast = run.forecast(unit.time_s, self._line.length_m)
        arrival_s = None if overdue else forecast.arrival
        position_m = min(forecast.position_m, run.next_marker_m) if overdue else forecast.position_m
        stuck = {}
        if overdue and (place := self._stuck_place(unit, memory, run)):
            position_m = place.best_m
            stuck = {
                "from_km": round(place.low_m / 1000, 1),
                "to_km": round(place.high_m / 1000, 1),
            }
        return {
            "pig": memory.pigging.pig,
            "launched": format_instant(run.launched),
            "length_km": self._line.length_m / 1000,
            "position_km": round(position_m / 1000, 2),
            "speed_m_s": None if forecast.speed_m_s is None else round(forecast.speed_m_s, 2),
            "arrival": None if arrival_s is None else format_instant(round(arrival_s)),
            "basis": forecast.basis,
            "last_marker_km": run.marker_m / 1000,
            "next_marker_km": run.next_marker_m / 1000,
            "overdue": overdue,
            **stuck,
        }


def _in_words(place: Place | None) -> str:
    if place is None:
        return ""
    low, best, high = (f"km {metres / 1000:.1f}" for metres in place)
    return f" The gas in the line puts it near {best}, between {low} and {high}."


def _lacks_launch(memory: Tracking, marker: PigMarker) -> bool:
    # A late marker of a run that is over is no mistake.
    if marker.time <= memory.pigging.received_s:
        return False
    return memory.run is None or marker.time <= memory.run.launched
