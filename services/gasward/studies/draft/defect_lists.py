"""A file's lists of defects as an export, whose units are sections."""

from dataclasses import replace
from pathlib import Path

from gasward.intake.events import EventReader
from gasward.intake.files.defect_list.origin import NoSectionError
from gasward.intake.files.defect_list.reader import DefectReader
from gasward.intake.files.look import lists_in
from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import title_of
from gasward.intake.names import Names
from gasward.studies.draft.export import Export

_UNNAMED = "line-1"


def read_lists(path: Path, options: FileOptions, now_s: float) -> list[Export]:
    if not (sheets := lists_in(path, options)):
        return []
    export = Export(path.name, title_of(path), is_table=False, settings=options.as_settings())
    events = EventReader(Names(None))
    try:
        reader = DefectReader(sheets, events, lambda _: None)
    except NoSectionError:
        export.settings["unit"] = _UNNAMED
        export.remarks.append(f"It names no section, so its defects are taken for {_UNNAMED}'s.")
        sheets = [replace(each, options=replace(each.options, unit=_UNNAMED)) for each in sheets]
        reader = DefectReader(sheets, events, lambda _: None)
    if not reader.uses_given_date:
        export.settings.pop("date", None)
    export.read(reader.entries(now_s))
    return [export]
