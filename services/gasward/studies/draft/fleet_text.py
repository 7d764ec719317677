"""The text of the drafted fleet file."""

import glob
import re
from collections.abc import Sequence
from typing import Any

from gasward.fleet import Fleet
from gasward.fleet.collectors import PLACEHOLDER
from gasward.intake.collectors.tags import Address, TagMap
from gasward.intake.names import METER, Names
from gasward.intake.refusal import UnusableError
from gasward.intake.words import IGNORE
from gasward.studies.draft.export import Export
from gasward.studies.draft.plant import Plant
from gasward.studies.draft.tags import Split
from gasward.studies.draft.type_text import TypeText
from gasward.studies.draft.unit_types import UnitType
from gasward.studies.draft.wording import counted, listed
from gasward.studies.draft.yaml_text import YamlText, flow

_MOST_WORDS = 50
_WHY = {
    "unit_tags": "In the messages, {last} is taken to name the unit.",
    "signal_tags": "In the messages, {all} tells the series of a signal apart.",
    "mappings": "Some messages have a shape of their own. Check the paths under `mappings`.",
}


class FleetDraft:
    def __init__(
        self, exports: Sequence[Export], plant: Plant, types: list[UnitType], given: dict[str, Any]
    ) -> None:
        """`given` holds the options of the command, as settings."""
        self._exports, self._plant, self._types = exports, plant, types
        self.text = text = YamlText()
        # Under each heading, what was guessed.
        self.notes: dict[str, list[str]] = {}
        text.comment(0, f"Drafted by `gasward init` from {listed(e.key for e in exports)}.")
        text.comment(0, "Check each guess. Words in capitals stand for figures that only you know.")
        text.gap()
        if timezone := given.get("timezone"):
            text.entry(0, "timezone", timezone)
        else:
            text.comment(0, "Times that name no zone are read as UTC. If they are local:")
            text.example(0, "timezone: Europe/Kyiv")
        for write in (self._write_types, self._write_units):
            text.gap()
            write()
        self._write_collectors()
        self._write_exports(given.get("words", {}))

    @property
    def has_only_defects(self) -> bool:
        units = self._plant.units.values()
        return all(seen.events.keys() == {"defect"} and not seen.readings for seen in units)

    def _note(self, heading: str, depth: int, note: str) -> None:
        self.notes.setdefault(heading, []).append(note)
        self.text.comment(depth, note)

    def _write_types(self) -> None:
        self.text.heading(0, "types")
        for each in self._types:
            if each is not self._types[0]:
                self.text.gap()
            written = TypeText(each, self.text)
            written.write()
            failures, overhauls = each.count("failure"), each.count("overhaul")
            names = listed(sorted(each.units, key=_in_order))
            scope = (
                f"{counted(len(each.units), 'unit')} ({names}), "
                f"with {counted(len(each.measures), 'signal')}, {counted(failures, 'failure')} "
                f"and {counted(overhauls, 'overhaul')}."
            )
            self.notes[f"Type {each.name}"] = [scope, *written.notes]

    def _write_units(self) -> None:
        for note in self._plant.notes:
            self._note("Units", 0, note)
        self.text.heading(0, "units")
        for each in self._types:
            for name in sorted(each.units, key=_in_order):
                # Declared for the whole type, they would be missed on the other units.
                own = {
                    signal: {"unit": measure} if (measure := each.measures[signal]) else {}
                    for signal in each.units[name].signals
                    if signal not in each.shared_signals
                }
                entry = {"type": each.name} | ({"signals": own} if own else {})
                self.text.entry(1, glob.escape(name), entry)

    def _write_collectors(self) -> None:
        plant = self._plant
        settings: dict[str, Any] = {}
        for export in self._exports:
            for key, items in export.collectors.items():
                known = settings.setdefault(key, [])
                known += [item for item in items if item not in known]
        whys = {
            key: _WHY[key].format(last=items[-1], all=listed(map(str, items)))
            for key, items in settings.items()
        }
        if plant.unit_aliases:
            settings["units"] = plant.unit_aliases
            theirs, ours = next(iter(plant.unit_aliases.items()))
            whys["units"] = f"Names that differ only in marks are one unit: {theirs} is {ours}."
        if plant.meters:
            settings["signals"] = dict.fromkeys(plant.meters, METER)
            whys["signals"] = f"The hour meter is {listed(plant.meters)}."
        if tags := self._tags_to_map(settings.get("signals", {})):
            settings["tags"] = tags
        if settings:
            self.text.gap()
            self.text.heading(0, "collectors")
        for key, value in settings.items():
            if key in whys:
                self._note("Names", 1, whys[key])
            self.text.entry(1, key, value)

    def _tags_to_map(self, aliases: dict[str, str]) -> dict[str, dict[str, str]]:
        """Those that the readers would not place by their names alone."""
        signals: dict[str, object] = {name: {} for each in self._types for name in each.measures}
        fleet = Fleet(
            {
                "types": {"any": {"kind": "machine", "signals": signals}},
                "units": {glob.escape(name): {"type": "any"} for name in self._plant.units},
                "collectors": {"signals": aliases},
            }
        )
        tag_map = TagMap(Names(fleet))

        def is_plain(tag: str, split: Split) -> bool:
            try:
                target = tag_map.target(Address(tag))
            except UnusableError:
                return False
            return target is not None and target[:2] == split

        return {
            PLACEHOLDER.sub("*", tag): split._asdict()
            for tag, split in self._plant.tags.items()
            if not is_plain(tag, split)
        }

    def _write_exports(self, meanings: dict[str, str]) -> None:
        text = self.text
        files = [export for export in self._exports if export.settings or export.remarks]
        words = list(dict.fromkeys(w for export in self._exports for w in export.unknown_words))
        has_tables = any(export.is_table for export in self._exports)
        labels = self._plant.labels if has_tables else []
        if not (files or words or meanings or labels):
            return
        text.gap()
        text.heading(0, "exports")
        if labels:
            self._note("Files", 1, f"Left out as labels, not measurements: {listed(labels)}.")
            text.entry(1, "columns", dict.fromkeys(labels, IGNORE))
        if meanings:
            text.heading(1, "words")
        for word, meaning in meanings.items():
            text.entry(2, word, meaning)
        if words:
            self._note(
                "Files",
                1,
                f"Rows that say {listed(words)} are rejected until `exports.words` gives each a "
                "meaning: failure, overhaul, repair, service, done or ignore.",
            )
            if not meanings:
                text.example(1, "words:")
            for word in words[:_MOST_WORDS]:
                text.example(1, f"  {flow(word)}: MEANING")
        if not files:
            text.entry(1, "files", {})
            return
        text.comment(1, "A pattern, such as pump-*.csv, also stands for later files.")
        text.heading(1, "files")
        for export in files:
            for remark in export.remarks:
                self.notes.setdefault("Files", []).append(f"{export.key}: {remark}")
                text.comment(2, remark)
            text.entry(2, export.key, export.settings)


def _in_order(name: str) -> list[str]:
    """U2 before U10."""
    return [part.rjust(20, "0") if part.isdigit() else part for part in re.split(r"(\d+)", name)]
