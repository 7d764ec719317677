"""What `check` and `plan` say of a delay-time schedule that is not to be trusted as it stands."""

from collections.abc import Iterable
from typing import Self

from gasward.strategies.rules.inputs import Inputs
from gasward.strategies.rules.policy import policy_for
from gasward.strategies.settings.strategy import INSPECTING
from gasward.unit.facts import Setup
from gasward.unit.findings import Caveat
from gasward.unit.rule import NoMemory, Rule
from gasward.unit.wording import hours_text

# If this share of found defects would fail while the work is arranged, the planner is warned.
_TELLING_SHARE = 0.25


def edge_warning(strategies: str) -> str:
    return (
        f"The optimum of {strategies} lies at the edge of the search. Widen "
        "delay_time.inspection_hours or delay_time.age_hours to see whether it moves."
    )


def lead_warning(inputs: Inputs) -> str | None:
    if inputs.delay is None or (item := inputs.delay[0]).failing_in_lead < _TELLING_SHARE:
        return None
    lead = f"The lead time of {hours_text(item.lead_hours)}"
    if item.delay is None:
        harm = (
            f"is no shorter than the warning time of {hours_text(item.warning_hours)}, so a defect "
            "that an inspection finds may always fail before its repair"
        )
    else:
        harm = f"lets at least {100 * item.failing_in_lead:.0f} % of found defects fail unrepaired"
    return f"{lead} {harm}. Inspections pay better with a shorter strategy.lead_hours."


class DelayCaveatRule(Rule[NoMemory]):
    name = "delay-caveats"

    def __init__(self, sentences: list[str]) -> None:
        self._sentences = sentences

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        if (policy := policy_for(setup)) is None:
            return None
        sentences = [edge_warning(policy.name)] if policy.option and policy.option.at_edge else []
        may_inspect = policy.inputs.strategy.name in (*INSPECTING, "best")
        if may_inspect and (warning := lead_warning(policy.inputs)):
            sentences.append(warning)
        return cls(sentences) if sentences else None

    def describe(self) -> Iterable[Caveat]:
        return map(Caveat, self._sentences)
