"""Before a refold, the rules are told of a section's defects as a whole."""

from gasward.contracts.events import BaseEvent, Defect
from gasward.contracts.outputs import DEFECT
from gasward.unit.facts import DefectLog
from gasward.unit.findings import Landmarks
from gasward.unit.live import LiveUnit
from gasward.unit.record import cells as cell
from gasward.unit.record.unit_record import UnitRecord
from gasward.unit.record.versions import Filed

# Digs are many, and only the latest to close can return under their ids.
_CLOSED_DIGS_KEPT = 40


def tell_defects(live: LiveUnit) -> list[tuple[Filed, BaseEvent]]:
    """Returns the few defects that stand for all in the unit's history."""
    record, state = live.record, live.state
    if not (record.defects and live.profile.settings.wall):
        return []
    closed = [key for key, each in state.closed.items() if each.record.rule == DEFECT]
    for key in closed[:-_CLOSED_DIGS_KEPT]:
        del state.closed[key]
    log = DefectLog(record, readings_of(record), closed[-_CLOSED_DIGS_KEPT:])
    named = (name for told in live.tell(log) if isinstance(told, Landmarks) for name in told.ids)
    return [
        (filed, Defect.model_validate({**filed.fields, "unit": live.unit.name}))
        for filed in map(record.defects.get, named)
        if filed is not None and filed.fields is not None
    ]


def readings_of(record: UnitRecord) -> list[tuple[float, dict[str, float]]]:
    cells, readings = record.readings.archive.cells, []
    for place, (first_s, last_s) in enumerate(cells.facts[[cell.FIRST, cell.LAST]].T.tolist()):
        if (wrong := record.excluded(first_s, last_s)) is not None:
            stats = zip(cells.signals, *cells.stats[:2, :, place].tolist(), strict=True)
            means = {name: mean for name, count, mean in stats if count and name not in wrong}
            readings.append((first_s, means))
    moments = filter(None, map(record.sound_part, record.readings.moments()))
    readings += [(time_s, signals) for time_s, _, signals in moments]
    return sorted(readings, key=lambda reading: reading[0])
