"""A simulated section whose wall corrodes. A pig inspects it, and the crew digs where advised."""

from collections.abc import Iterator
from dataclasses import dataclass

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.actor import Actor, Event, Job
from gasward.demo.line_response import CLEAN, line_signals
from gasward.demo.timescale import Timescale

YEAR_S = 365.25 * SECONDS_PER_DAY
WALL_MM, JOINT_M = 16.5, 11.5
RUN_DAY, YEARS_BETWEEN_RUNS = 235, 5
TOOL_NOISE_MM = 0.6
# Three stretches of wet soil and the whole line, in km, and the shallow pits in each.
WET_KM, PITS = ((8, 14), (39, 47), (86, 90), (0, 120)), 60
READING_S = 3 * 3600.0


@dataclass(frozen=True)
class Flaw:
    position_m: float
    # At the later run.
    depth_mm: float
    length_mm: float
    mm_per_year: float
    clock: float = 6.0
    feature: str = "metal-loss"


# One to dig up at once, a dent for an engineer, and two where the pressure lets them wait.
WORST = (
    Flaw(41_250, 8.3, 800, 0.9),
    Flaw(101_830, 5.2, 380, 0.6),
    Flaw(112_140, 5.3, 330, 0.7),
    Flaw(63_020, 0, 450, 0, 12.0, "dent"),
)


class CorrodingLine(Actor):
    def __init__(self, name: str, timescale: Timescale, start_s: float) -> None:
        super().__init__(name, timescale)
        self._reading_s, self._run_s = start_s, timescale.time_of(RUN_DAY)
        draw = self.random.uniform
        pits = (
            Flaw(1000 * draw(*km), draw(1.5, 3.8), draw(20, 110), draw(0.02, 0.2), draw(3, 9))
            for km in WET_KM
            for _ in range(PITS)
        )
        self._flaws = sorted((*WORST, *pits), key=lambda flaw: flaw.position_m)
        # A demo that goes on from an earlier one has sent both lists already.
        self._is_inspected = start_s > self._run_s

    def advance(self, time_s: float) -> Iterator[Event]:
        while (at_s := self._reading_s) <= time_s:
            if not self._is_inspected and at_s >= self._run_s:
                self._is_inspected = True
                # The earlier list is loaded with the new one, as an operator would.
                yield from self._listed(at_s, 0)
                yield from self._listed(at_s, YEARS_BETWEEN_RUNS)
            signals = line_signals(at_s, self.random, CLEAN)
            del signals["flow_out"]
            yield self.event("telemetry", at_s, signals=signals)
            is_present = at_s + READING_S > self.timescale.present_s
            self._reading_s += 60.0 if is_present else READING_S

    def crew_arrives_s(self, action: str, time_s: float) -> float:
        return self.timescale.after(time_s, 6)

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        """Only what cannot wait is repaired. The other digs are left to the planner."""
        site = job.evidence
        if site.get("class") == "immediate":
            yield self.event(
                "maintenance",
                time_s,
                work="repair",
                position_m=site["from_m"],
                length_m=round(site["to_m"] - site["from_m"], 3),
                repair_method="sleeve-b",
                work_order=job.work_order,
            )

    def mend(self, action: str, time_s: float) -> None:
        """A sleeve changes no reading."""

    def _listed(self, time_s: float, years_before: float) -> Iterator[Event]:
        run_s = time_s - years_before * YEAR_S
        for number, flaw in enumerate(self._flaws, 1):
            if years_before and flaw.feature == "dent":
                continue
            depth_mm = flaw.depth_mm - years_before * flaw.mm_per_year
            depth_mm = max(0.5, self.random.gauss(depth_mm, TOOL_NOISE_MM))
            joint, offset_m = divmod(flaw.position_m, JOINT_M)
            yield self.event(
                "defect",
                run_s,
                id=str(number),
                feature=flaw.feature,
                position_m=round(flaw.position_m, 2),
                girth_weld=str(10 * int(joint)),
                weld_offset_m=round(offset_m, 2),
                depth_percent=round(100 * depth_mm / WALL_MM) if flaw.depth_mm else None,
                length_mm=round(flaw.length_mm),
                clock=round(flaw.clock, 1),
                side="external",
            )
