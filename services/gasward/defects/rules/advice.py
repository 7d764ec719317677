"""The advisories: a dig, the count of the digs that wait, and the next inspection."""

from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.contracts.outputs import DEFECT, Evidence
from gasward.defects.maths import assessment as grades
from gasward.defects.maths import work
from gasward.defects.maths.methods import WELDED, spool_m
from gasward.defects.maths.sightings import SECONDS_PER_YEAR
from gasward.defects.rules import words
from gasward.defects.rules.limits import Line, failure_mpa
from gasward.defects.rules.memory import Defects, Dig, Digest, Outlook, Spot
from gasward.defects.rules.outlook import grade_at
from gasward.defects.rules.prices import comparison
from gasward.unit.facts import NEVER, Unit
from gasward.unit.findings import Need
from gasward.unit.ids import fingerprint
from gasward.unit.priority import INSPECTION, PREVENTIVE, RESTORATION
from gasward.unit.wording import money_text

MORE_DIGS, NEXT_RUN, MISFIT = "more-digs", "defect-inspection", "defect-run"
_PRIORITIES = (1, RESTORATION, RESTORATION, RESTORATION, PREVENTIVE)
# A pig and its crew are booked months ahead.
_RUN_LEAD_S = 180 * SECONDS_PER_DAY
_CHECK_WITHIN_S = 30 * SECONDS_PER_DAY
# What follows the line's duty of the day, and so is no reason for a revision.
_PASSING = ("gas_saved_m3", "flow_kept", "live_cost", "emptied_cost")
# Names, and figures that a new run changes though the dig stays the same.
_INCIDENTAL = ("run", "defect_id", "found", "immediate_from", "growth_mm_per_year")


class DigAdvice:
    """A dig's figures. Its strength is that of its last measurement, with the tolerance."""

    def __init__(self, line: Line, memory: Defects, dig: Dig, now_s: float) -> None:
        self._line, self._memory, self.dig, wall = line, memory, dig, line.wall
        self.grade = grade_at(dig, now_s)
        limits = line.limits_mpa(dig.spots, memory.found, NEVER)
        self._limit_mpa = min(limits)
        weakest = dig.spots[limits.index(self._limit_mpa)]
        # Beside a crack, the strength of a harmless pit would pass for that of the place.
        self._has_strength = weakest.is_sized and not (
            dig.spots[0].leaks or (dig.unassessed and self._limit_mpa >= wall.maop_mpa)
        )
        is_limiting = self._limit_mpa < wall.maop_mpa and not dig.spots[0].leaks
        self._spot = weakest if is_limiting else dig.spots[0]
        if self._has_strength and not is_limiting:
            self._limit_mpa = limits[0]
        self._found_mpa = line.found_mpa(self._spot, memory.found)
        self._work_mpa, self._welding_mpa = self._work_pressures()

    def _work_pressures(self) -> tuple[float | None, float | None]:
        """By the day of the work the defects will have grown."""
        dig, wall = self.dig, self._line.wall
        is_immediate = self.grade == grades.IMMEDIATE
        work_s = max(dig.due_s, dig.immediate_s if is_immediate else NEVER)
        work_mpa = min(wall.maop_mpa, *self._line.limits_mpa(dig.spots, self._memory.found, work_s))
        if is_immediate:
            work_mpa = min(work_mpa, wall.reduced_share * (self._found_mpa or wall.maop_mpa))
        elif dig.unassessed:
            return None, None
        welding_mpa = work.welding_mpa(
            reading_mm=dig.thinnest_mm,
            outer_mm=wall.outer_mm,
            smys_mpa=wall.smys_mpa,
            design_factor=wall.design_factor,
            arc_mm=wall.repairs.arc_depth_mm,
        )
        return work_mpa, None if welding_mpa is None else min(welding_mpa, work_mpa)

    def strength(self) -> Evidence:
        wall, has_strength = self._line.wall, self._has_strength
        return {
            "failure_mpa": failure_mpa(wall, self._spot, NEVER) if has_strength else None,
            "safe_mpa": round(self._limit_mpa, 4) if has_strength else None,
        }

    def need(self, unit: Unit) -> Need:
        dig, evidence = self.dig, self._evidence()
        when = "now" if self.grade == grades.IMMEDIATE else f"by {format_day(dig.due_s)}"
        sentences = (
            f"Dig at {words.km(self._spot.position_m)} of {unit.name} {when}:",
            self._why(evidence),
            *self._cautions(),
            self._how(),
            self._saving(evidence),
            words.SCREENING,
        )
        lasting = {
            name: round(value, 2) if isinstance(value, float) else value
            for name, value in evidence.items()
            if name not in (*_PASSING, *_INCIDENTAL)
        }
        terms = lasting, dig.due_s // SECONDS_PER_DAY, self._line.wall.repairs
        is_priced = [evidence[name] is not None for name in ("live_cost", "emptied_cost")]
        return Need(
            dig.key,
            DEFECT,
            "repair",
            _PRIORITIES[self.grade],
            round(dig.due_s),
            " ".join(filter(None, sentences)),
            evidence,
            level=-int(min(self._limit_mpa, self._line.wall.maop_mpa) / 0.5),
            stage=f"{fingerprint(repr((terms, is_priced))):x}",
        )

    def _evidence(self) -> Evidence:
        dig, spot, line, wall = self.dig, self._spot, self._line, self._line.wall
        strength, methods = self.strength(), (*dig.methods, *dig.conditional_methods)
        must_weld = all(method in WELDED for method in methods if method != "cut-out")
        live_mpa = self._welding_mpa if must_weld else self._work_mpa
        duty = line.duty(self._memory.found.get(spot.seen_s) or self._memory.watch.signals)
        is_limited = self._has_strength or self._limit_mpa < wall.maop_mpa
        grows = spot.seen_s < dig.immediate_s < spot.seen_s + 100 * SECONDS_PER_YEAR
        return {
            "class": grades.CLASS_NAMES[self.grade],
            **strength,
            "erf": round(wall.maop_mpa / self._limit_mpa, 4) if self._has_strength else None,
            "limit_mpa": round(min(self._limit_mpa, wall.maop_mpa), 4) if is_limited else None,
            "immediate_from": format_instant(round(dig.immediate_s)) if grows else None,
            "position_m": round(spot.position_m, 2),
            "from_m": dig.from_m,
            "to_m": dig.to_m,
            "run": self._memory.digest.run,
            "defects_in_dig": dig.defects,
            **_sizes(spot),
            "repair_methods": dig.methods,
            "conditional_methods": dig.conditional_methods,
            "work_mpa": _rounded(self._work_mpa),
            "welding_mpa": _rounded(self._welding_mpa),
            "spool_m": round(spool_m(wall.outer_mm, spot.length_mm / 1000), 2),
            **comparison(line, duty, spot.position_m, live_mpa if len(methods) > 1 else None),
        }

    def _why(self, evidence: Evidence) -> str:
        spot, dig, failure = self._spot, self.dig, evidence["failure_mpa"]
        what, limit = words.described(spot), evidence["limit_mpa"]
        if spot.leaks:
            why = f"there is {what}. Use no digging machines; for a large leak, empty the pipe."
        elif not spot.is_sized or not self._has_strength:
            why = f"an engineer must assess {what}, as no formula here gives its strength."
            if limit is not None:
                why += " Even plain metal loss of that size would not allow the full pressure."
        elif failure is None:
            why = f"{what} is so deep that it may leak at any time."
        elif self._limit_mpa >= self._line.wall.maop_mpa:
            why = (
                f"{what} would fail at {failure:.2f} MPa, and at {spot.mm_per_year:.2g} mm a year "
                f"it stops allowing the full pressure on {format_day(dig.due_s)}."
            )
        else:
            why = f"{what} would fail at {failure:.2f} MPa."
        if limit is not None and limit < self._line.wall.maop_mpa:
            why += (
                f" Until the repair, keep the pressure there at {words.mpa(limit)} gauge or less."
            )
        return why

    def _cautions(self) -> list[str]:
        dig, spot, cautions = self.dig, self._spot, []
        if self.grade == grades.IMMEDIATE != dig.grade:
            cautions.append(
                f"Its growth has made it immediate since {format_day(dig.immediate_s)}."
            )
        if others := [name for name in dig.unassessed if spot.is_sized or name != spot.feature]:
            kinds = " and ".join(map(words.feature, others))
            cautions.append(f"No figure here covers the {kinds} in the same dig.")
        if spot.is_missing:
            cautions.append("The latest run did not report it, but no repair is on record.")
        return cautions

    def _how(self) -> str:
        dig, wall = self.dig, self._line.wall
        how = f"Repair it by {words.any_of(dig.methods)}"
        if dig.conditional_methods:
            how += f", or under a special procedure by {words.any_of(dig.conditional_methods)}"
        if self._work_mpa is None:
            return f"{how}. The engineer sets the pressure to work at."
        how += f". Work at {words.mpa(self._work_mpa)} or less"
        if self.grade == grades.IMMEDIATE:
            how += f", and at no more than {100 * wall.reduced_share:g} % of the recent pressure"
        methods = {*dig.methods, *dig.conditional_methods}
        if methods.isdisjoint(WELDED):
            return f"{how}."
        if self._welding_mpa is None:
            return f"{how}. The wall is too thin to weld on without a thermal analysis."
        how += f"; weld at {words.mpa(self._welding_mpa)} or less"
        if "weld-deposit" in methods and self._welding_mpa > work.DEPOSIT_MPA:
            how += f", and deposit at {words.mpa(work.DEPOSIT_MPA)}"
        return f"{how}."

    def _saving(self, evidence: Evidence) -> str:
        if len(self.dig.methods) + len(self.dig.conditional_methods) == 1:
            return ""
        saving = (
            f"A live repair takes {evidence['live_hours']:g} h, against "
            f"{evidence['emptied_hours']:g} h and {evidence['gas_saved_m3']:,} m3 of gas to empty "
            "the pipe"
        )
        live, emptied, currency = (
            evidence["live_cost"],
            evidence["emptied_cost"],
            self._line.currency,
        )
        if live is None or emptied is None:
            return f"{saving}."
        costs = " against ".join(money_text(cost, currency) for cost in (live, emptied))
        return f"{saving}, and costs {costs}."


def _rounded(pressure_mpa: float | None) -> float | None:
    return None if pressure_mpa is None else round(pressure_mpa, 4)


def _sizes(spot: Spot) -> Evidence:
    figures = {
        "defect_id": spot.name,
        "feature": spot.feature,
        "found": format_instant(spot.seen_s),
        "depth_mm": round(spot.depth_mm - spot.tolerance_mm, 2) or None,
        "tolerance_mm": round(spot.tolerance_mm, 2),
        "length_mm": round(spot.length_mm, 1) or None,
        "growth_mm_per_year": round(spot.mm_per_year, 4) if spot.is_sized else None,
        "girth_weld": spot.girth_weld,
        "weld_offset_m": spot.weld_offset_m,
        "clock": None if spot.clock is None else round(spot.clock, 2),
    }
    return {name: value for name, value in figures.items() if value is not None}


def more_digs(unit: Unit, first: DigAdvice, outlook: Outlook) -> Need:
    waiting, total = outlook.waiting, sum(outlook.waiting.values())
    counts = ", ".join(f"{count:,} {name}" for name, count in waiting.items() if count)
    reason = (
        f"Plan {total:,} more {'dig' if total == 1 else 'digs'} on {unit.name}, beyond the "
        f"{len(outlook.advised)} advised: {counts}. The most urgent is at "
        f"{words.km(first.dig.spots[0].position_m)}. Each is advised as an earlier one is done, "
        f"and the section's list of defects has them all. {words.SCREENING}"
    )
    evidence = {"more_digs": total, "waiting": waiting, **first.strength()}
    priority, due_s = _PRIORITIES[first.grade], round(first.dig.due_s)
    stage = f"{fingerprint(repr((evidence, due_s // SECONDS_PER_DAY))):x}"
    return Need(MORE_DIGS, DEFECT, "inspection", priority, due_s, reason, evidence, stage=stage)


def misfit_run(unit: Unit, digest: Digest) -> Need | None:
    if digest.misfit_share is None or unit.time_s < digest.inspected_s:
        return None
    reason = (
        f"Check run {digest.run} of {unit.name}: only {100 * digest.misfit_share:.0f} % of its "
        "defects fit earlier ones, which may be chance. Is it of another section, or counted from "
        "another origin or the other end? If so, retract "
        f"`run:{digest.run}` and send it again with a higher `--revision`, and with `--inlet-at` "
        "or `--direction`. Until then the defects of both count, and no growth is measured."
    )
    evidence = {"run": digest.run, "matched_share": round(digest.misfit_share, 2)}
    due_s = digest.inspected_s + _CHECK_WITHIN_S
    return Need(
        MISFIT, MISFIT, "inspection", RESTORATION, due_s, reason, evidence, stage=str(digest.run)
    )


def next_run_s(memory: Defects) -> float | None:
    """An inspection pig's launch counts as a run, as its list takes months and may be empty."""
    digest = memory.digest
    if digest.inspected_s == NEVER:
        return None
    since_s = max(digest.inspected_s, memory.launched_s)
    return round(since_s + digest.inspection_years * SECONDS_PER_YEAR)


def next_run(unit: Unit, memory: Defects, longest_years: float) -> Need | None:
    due_s, years = next_run_s(memory), memory.digest.inspection_years
    if due_s is None or unit.time_s < due_s - _RUN_LEAD_S:
        return None
    why = (
        f"{longest_years:g} years is the longest interval allowed"
        if years >= longest_years
        else "an unrepaired defect could be immediate within twice that time from the last run"
    )
    reason = f"Run an inspection pig through {unit.name} by {format_day(due_s)}: {why}."
    evidence = {
        "interval_years": round(years, 2),
        "last_run": format_instant(memory.digest.inspected_s),
    }
    stage = str(due_s // (30 * SECONDS_PER_DAY))
    return Need(NEXT_RUN, NEXT_RUN, "inspection", INSPECTION, due_s, reason, evidence, stage=stage)
