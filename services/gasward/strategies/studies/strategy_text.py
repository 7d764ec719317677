"""The strategies in a reliability engineer's words."""

from collections.abc import Sequence

from gasward.fleet import UnitSettings
from gasward.report.parts import percent
from gasward.strategies.rules.delay_caveats import edge_warning, lead_warning
from gasward.strategies.rules.inputs import Inputs
from gasward.strategies.rules.options import Option
from gasward.unit.wording import days_text, hours_text, money_text

TITLES = {
    "A": "A calendar period",
    "B": "B age",
    "C": "C running hours",
    "D": "D state threshold",
    "E": "E risk boundary",
    "F": "F run to failure",
    "hours": "hours",
    "hours+inspection": "hours+inspection",
    "inspection": "inspection",
}
FORECAST_IS_UNPRICED = (
    "Strategy E on each unit's own forecast may be the cheapest, but no formula prices it. "
    "`gasward backtest` does, on your history."
)
# Mean lives further apart than this cannot both describe the unit.
_MODELS_DISAGREE = 1.2


def saving(option: Option) -> float:
    baseline = option.failure_only_per_hour
    return 1 - option.cost_per_hour / baseline if baseline > 0 else 0.0


def setting(option: Option, settings: UnitSettings) -> str:
    if option.name == "F" or option.never_pays:
        return "no planned overhaul"
    parts = []
    if option.interval_hours is not None:
        every = f"every {days_text(option.interval_hours)}"
        parts.append(every if option.name == "A" else f"at {hours_text(option.interval_hours)}")
    if option.threshold is not None:
        parts.append(f"from state {option.threshold} ({settings.states[option.threshold].name})")
    if option.name == "E":
        parts.append("by risk")
    if option.check_hours is not None:
        verb = "check" if option.basis == "states" else "inspect"
        parts.append(f"{verb} every {hours_text(option.check_hours)}")
    return ", ".join(parts)


def verdict(best: Option, inputs: Inputs, settings: UnitSettings) -> str:
    if best.name == "F":
        advice = f"Run to failure (F), at {money_text(best.cost_per_hour)} per running hour."
    else:
        finding = "" if best.name == "inspection" else "overhaul "
        change = "less" if saving(best) >= 0 else "more"
        advice = (
            f"Follow {best.name}: {finding}{setting(best, settings)}. It costs "
            f"{money_text(best.cost_per_hour)} per running hour, "
            f"{percent(abs(saving(best)), 0)} {change} than running to failure."
        )
    if best.meets(inputs.required_availability):
        return advice
    return (
        f"The required availability of {percent(inputs.required_availability, 3)} is infeasible "
        f"with these strategies: the highest is {percent(best.availability, 3)}. For that: {advice}"
    )


def warnings(options: Sequence[Option], inputs: Inputs) -> list[str]:
    """What a reader must know before trusting a row of the table."""
    never_pay: dict[str, list[str]] = {}
    for option in options:
        if option.never_pays:
            never_pay.setdefault(option.never_pays, []).append(option.name)
    said = [f"{listed(names)}: as F, because {why}." for why, names in never_pay.items()]
    if at_edge := [option.name for option in options if option.at_edge]:
        said.append(edge_warning(listed(at_edge)))
    if too_slow := lead_warning(inputs):
        said.append(too_slow)
    if short := [o.name for o in options if not o.meets(inputs.required_availability)]:
        required = percent(inputs.required_availability, 3)
        said.append(f"Short of the required availability of {required}: {listed(short)}.")
    lives = _mean_lives_hours(inputs)
    if lives and max(lives.values()) > _MODELS_DISAGREE * min(lives.values()):
        each = listed([f"{hours_text(hours)} by `{key}`" for key, hours in lives.items()])
        said.append(
            f"The models disagree on the mean life: {each}. Their costs compare only roughly."
        )
    return said


def assumptions(options: Sequence[Option], inputs: Inputs, has_forecast: bool) -> list[str]:
    names, bases = {option.name for option in options}, {option.basis for option in options}
    said = []
    if "C" in names:
        said.append(
            "A and C take a repair to leave the unit as old as it was; the others take a failure "
            "to end in an overhaul. Compare only those that match your practice."
        )
    if "recurrence" in bases:
        said.append("A and C rest on the fitted recurrence of failures, not on the life law.")
    if "states" in bases:
        said.append("D and E take a check to find the true state, and the work to follow at once.")
    if "states" in bases and len(bases) > 1:
        said.append("Only D and E count running losses and hidden failures.")
    if inputs.delay is not None and "delay_time" in bases:
        item = inputs.delay[0]
        said.append("Under delay time an inspection finds any defect, and every repair renews.")
        if item.lead_hours:
            said.append(
                f"A found defect runs on for {hours_text(item.lead_hours)} until its repair."
            )
        if item.delay is None:
            said.append(
                "The delay from defect to failure is unknown, so its figures are the worst that "
                f"any delay of at least {hours_text(item.warning_hours)} could bring (minimax)."
            )
    if has_forecast:
        said.append(
            "Live, E judges each unit's own forecast, which no formula prices: "
            "`gasward backtest` does, on your history."
        )
    if len(bases - {"recurrence"}) > 1:
        said.append("Each saving is over running to failure under the same model.")
    return said


def listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def _mean_lives_hours(inputs: Inputs) -> dict[str, float]:
    lives = {}
    if inputs.life is not None:
        lives["life"] = inputs.life.mean_hours()
    if inputs.checks is not None:
        lives["states"] = inputs.checks.chain.mean_lives_hours()[0]
    if inputs.delay is not None:
        lives["delay_time"] = inputs.delay[0].run_to_failure().hours
    return lives
