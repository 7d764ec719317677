"""Fits one type of a fleet, and describes what came of it."""

from collections.abc import Mapping, Sequence

from gasward import __version__
from gasward.fleet import Fleet
from gasward.fleet.model_file import FittedOn, ModelFile, SourceFile
from gasward.report.parts import Section
from gasward.sections.studies.fit import fit_sections
from gasward.storage.studies.fit import fit_wells
from gasward.studies.fit.learn import STEPS, learn
from gasward.studies.fit.restored_share import learn_share
from gasward.studies.fit.summary import summary
from gasward.studies.history.journals import UnitJournal
from gasward.studies.history.lives import TypeHistory, type_history
from gasward.studies.progress import progress


def fit_type(
    fleet: Fleet, name: str, journals: Mapping[str, UnitJournal], files: Sequence[SourceFile]
) -> tuple[ModelFile, list[Section]]:
    history = type_history(fleet, name, journals)
    with progress(f"Fitting {name}", STEPS) as step:
        model = learn(history, step)
    model.fitted_on = _fitted_on(history, files)
    if any(cycle.medium_repairs for cycle in history.cycles):
        model.restores, model.reasons["restores"] = learn_share(history)
    if history.settings.kind == "machine":
        return model, [summary(history, model)]
    if history.settings.kind == "well":
        model.wells, sections = fit_wells(fleet, name, journals)
    else:
        model.section, sections = fit_sections(fleet, name, journals)
    has_failed = model.fitted_on.failed_lives > 0
    return model, [summary(history, model), *sections] if has_failed else sections


def _fitted_on(history: TypeHistory, files: Sequence[SourceFile]) -> FittedOn:
    cycles, lives = history.cycles, history.observed
    return FittedOn(
        gasward=__version__,
        files=tuple(files),
        first_time=min(cycle.first_s for cycle in cycles),
        last_time=max(cycle.last_s for cycle in cycles),
        units=len(history.units),
        lives=len(lives),
        failed_lives=sum(life.history.failed for life in lives),
        failures=sum(len(cycle.failures) for cycle in cycles),
        running_hours=sum(max(cycle.end_hours - cycle.entry_hours, 0.0) for cycle in cycles),
        blocks=sum(len(life.history.ages_hours) for life in lives),
        block_hours=history.settings.block_hours,
        signals=history.signals,
    )
