"""From files to the draft of their fleet file."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import title_of
from gasward.intake.mistakes import UnreadableFileError
from gasward.intake.words import IGNORE
from gasward.studies.draft.defect_lists import read_lists
from gasward.studies.draft.export import NO_UNIT, Export, not_apart
from gasward.studies.draft.fleet_text import FleetDraft
from gasward.studies.draft.messages import read_messages
from gasward.studies.draft.plant import Plant
from gasward.studies.draft.running import running_of
from gasward.studies.draft.tables import look_at, read_tables
from gasward.studies.draft.tags import steps_to_tell_apart
from gasward.studies.draft.unit_types import types_of

# Notes and licences lie beside exports. Any other file that cannot be read stops the draft.
_PAPER_SUFFIXES = ("", ".txt", ".md", ".rst", ".pdf", ".docx", ".html", ".yaml", ".yml")


def draft_fleet(paths: Sequence[Path], options: FileOptions, now_s: float) -> FleetDraft:
    """Raises SetupError and UnreadableFileError."""
    paths = list(dict.fromkeys(paths))
    names = Counter(path.name for path in paths)
    exports = []
    for path in paths:
        found = _read(path, options, now_s, is_alone=len(paths) == 1)
        if names[path.name] > 1:
            _tell_apart(found, path, [other for other in paths if other.name == path.name])
        exports += found
    if not any(export.units for export in exports):
        raise UnreadableFileError(_why_nothing(exports))
    _require_own_shapes(exports)
    plant = Plant(exports)
    if any(export.flags for export in exports):
        running = (running_of(each.shared_signals) for each in types_of(plant.units, []))
        plant.leave_out_flags(exports, {found.signal for found in running if found})
    _note_overlaps(exports)
    columns = (export.settings.get("columns", {}) for export in exports)
    headings = [heading for own in columns for heading, role in own.items() if role == "unit"]
    return FleetDraft(exports, plant, types_of(plant.units, headings), options.as_settings())


def _read(path: Path, options: FileOptions, now_s: float, *, is_alone: bool) -> list[Export]:
    try:
        looks, options = look_at(path, options, is_alone=is_alone)
        lists = read_lists(path, options, now_s)
        if looks:
            return [*lists, *read_tables(path, looks, options, now_s)]
        return lists or read_messages(path, options, now_s)
    except UnreadableFileError:
        if is_alone or path.suffix.lower() not in _PAPER_SUFFIXES:
            raise
        remark = "No table or message is found in it, so it is passed over."
        return [Export(path.name, title_of(path), settings={"kind": IGNORE}, remarks=[remark])]


def _tell_apart(exports: list[Export], path: Path, namesakes: list[Path]) -> None:
    """Files of one name go by their folders too."""
    depth = steps_to_tell_apart({other.absolute().parts for other in namesakes})
    folders = path.absolute().parts[-depth:-1]
    for export in exports:
        export.key = "/".join((*folders, export.key))
        if not export.is_one_unit and export.title == title_of(path):
            export.title = "-".join(folders) or export.title


def _require_own_shapes(exports: list[Export]) -> None:
    """The first mapping that finds a time would give its fixed unit to another file's messages."""
    firsts: dict[tuple[str, str], tuple[Export, object]] = {}
    for export in exports:
        for mapping in export.collectors.get("mappings", ()):
            shape, own = (mapping.get("each"), mapping["fields"]["time"]), mapping.get("fixed")
            first, fixed = firsts.setdefault(shape, (export, own))
            if fixed not in (None, own):
                raise not_apart(first, export)


def _note_overlaps(exports: list[Export]) -> None:
    by_unit: dict[str, list[tuple[Export, str]]] = {}
    for export in exports:
        for name in export.units:
            if (unit := export.settings.get("unit") if name == NO_UNIT else name) is not None:
                by_unit.setdefault(unit, []).append((export, name))
    told = set()
    for unit, sources in by_unit.items():
        for (first, name), (second, other_name) in combinations(sources, 2):
            one, other = first.units[name], second.units[other_name]
            shared_s = min(one.last_s, other.last_s) - max(one.first_s, other.first_s)
            is_same_period = shared_s > (other.last_s - other.first_s) / 2
            if is_same_period and one.signals.keys() & other.signals and second.key not in told:
                told.add(second.key)
                second.remarks.append(
                    f"It gives signals of {unit} for the same period as {first.key}. If one is a "
                    "summary of the other, leave it out, or give it `kind: ignore`."
                )


def _why_nothing(exports: list[Export]) -> str:
    first = next((e.first_rejected for e in exports if e.first_rejected), None)
    cause = f" {first.source}: {first.reason}" if first else ""
    return f"nothing in the input could be used, so no fleet file was written.{cause}"
