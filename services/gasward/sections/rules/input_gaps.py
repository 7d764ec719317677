"""Signals that a section's efficiency does without, as they are impossible or never came."""

from gasward.contracts.outputs import Evidence
from gasward.fleet import UnitSettings
from gasward.sections.rules.conversions import SIGNALS
from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.sampling import SLOW_LIFE_S, Latest
from gasward.unit.facts import NEVER

_GAS_MEASURES = {"hydrogen": "mole fraction", "heating_value": "MJ/m3"}


class InputGaps:
    def __init__(self, settings: UnitSettings, line: DescribedLine | None) -> None:
        self._measures = {
            **_GAS_MEASURES,
            **{name: default for name, (default, _, _) in SIGNALS.items()},
            **{name: each.unit for name, each in settings.signals.items() if each.unit},
        }
        # The signals that `pipe` names, and what is done without each.
        self._named: dict[str, str] = {}
        if line is not None:
            self._named = {
                **dict.fromkeys(line.pipe.flow_signals, "its line's flow is not known"),
                **dict.fromkeys(line.offtake_signals, "its offtake is not known"),
                **dict.fromkeys(line.valve_signals, "its line counts as open"),
            }

    def causes(self, latest: Latest) -> Evidence:
        """By signal, `impossible` or `absent`."""
        if not (self._named or latest.discarded):
            return {}
        # In the first moment, the other signals may be yet to come.
        awaited = self._named if latest.sampled_s > NEVER else ()
        causes = {name: "absent" for name in awaited if name not in latest.values}
        for name, (_, time_s) in latest.discarded.items():
            if latest.newest_s - time_s <= SLOW_LIFE_S:
                causes[name] = "impossible"
        return causes

    def sentences(self, latest: Latest) -> list[str]:
        return [
            f"No value of `{name}` has come, so {self._named[name]}."
            if cause == "absent"
            else f"`{name}` is left out, as {latest.discarded[name][0]:g} is impossible in "
            f"{self._measures.get(name, 'its unit')}; check its `unit:` and its instrument."
            for name, cause in self.causes(latest).items()
        ]
