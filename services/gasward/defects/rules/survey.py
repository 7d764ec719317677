"""A section's record, assessed as a whole: every defect, and the digs that they call for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gasward.contracts.events import BaseEvent, Failure, Maintenance
from gasward.contracts.events.defect import listed_in
from gasward.contracts.events.section import PigLaunch
from gasward.defects.maths.assessment import Flaws, assessed, excavations
from gasward.defects.maths.history import History
from gasward.defects.maths.matching import Marks
from gasward.defects.maths.sightings import METAL_LOSS, Repair, Sightings, Texts
from gasward.defects.maths.strength import Floats
from gasward.defects.rules.refusals import farthest_m, misfit, repair_misfit
from gasward.defects.settings import Wall
from gasward.fleet import UnitSettings
from gasward.unit.record.placement import in_order, mends
from gasward.unit.record.unit_record import UnitRecord
from gasward.unit.record.versions import Filed

_TOLERANCE_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Survey:
    history: History
    flaws: Flaws
    # The flaws of each dig, the most urgent dig first.
    digs: list[list[int]]
    # Defects on record that cannot be in this pipe.
    unusable: int

    @classmethod
    def of(cls, record: UnitRecord, settings: UnitSettings, wall: Wall) -> "Survey":
        standing, end_m = [filed for filed in record.defects if filed.fields], farthest_m(settings)
        usable = [filed for filed in standing if not misfit(filed.fields or {}, wall, end_m)]
        history = History(_sightings(usable, wall), repairs_of(record, settings), wall)
        flaws = assessed(history, wall)
        digs = excavations(flaws, wall.excavation_m)
        return cls(history, flaws, digs, len(standing) - len(usable))


def launches_inspection(event: BaseEvent) -> bool:
    return isinstance(event, PigLaunch) and event.pig == "inspection"


def repairs_of(record: UnitRecord, settings: UnitSettings) -> list[Repair]:
    """One that gives no place and follows a failure was for that failure."""
    repairs, is_failed = [], False
    for dated in in_order(record.events.standing({"maintenance", "failure", "installation"})):
        work, filed = dated.event, record.events.get(dated.id)
        if isinstance(work, Maintenance) and work.work == "repair":
            is_sound = repair_misfit(work, settings) is None
            if work.position_m is None and filed is not None and filed.place:
                work = work.model_copy(update=filed.place)
            if is_sound and not (is_failed and work.position_m is None):
                place = work.position_m, work.length_m, work.odometer_of
                repairs.append(
                    Repair(dated.id, work.time, dated.latest_s, *place, work.repair_method)
                )
        is_failed = isinstance(work, Failure) or (is_failed and not mends(work))
    return repairs


def _sightings(usable: list[Filed], wall: Wall) -> Sightings:
    """In an order that owes nothing to the order of telling."""
    told = [(filed.fields or {}, filed) for filed in usable]
    told.sort(key=lambda each: (each[0]["time"], each[0]["position_m"], each[1].id))
    rows, given = [fields for fields, _ in told], set[str]()
    given.update(*rows)

    def column(name: str, default: Any = None) -> list[Any]:
        return [row.get(name, default) for row in rows] if name in given else [default] * len(rows)

    def numbers(name: str, default: float = np.nan) -> Floats:
        return np.array(column(name, default), float)

    def texts(values: list[Any]) -> Texts:
        return np.array(values, object)

    wall_mm, is_dug = numbers("wall_mm", wall.thickness_mm), numbers("dig", 0) > 0
    usual_mm = _TOLERANCE_SHARE * wall_mm if wall.tolerance_mm is None else wall.tolerance_mm
    tolerance_mm = numbers("tolerance_mm")
    features, welds = column("feature", METAL_LOSS), column("girth_weld")
    return Sightings(
        identity=texts([filed.id for _, filed in told]),
        name=texts(column("id")),
        run=texts(column("run")),
        listed_in=texts([*map(listed_in, rows)]),
        revision=np.array([filed.revision for _, filed in told], float),
        time_s=numbers("time"),
        marks=Marks(
            numbers("position_m"),
            np.fmax(numbers("depth_mm"), numbers("depth_percent") / 100 * wall_mm),
            np.where(np.isnan(tolerance_mm), usual_mm * ~is_dug, tolerance_mm),
            numbers("length_mm"),
            numbers("clock") % 12,
            _numbered(features),
            _numbered(welds),
            numbers("weld_offset_m"),
        ),
        feature=texts(features),
        side=texts(column("side")),
        girth_weld=texts(welds),
        note=texts(column("note")),
        width_mm=numbers("width_mm"),
        wall_mm=wall_mm,
        pressure_mpa=numbers("pressure_barg") / 10,
        is_dug=is_dug,
        leaks=numbers("leak", 0) > 0,
        is_accepted=numbers("accepted", 0) > 0,
    )


def _numbered(names: list[str | None]) -> Floats:
    numbers: dict[str | None, float] = {None: np.nan}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], float)
