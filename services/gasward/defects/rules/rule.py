"""The rule `defect`. Defects are assessed together before a refold, and only a digest is kept."""

import math
from collections.abc import Iterable, Iterator
from typing import Self

from msgspec.structs import replace

from gasward.contracts.events import Defect
from gasward.contracts.instants import format_instant
from gasward.contracts.outputs import DEFECT
from gasward.defects.maths.bending import bending_noise_mpa
from gasward.defects.rules import advice, pressure
from gasward.defects.rules.digest import digest_of
from gasward.defects.rules.limits import SIGNALS, Line, values_at
from gasward.defects.rules.memory import Defects, PackedDigest
from gasward.defects.rules.outlook import outlook_of
from gasward.defects.rules.sites import Sites
from gasward.defects.rules.survey import Survey, launches_inspection, repairs_of
from gasward.defects.settings import Wall
from gasward.fleet import SettingError, UnitSettings
from gasward.unit.facts import NEVER, DefectLog, PlacedEvent, Setup, Unit
from gasward.unit.findings import (
    Assessment,
    Caveat,
    Effect,
    Finding,
    Landmarks,
    Met,
    Standing,
    Unused,
)
from gasward.unit.ids import fingerprint
from gasward.unit.rule import Fact, Rule

_SAME_BORE_SHARE = 0.1


class DefectRule(Rule[Defects]):
    name = DEFECT
    memory_type = Defects
    kept_fields = ("packed", "watch", "found", "lowest_mpa", "taken_up", "declined")

    def __init__(self, settings: UnitSettings, wall: Wall) -> None:
        self._settings, self._wall, self._line = settings, wall, Line(settings, wall)
        self.memory_basis = repr([getattr(settings.signals.get(n), "unit", None) for n in SIGNALS])

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        settings = setup.settings
        if settings.wall is not None and settings.kind != "section":
            raise SettingError(("wall",), "only a section has a wall. Set `kind: section`.")
        return None if settings.wall is None else cls(settings, settings.wall)

    def describe(self) -> Iterator[str | Caveat]:
        wall, pipe = self._wall, self._settings.pipe
        yield (
            f"Metal loss is screened by {wall.method} against {wall.maop_mpa:g} MPa gauge, and the "
            f"{wall.most_advisories} most urgent digs are advised."
        )
        bore_m = (wall.outer_mm - 2 * wall.thickness_mm) / 1000
        if pipe and abs(pipe.main_bore_m / bore_m - 1) > _SAME_BORE_SHARE:
            yield Caveat(
                f"`wall` gives a bore of {bore_m:g} m and `pipe` one of {pipe.main_bore_m:g} m. "
                "Check both."
            )
        for name, bend in wall.bends.items():
            error_m = (bend.error or 0.0) * bend.metres
            noise_mpa = bending_noise_mpa(wall.outer_mm / 1000, bend.spacing_m, error_m)
            noise = f", give or take {noise_mpa:.3g}" if noise_mpa else ""
            yield f"{name} is the bending stress in MPa over {2 * bend.spacing_m:g} m{noise}."

    def read(
        self,
        unit: Unit,
        memory: Defects,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        return pressure.read(self._line, unit, memory, time_s, signals, bad)

    def take(self, unit: Unit, memory: Defects, fact: Fact) -> Iterable[Effect] | None:
        if isinstance(fact, Assessment):
            outlook = outlook_of(unit, memory, self._wall)
            memory.is_news, memory.outlook = outlook is not memory.outlook, outlook
        elif isinstance(fact, PlacedEvent):
            return self._take_event(memory, fact)
        elif isinstance(fact, DefectLog):
            self._take_log(unit, memory, fact)
            return [Landmarks(memory.digest.landmarks)]
        return None

    def _take_event(self, memory: Defects, placed: PlacedEvent) -> Iterator[Effect]:
        digest, event = memory.digest, placed.event
        yield from map(Met, digest.closes.get(placed.id, ()))
        if placed.id in digest.unused:
            yield Unused(digest.unused[placed.id])
        if launches_inspection(event):
            memory.launched_s = max(memory.launched_s, event.time)
            yield Met(advice.NEXT_RUN)
        elif isinstance(event, Defect) and event.time == digest.inspected_s:
            yield Met(advice.NEXT_RUN)

    def _take_log(self, unit: Unit, memory: Defects, log: DefectLog) -> None:
        settings, wall, record, watch = self._settings, self._wall, log.record, memory.watch
        memory.taken_up = [*unit.ordered, *unit.planned]
        memory.declined = sorted((unit.advised.keys() - unit.due_s) & memory.digest.sites.keys())
        room = wall.most_advisories + len(memory.declined)
        before = memory.digest.basis, memory.found, watch.signals
        grounds = record.defects.digest(), repairs_of(record, settings), wall, settings.pipe, room
        if (basis := f"{fingerprint(repr(grounds) + self.memory_basis):x}") != memory.digest.basis:
            keys = [*memory.taken_up, *unit.advised]
            sites = Sites(memory.digest.sites, keys, log.closed, wall.excavation_m)
            digest = digest_of(Survey.of(record, settings, wall), wall, sites, room)
            memory.packed = PackedDigest.of(replace(digest, basis=basis))
        spots = (*memory.digest.weakest, *(s for dig in memory.digest.digs for s in dig.spots))
        # Merged readings give only a mean, so what was noted from the readings themselves stays.
        merged_s = record.readings.archive.until_s
        memory.found = {
            seen_s: (seen_s <= merged_s and memory.found.get(seen_s))
            or values_at(log.readings, seen_s)[0]
            for seen_s in sorted({spot.seen_s for spot in spots})
        }
        memory.lowest_mpa = min(self._line.limits_mpa(spots, memory.found, NEVER), default=math.inf)
        now_s = max(unit.time_s, *memory.found, *(time_s for time_s, _ in log.readings[-1:]), 0.0)
        watch.signals, watch.signal_times_s = values_at(log.readings, now_s)
        is_changed = before != (basis, memory.found, watch.signals)
        earlier = values_at(log.readings, now_s - wall.hold_seconds)[0]
        if is_changed or pressure.has_lasted(self._line, memory, earlier):
            pressure.look_again(self._line, unit, memory, now_s)

    def assess(self, unit: Unit, memory: Defects, assessment: Assessment) -> None:
        if memory.digest.basis:
            outlook, run_s = outlook_of(unit, memory, self._wall), advice.next_run_s(memory)
            lowest_mpa = memory.lowest_mpa
            assessment.details["defects"] = {
                **memory.digest.tally,
                "lowest_safe_mpa": round(lowest_mpa, 4) if math.isfinite(lowest_mpa) else None,
                "digs": outlook.digs,
                "more_digs": sum(outlook.waiting.values()),
                "next_run": run_s and format_instant(run_s),
            }

    def judge(self, unit: Unit, memory: Defects, assessment: Assessment) -> Iterator[Finding]:
        line, digs, outlook = self._line, memory.digest.digs, outlook_of(unit, memory, self._wall)
        if memory.watch.firing is not None:
            yield pressure.alarm(line, unit, memory.watch, memory.watch.firing)
        for dig in (digs[number] for number in (*outlook.advised, *outlook.declined)):
            if memory.is_news or dig.key not in unit.advised:
                yield advice.DigAdvice(line, memory, dig, unit.time_s).need(unit)
            else:
                yield Standing(dig.key)
        if outlook.first_waiting is not None:
            if memory.is_news or advice.MORE_DIGS not in unit.advised:
                first = advice.DigAdvice(line, memory, digs[outlook.first_waiting], unit.time_s)
                yield advice.more_digs(unit, first, outlook)
            else:
                yield Standing(advice.MORE_DIGS)
        next_run = advice.next_run(unit, memory, self._wall.inspection_years)
        yield from filter(None, (next_run, advice.misfit_run(unit, memory.digest)))
