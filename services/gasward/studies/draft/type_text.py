"""A type in the drafted fleet file: what was guessed, and what to add for which advice."""

from statistics import median

import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.early_warning.settings import EarlyWarning
from gasward.report.parts import figure
from gasward.storage.signals import BOTTOM, SIGNALS, WELLHEAD
from gasward.studies.draft.compressor_text import proposal_for
from gasward.studies.draft.running import Signal, duty_of, running_of
from gasward.studies.draft.seen import SeenUnit
from gasward.studies.draft.unit_types import UnitType
from gasward.studies.draft.vocabulary import Quantity, quantity_of, words_of
from gasward.studies.draft.wording import listed
from gasward.studies.draft.yaml_text import YamlText, flow

_DEPTH = 2
_WORTH_TELLING_GAP_SHARE = 0.05
_WALL = (
    *("outer_mm: DIAMETER", "thickness_mm: WALL", "smys_mpa: YIELD", "smts_mpa: TENSILE"),
    "maop_mpa: PRESSURE",
)
_AMPLE_BLOCKS, _TOO_FEW_BLOCKS = 100, 20


class TypeText:
    def __init__(self, unit_type: UnitType, text: YamlText) -> None:
        self._type, self._text = unit_type, text
        self._signals = unit_type.shared_signals
        self._compressor = proposal_for(self._signals) if unit_type.kind == "machine" else None
        self._units = list(unit_type.units.values())
        # What is said in its comments, and on the terminal too.
        self.notes: list[str] = []

    def write(self) -> None:
        text, kind = self._text, self._type.kind
        text.heading(1, self._type.name)
        if kind == "section":
            self._note("Its signals or events are those of a pipeline section.")
        elif kind == "well":
            self._note("Its signals are those of a storage well.")
        text.entry(_DEPTH, "kind", kind)
        self._write_signals()
        if kind == "section":
            self._write_section()
        elif kind == "well":
            self._write_well()
        else:
            self._write_machine()

    def _write_machine(self) -> None:
        text = self._text
        self._write_compressor()
        self._write_running()
        if duty := duty_of(self._signals):
            self._note(f"By their names, these show duty and not health: {listed(duty)}.")
            text.entry(_DEPTH, "regime", duty)
        self._write_blocks()
        self._write_early_warning(duty)
        text.gap()
        self._note_record()
        self._write_examples()

    def _note(self, note: str) -> None:
        self.notes.append(note)
        self._text.comment(_DEPTH, note)

    def _write_signals(self) -> None:
        if not self._signals:
            return
        self._text.comment(
            _DEPTH, "For alerts, give a signal `high`, `high_high`, `low` or `low_low`."
        )
        self._text.heading(_DEPTH, "signals")
        for name, signal in self._signals.items():
            settings = {"unit": signal.measure} if signal.measure else {}
            self._text.entry(_DEPTH + 1, name, settings, _range_of(signal))

    def _write_section(self) -> None:
        if unstated := [n for n, s in self._signals.items() if not s.measure and n != "efficiency"]:
            self._note(
                f"No measure is stated for {listed(unstated)}. Unless they are in MPa absolute, "
                "deg C and standard m3/s, give each its `unit`."
            )
        if "p_in" in self._signals:
            self._note("Pressures give no efficiency and no leak alert until it has a `pipe`.")
            self._text.example(_DEPTH, "pipe: {length_km: LENGTH, diameter_m: BORE}")
        if defects := self._type.count("defect"):
            self._note(f"Its {defects:,} defects are rejected until you fill in its `wall`.")
            self._text.example(_DEPTH, "wall:")
            for line in _WALL:
                self._text.example(_DEPTH, f"  {line}")
        self._text.comment(_DEPTH, "For advice on when a cleaning pays:")
        self._text.example(_DEPTH, "cleaning: {cost: COST, margin_per_month: MARGIN}")

    def _write_well(self) -> None:
        own = (name for name in self._signals if name in SIGNALS["well"])
        if unstated := [name for name in own if not self._signals[name].measure]:
            self._note(
                f"No measure is stated for {listed(unstated)}. Unless they are in MPa absolute "
                "and thousand m3 a day, give each its `unit`."
            )
        self._note("Each well learns its baseline, unless `well` gives `a` and `b`.")
        if BOTTOM not in self._signals:
            self._note(f"{WELLHEAD} gives no health until you fill in its `tubing`.")
            self._text.example(_DEPTH, "well: {tubing: {depth_m: DEPTH, bore_m: BORE}}")

    def _write_compressor(self) -> None:
        proposal, text = self._compressor, self._text
        if proposal is None:
            return
        for line in proposal.aliases:
            text.example(_DEPTH + 1, line)
        self._note(proposal.note)
        if proposal.is_ready:
            text.entry(_DEPTH, "compressor", {})
        else:
            text.example(_DEPTH, "compressor: {}")
        text.comment(_DEPTH, "Give `compressor` its `gas`, and for wasted fuel and washes:")
        text.example(_DEPTH, "driver: {fuel_price_per_mwh: PRICE, wash_cost: COST}")

    def _write_running(self) -> None:
        running, text = running_of(self._signals), self._text
        if running is None:
            has_meters = all(seen.has_meter for seen in self._units)
            if self._signals and not has_meters and not self._type.count("status"):
                self._note("No signal shows a stop, so its units count as running all the time.")
        elif running.above is None:
            self._note(f"{running.signal} shows no clear stop, so its units count as running.")
            text.example(_DEPTH, f"running_when: {{signal: {flow(running.signal)}, above: VALUE}}")
        else:
            self._note(
                f"A unit runs while {running.signal} is above {figure(running.above)}. By that, "
                f"{running.standing_share:.0%} of the readings are of a unit that stood."
            )
            text.entry(_DEPTH, "running_when", {"signal": running.signal, "above": running.above})

    def _write_early_warning(self, duty: list[str]) -> None:
        if self._signals.keys() <= {*duty}:
            return
        if not duty:
            self._text.comment(
                _DEPTH, "For early warning, name the signals that show load and weather:"
            )
            self._text.example(_DEPTH, "regime: [SIGNAL, SIGNAL]")
            self._text.example(_DEPTH, "early_warning: true")
            return
        learn_hours = round(EarlyWarning().learn_hours)
        self._note(
            f"After {learn_hours:,} running hours, an early warning is raised for any other signal "
            "that leaves what the duty explains. List counters and set points under its `ignore`."
        )
        self._text.entry(_DEPTH, "early_warning", {"learn_hours": learn_hours})

    def _write_blocks(self) -> None:
        """Only lives that ended show that they are short. A short export may be a sample."""
        lives_hours = [
            (seen.last_s - seen.first_s) / SECONDS_PER_HOUR / seen.events["failure"]
            for seen in self._units
            if seen.events["failure"] and seen.readings > _AMPLE_BLOCKS and not seen.has_meter
        ]
        if len(lives_hours) > 2 and 0 < (life_hours := median(lives_hours)) < _TOO_FEW_BLOCKS:
            self._note(f"Lives last some {figure(life_hours)} h, too short for blocks of an hour.")
            self._text.entry(_DEPTH, "block_hours", float(f"{life_hours / _AMPLE_BLOCKS:.1g}"))

    def _note_record(self) -> None:
        unmetered = [seen for seen in self._units if seen.readings and not seen.has_meter]
        gap_share = median([seen.gap_share() for seen in unmetered] or [0.0])
        if gap_share > _WORTH_TELLING_GAP_SHARE:
            self._note(
                f"{gap_share:.0%} of the period has no readings. With no hour meter, a unit that "
                "ran before such a gap counts as running through it."
            )
        units = self._type.units
        used = [
            n for n, seen in units.items() if seen.has_meter and seen.signals and _is_used(seen)
        ]
        if used:
            self._note(
                f"The hour meter of {listed(used)} does not start near 0. Age counts from 0 on the "
                "meter, unless a unit has `renewed_at_hours`. If failures before the export are "
                "not on record, give it `observed_from_hours` too."
            )
        if self._signals and (unread := [n for n, seen in units.items() if not seen.readings]):
            self._note(f"There are events but no readings of {listed(unread)}.")
        if stores := [n for n, seen in units.items() if seen.events["survey"]]:
            self._note(
                f"The surveys of {listed(stores)} are those of an underground store, and are "
                "rejected until you move that name from `units` to `stores`."
            )
        if self._type.count("failure") < 2:
            self._note(
                "With fewer than two failures on record, `fit` can learn no life law. Add a "
                "failure log to the files, or give `wear` or `life`."
            )

    def _write_examples(self) -> None:
        text = self._text
        if self._signals:
            text.comment(_DEPTH, "For remaining life from a signal that drifts toward a limit:")
            text.example(_DEPTH, f"wear: {{signal: {flow(self._likely_wear())}, limit: VALUE}}")
        if self._type.count("inspection"):
            text.comment(_DEPTH, "For advice from inspections, name their states, the best first:")
            text.example(_DEPTH, "states: [{name: good}, {name: worn}, {name: poor}]")
        text.comment(_DEPTH, "For overhaul advisories, and for `backtest` to price them:")
        text.example(_DEPTH, "costs: {planned: COST, failure: COST}")
        text.example(_DEPTH, "strategy: E")

    def _likely_wear(self) -> str:
        if self._compressor is not None:
            return "k_eta"
        names = [n for n in self._signals if not words_of(n).isdisjoint(("efficiency", "wear"))]
        names += [
            n for n, s in self._signals.items() if quantity_of(n, s.measure) is Quantity.VIBRATION
        ]
        return next(iter(names), "SIGNAL")


def _is_used(seen: SeenUnit) -> bool:
    """Whether its meter had counted much, against the length of the export, before that began."""
    steps_hours = [step_s / SECONDS_PER_HOUR for step_s in seen.steps_s()] or [0.0]
    return seen.lowest_meter_hours > max(24.0, 2 * median(steps_hours), 0.05 * sum(steps_hours))


def _range_of(signal: Signal) -> str:
    low, high = np.quantile(signal.values, (0.01, 0.99), method="nearest").tolist()
    if np.ptp(signal.values):
        return f"mostly {figure(low)}" + (f" to {figure(high)}" if high > low else "")
    return f"always {figure(low)}"
