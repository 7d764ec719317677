"""A suspected leak, from the balance of a section's two flow meters."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import msgspec

from gasward.contracts.events import Calibration
from gasward.contracts.events.section import PigReceipt
from gasward.contracts.instants import SECONDS_PER_HOUR, format_instant
from gasward.contracts.outputs import Evidence, Severity
from gasward.fleet import UnitSettings
from gasward.sections.maths.leak.detector import LeakDetector, Suspicion
from gasward.sections.rules.basis import basis_of
from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.leak_readings import Moments, Readings
from gasward.sections.rules.pigging import Pigging
from gasward.sections.settings.pipe import Pipe
from gasward.unit.calm import Calm, CalmReader
from gasward.unit.facts import NEVER, PlacedEvent, Rebased, Setup, Unit, Withdrawn
from gasward.unit.findings import Alarm, Assessment
from gasward.unit.record.cells import Floats
from gasward.unit.rule import JUDGE_NOW, NO_NEWS, ROUTINE_FACTS, Fact

# The figures sharpen for hours. An alert is revised at these ages, and when its rate doubles.
REVISION_HOURS = (1.0, 3.0, 12.0)
GRAVE_SHARE = 0.1
# Warmer or lighter gas on its way through a line pushes out up to this much more than enters.
PASSING_SHARE = 0.025
# A suspicion dates from the start of a window, which may be before its first odd reading.
_ONSET_ERROR_S = 600.0
CAUSES = {
    "leak": "leak",
    "inlet": "leak near the inlet or meter fault",
    "outlet": "leak near the outlet or meter fault",
    "unplaced": "leak or meter fault",
}


class Told(msgspec.Struct):
    """What the control room was last told."""

    raised_s: float
    share: float
    milestones: int = 0
    revision: int = 0
    critical: bool = False
    may_be_gas: bool = False


class Watch(msgspec.Struct):
    latest: Readings = msgspec.field(default_factory=Readings)
    pigging: Pigging = msgspec.field(default_factory=Pigging)
    detector: LeakDetector | None = None
    told: Told | None = None
    mended_s: float = NEVER
    # The valves that are shut.
    shut: list[str] = []


class LeakRule(CalmReader[Watch]):
    name = "leak"
    kept_fields = ("latest", "detector", "told", "mended_s", "shut")
    memory_type = Watch
    passes_over = ROUTINE_FACTS

    def __init__(self, settings: UnitSettings, pipe: Pipe) -> None:
        self._line, self._ignored = DescribedLine(settings, pipe), settings.leak.ignore_below
        self._moments = Moments(self._line)
        self.optional_signals = dict.fromkeys(self._moments.needed)
        self.memory_basis = basis_of(settings)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        settings = setup.settings
        if settings.kind == "section" and settings.pipe and settings.leak.enabled:
            return cls(settings, settings.pipe)
        return None

    def describe(self) -> Iterable[str]:
        yield "Leaks are watched for once `flow_out` is reported."

    def read(
        self,
        unit: Unit,
        memory: Watch,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        readings, moments = memory.latest, self._moments
        if memory.detector is None:
            if "flow_out" not in signals:
                moments.keep_last(readings, time_s, signals)
                return NO_NEWS
            memory.detector = LeakDetector()
        detector, news = memory.detector, NO_NEWS
        for at_s in moments.take(unit.held, readings, time_s, signals):
            if (shut := moments.shut(readings)) != memory.shut:
                memory.shut = shut
                detector.change_line_up()
            moment = moments.moment(readings, at_s, detector.make_up_at)
            if moment is None or self._why_paused(unit, memory, at_s):
                detector.pause()
            elif detector.add(self._line.gas, moment, self._ignored) and _has_news(
                memory, detector.suspicion, at_s
            ):
                news = JUDGE_NOW
        return news

    def calm(self, unit: Unit, memory: Watch) -> Calm | None:
        is_idle = memory.detector is None and "flow_out" not in unit.held.step_signals
        return Calm(math.inf) if is_idle else None

    def read_calm(
        self, memory: Watch, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        last = dict(zip(signals, values[-1].tolist(), strict=True))
        self._moments.keep_last(memory.latest, times_s[-1], last)

    def take(self, unit: Unit, memory: Watch, fact: Fact) -> None:
        match fact:
            case PlacedEvent(is_implied=False):
                self._take_event(memory, fact)
            case Withdrawn() if memory.detector and (suspicion := memory.detector.suspicion):
                is_used = not fact.signals or not {*fact.signals}.isdisjoint(self._moments.names)
                if is_used and fact.first_s <= suspicion.since + _ONSET_ERROR_S <= fact.last_s:
                    memory.detector.start_over()
                    memory.told = None
            case Rebased():
                memory.latest, memory.detector, memory.told = Readings(), None, None

    def assess(self, unit: Unit, memory: Watch, assessment: Assessment) -> None:
        detector = memory.detector
        if detector is None:
            return
        figures: Evidence = {}
        if detector.suspicion is not None:
            status = "suspected" if detector.suspicion.share > 0 else "meters disagree"
            figures = self._figures(detector.suspicion)
        elif cause := self._why_paused(unit, memory, unit.time_s) or self._why_blind(unit, memory):
            status, figures = "paused", {"cause": cause}
        elif (sensitivity := detector.sensitivity(self._ignored)) is None:
            status = "learning"
        else:
            status, figures = (
                "watching",
                {
                    "smallest_share": sensitivity.share and round(sensitivity.share, 4),
                    "smallest_m3_s": round(sensitivity.rate_m3_s, 2),
                    "within_hours": math.ceil(sensitivity.seconds / SECONDS_PER_HOUR),
                },
            )
        assessment.details["leak"] = {"status": status, **figures}

    def judge(self, unit: Unit, memory: Watch, assessment: Assessment) -> Iterable[Alarm]:
        suspicion, told = memory.detector.suspicion if memory.detector else None, memory.told
        if suspicion is None or told is None:
            return
        figures, stage = self._figures(suspicion), str(told.revision)
        amount = f"{abs(suspicion.rate_m3_s):,.1f} m3/s ({abs(suspicion.share):.1%} of the flow)"
        hint = _units_hint(memory, suspicion)
        if suspicion.share < 0:
            reason = (
                f"The flow meters of {unit.name} disagree: {amount} more leaves than enters. That "
                f"is no leak, but it would hide one. Check both meters, and record a service.{hint}"
            )
            yield Alarm("meters", "sensor", "warning", reason, "flow_out", figures, stage)
            return
        reason = (
            f"Suspected leak on {unit.name}: {amount} is missing, about {figures['lost_m3']:,.0f} "
            f"m3 so far. {_where(suspicion, figures)}{hint}"
        )
        if told.may_be_gas:
            reason += (
                " A change of gas would look the same; send `relative_density` to rule it out."
            )
        severity: Severity = "critical" if told.critical else "warning"
        alarm = Alarm("leak", "leak", severity, reason, None, figures, stage)
        yield replace(alarm, extent=suspicion.share, worse_at=2 * suspicion.share, recurs=False)

    def _take_event(self, memory: Watch, placed: PlacedEvent) -> None:
        event, detector = placed.event, memory.detector
        received = memory.pigging.take(event) and isinstance(event, PigReceipt)
        if detector is None:
            return
        calibrated = event if isinstance(event, Calibration) else None
        is_metered = calibrated is not None and calibrated.touches(*self._moments.flows)
        is_gauged = calibrated is not None and calibrated.touches(*self._moments.names)
        if (received or is_gauged or placed.is_work("cleaning")) and not placed.is_old_news:
            detector.forget_friction()
        suspicion = detector.suspicion
        if is_metered and suspicion is None and not placed.is_old_news:
            detector.forget_bias()
        if suspicion is None or event.time < suspicion.since:
            return
        # Gas that is missing is explained by no work on an instrument, only by its coming back.
        suspicion.is_recalibrated |= is_metered
        is_settled = suspicion.share < 0 and (is_metered or placed.is_work("service", "repair"))
        if is_settled:
            detector.forget_bias()
        is_mended = placed.is_work("repair", "overhaul")
        if is_mended:
            detector.expect_echo(event.time)
        # A launch that is typed in late explains what the pig has stirred up since.
        stirred = memory.pigging.disturbs(suspicion.since)
        if stirred or is_settled or is_mended:
            detector.start_over()
            memory.told = None
            memory.mended_s = memory.mended_s if stirred else event.time

    def _why_paused(self, unit: Unit, memory: Watch, time_s: float) -> str | None:
        if unit.duty == "out-of-service":
            return "out of service"
        if time_s < memory.mended_s:
            return "under repair"
        return "a pig is in the line" if memory.pigging.disturbs(time_s) else None

    def _why_blind(self, unit: Unit, memory: Watch) -> str | None:
        if memory.detector is None:
            return None
        ledger, windows = memory.detector.ledger, memory.detector.windows
        if unit.time_s - (ledger.seconds or NEVER) > ledger.longest_gap():
            return self._moments.hindrance(unit.held, memory.latest, unit.time_s)
        if ledger.previous and not ledger.usual_flow and ledger.ground_k:
            return "no flow"
        if windows and windows[-1].ends < max(ledger.opened, ledger.model_began):
            return "settling after a gap"
        return None

    def _figures(self, suspicion: Suspicion) -> Evidence:
        length_km, place = self._line.length_m / 1000, suspicion.place
        figures: Evidence = {
            "since": format_instant(suspicion.since),
            "rate_m3_s": round(suspicion.rate_m3_s, 2),
            "share": round(suspicion.share, 4),
        }
        if suspicion.share < 0:
            return figures
        placed = place.verdict != "unplaced"
        return {
            **figures,
            "cause": CAUSES[place.verdict],
            "lost_m3": round(max(suspicion.lost_m3, 0.0)),
            "length_km": length_km,
            "location_km": round(place.best * length_km, 1) if placed else None,
            "from_km": round(place.low * length_km, 1),
            "to_km": round(place.high * length_km, 1),
        }


def _has_news(memory: Watch, suspicion: Suspicion | None, now_s: float) -> bool:
    told = memory.told
    if suspicion is None:
        memory.told = None
        return told is not None
    if told is None:
        # No gas is being lost, so there is time to see whether it passes.
        if -PASSING_SHARE < suspicion.share < 0 and not suspicion.has_lasted:
            return False
        told = memory.told = Told(now_s, suspicion.share)
    else:
        age_hours = (now_s - told.raised_s) / SECONDS_PER_HOUR
        milestones = sum(age_hours >= hours for hours in REVISION_HOURS)
        has_outlasted_gas = told.may_be_gas and not suspicion.may_be_gas and suspicion.settled
        is_due = milestones != told.milestones or (has_outlasted_gas and milestones > 0)
        if not is_due and suspicion.share / told.share < 2:
            return False
        told.share = max(told.share, suspicion.share, key=abs)
        told.milestones, told.revision = milestones, told.revision + 1
    verdict = suspicion.place.verdict
    is_sure = verdict == "leak" and not suspicion.may_be_gas
    told.critical |= is_sure or (verdict in ("leak", "unplaced") and suspicion.share >= GRAVE_SHARE)
    told.may_be_gas = suspicion.may_be_gas and not told.critical
    return True


def _units_hint(memory: Watch, suspicion: Suspicion) -> str:
    """A `unit:` on only one of the two flows looks like a rupture from the first reading on."""
    calibration = memory.detector.calibration if memory.detector else None
    if calibration is None or calibration.lessons or abs(suspicion.share) < GRAVE_SHARE:
        return ""
    return " The flows have not yet balanced: check `unit:` on both `flow` and `flow_out`."


def _where(suspicion: Suspicion, figures: Evidence) -> str:
    verdict = suspicion.place.verdict
    if verdict == "unplaced":
        when = "The pressures do not" if suspicion.settled else "It is too early to"
        return f"{when} place it, or rule out a meter fault."
    stretch = f"It lies between km {figures['from_km']:.0f} and km {figures['to_km']:.0f}"
    if verdict == "leak":
        return f"{stretch}."
    error = "high" if verdict == "inlet" else "low"
    return (
        f"{stretch}, or it is a meter fault: the {verdict} meter may read {error}. "
        "Compare that meter with its neighbour."
    )
