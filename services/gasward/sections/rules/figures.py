"""The figures that a section's prognosis and advisories carry."""

import math
from collections.abc import Iterator

from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.contracts.outputs import Evidence
from gasward.fleet import UnitSettings
from gasward.sections.maths import deposits
from gasward.sections.maths.clean_state import EVIDENCE
from gasward.sections.maths.fouling import Fouling
from gasward.sections.maths.season import MONTH_HOURS, epoch_months
from gasward.sections.rules.history import History
from gasward.sections.rules.measuring import CAUSES, Measured
from gasward.sections.rules.pricing import fuel_margin_now, margin_now
from gasward.sections.rules.step_watch import NOTABLE_STEP
from gasward.unit.facts import NEVER, Unit
from gasward.unit.findings import Assessment

# A well-described clean line reads up to this.
HIGHEST_AS_DESCRIBED = 1.02
# A clean state that is less sure than this gets a caveat.
_NOTABLE_DOUBT = 0.02


def rounded_down(efficiency: float) -> str:
    """So that a value just under a floor does not read as equal to it."""
    return f"{math.floor(efficiency * 1000 + 1e-9) / 1000:.3f}"


def lower_efficiency(fouling: Fouling) -> float:
    """Of the one against the description and the one against the line's own clean state."""
    return fouling.smoothed / max(1.0, clean.level if (clean := fouling.clean) else 1.0)


def publish(assessment: Assessment, history: History, shown: Measured) -> None:
    efficiency, fouling = shown.efficiency, history.fouling
    error = shown.errors.total
    if not error and fouling and fouling.fit.has_enough():
        # Of a reported figure, only its scatter is known.
        error = fouling.fit.residual_sd()
    assessment.efficiency = round(efficiency, 6)
    assessment.efficiency_error = round(efficiency * error, 6) if error else None
    assessment.relative_efficiency = round(efficiency / (history.clean_level or efficiency), 6)


def caveats(history: History) -> Iterator[str]:
    fouling = history.fouling
    if fouling and _is_described_wrongly(fouling):
        yield (
            f"When clean it reads {history.clean_level:.2f}, more than its pipe could carry, so "
            "the description is off: check the length, bore, roughness, loops and units. It is "
            "judged against its own clean state."
        )
    if fouling:
        yield from _doubts_of_clean_state(fouling)
    if fouling and abs(fouling.stepped - 1) >= NOTABLE_STEP:
        yield f"A step of {fouling.stepped - 1:+.1%} is unexplained, and is left out of the trend."
    blind = history.unmeasured
    if blind and history.newest and blind.last_s - blind.since_s >= SECONDS_PER_DAY:
        yield f"No efficiency since {format_day(blind.since_s)}: {blind.why}."


def _doubts_of_clean_state(fouling: Fouling) -> Iterator[str]:
    clean = fouling.clean
    if clean is None:
        return
    if clean.leeway > 1 + _NOTABLE_DOUBT:
        yield (
            f"Its clean state lies between {clean.level:.2f} and {clean.level * clean.leeway:.2f}, "
            "as nothing tells when the error began that a calibration took out. The lower is used."
        )
    error = math.hypot(max(clean.duty_error - fouling.duty_error, 0.0), clean.fouling_error)
    if error > _NOTABLE_DOUBT:
        yield (
            "Its figures were imprecise when it was clean, so `relative_efficiency` may be off "
            f"by {2 * error:.0%}."
        )


def _is_described_wrongly(fouling: Fouling) -> bool:
    clean = fouling.clean
    allowed = HIGHEST_AS_DESCRIBED * (1 + EVIDENCE * fouling.steady_error)
    return clean is not None and clean.surely > allowed


def details(
    unit: Unit, history: History, settings: UnitSettings, stale: bool, shown: Measured | None
) -> Evidence:
    figures = trend(unit, history, settings)
    figures["stale"] = stale
    figures["skipped"] = history.windows.skipped
    if measured := history.newest:
        figures["window"] = {
            "time": format_instant(measured.time_s),
            "efficiency": round(measured.efficiency, 6),
        }
    if shown and shown.lines:
        lines = shown.lines.items()
        figures["lines"] = {name: round(shown.efficiency * ratio, 4) for name, ratio in lines}
    if blind := history.unmeasured:
        figures["unmeasured"] = {"since": format_instant(blind.since_s), "cause": blind.cause}
    return figures


def trend(unit: Unit, history: History, settings: UnitSettings) -> Evidence:
    cleaning, fouling, outlook = settings.cleaning, history.fouling, history.outlook
    figures: Evidence = {
        "advise_below": cleaning.advise_below,
        "alert_below": cleaning.alert_below,
        "cleaned": None if history.cleaned_s == NEVER else format_instant(history.cleaned_s),
    }
    if result := last_result(history, settings):
        figures["last_result"] = result
    if fouling is None:
        return figures
    figures["smoothed"] = round(fouling.smoothed, 5)
    if history.deposit_coefficient_m3 is not None:
        volume_m3 = deposits.deposit_m3(history.deposit_coefficient_m3, lower_efficiency(fouling))
        figures["deposit_m3"] = round(volume_m3, 1)
    if clean := history.clean_level:
        figures["clean_efficiency"] = round(clean, 4)
        figures["description_is_off"] = _is_described_wrongly(fouling)
        if per_unit := fuel_margin_now(settings, history):
            figures["extra_fuel_per_month"] = round(per_unit * max(0.0, 1 - fouling.level / clean))
    if fouling.stepped != 1:
        figures["unexplained_step"] = round(fouling.stepped - 1, 4)
    if cleaning.cost and (margin := margin_now(settings, history)):
        figures["regret_over_cost"] = round(fouling.sure_regret * margin / cleaning.cost, 3)
    if fouling.season.amplitude:
        season = fouling.season
        figures["season"] = {"amplitude": season.amplitude, "peak_month": season.peak_month}
    if outlook is None:
        return figures
    now = epoch_months(unit.time_s)
    since = now - fouling.latest
    figures["decline_per_month"] = round(outlook.rate_per_month, 6)
    level = outlook.efficiency * math.exp(-outlook.rate_per_month * since)
    figures["forecast"] = [
        round(
            level * math.exp(-outlook.rate_per_month * ahead) * fouling.season.factor(now + ahead),
            4,
        )
        for ahead in range(7)
    ]
    for key, months in (
        ("hours_to_floor", outlook.advise_months),
        ("hours_to_alert", outlook.alert_months),
        ("hours_to_economic", outlook.economic_months),
    ):
        figures[key] = None if months is None else round(max(0.0, months - since) * MONTH_HOURS, 1)
    return figures


def last_result(history: History, settings: UnitSettings) -> Evidence | None:
    result = history.result
    if result is None or result.before is None or (after := result.after) is None:
        return None
    recovery = deposits.recovery(
        result.before, after, history.good_result(settings.cleaning.good_result)
    )
    figures: Evidence = {
        "before": round(result.before, 4),
        "after": round(after, 4),
        "gain": round(after - result.before, 4),
        "recovery": None if recovery is None else round(recovery, 3),
        "poor": result.poor,
        "removed_m3": result.removed_m3,
    }
    if result.pig_speed_m_s is not None:
        figures["pig_speed_m_s"] = round(result.pig_speed_m_s, 2)
        best, pig = settings.pig.best_speed_m_s, result.pig
        if best and pig and pig in deposits.SPEED_TOLERANCE_M2_S2:
            figures["speed_factor"] = round(
                deposits.speed_factor(result.pig_speed_m_s, best, pig), 4
            )
    return figures


def why_no_forecast(history: History, has_figure: bool, settings: UnitSettings) -> str:
    if history.outlook is not None:
        return "No cleaning trigger lies ahead under these settings."
    if history.fouling is not None and history.fouling.fit.has_enough():
        return "Efficiency shows no decline beyond its noise."
    if has_figure:
        return "A forecast needs a month of readings since the last cleaning."
    if history.unmeasured:
        return f"No efficiency yet: {history.unmeasured.why}."
    if cause := history.windows.last_skipped:
        return f"No efficiency yet: {CAUSES[cause]}."
    if history.windows.open is not None:
        return "No efficiency yet: the readings so far are unsteady or implausible."
    if history.cleaned_s > NEVER:
        return "No efficiency yet: there is no reading since the cleaning."
    if settings.wall and not settings.pipe:
        return "This section is watched for the defects in its wall."
    return f"No efficiency yet: {CAUSES['missing signals']}."
