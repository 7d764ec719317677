"""A fitted model, in words and tables."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from gasward.fleet.model_file import Bounds, FittedLaw, ModelFile
from gasward.life.settings.learned_modes import FailureModeModel
from gasward.report.parts import Cell, Section, Table, figure, percent
from gasward.strategies.studies.repair_cycle import doubt_of_cycle
from gasward.studies.fit.choice import NAMES
from gasward.studies.history.lives import TypeHistory
from gasward.studies.history.remarks import remarks_on

_FEW_FAILURES = 5
_REPAIRS = {"age": "", "repair": "any repair", "own-repair": "its own repair"}
_LAWS = {"life": "life (to first failure)", "recurrence": "recurrence (all failures)"}


def summary(history: TypeHistory, model: ModelFile) -> Section:
    blocks: list[str | Table] = []
    if source := model.fitted_on:
        blocks.append(
            f"Units: {source.units:,}. Lives: {source.lives:,}, of which {source.failed_lives:,} "
            f"ended in failure. Running hours: {source.running_hours:,.0f}."
        )
    blocks += remarks_on(history)
    chosen = NAMES[model.method] if model.method else "nothing learned"
    blocks.append(f"Prognosis: {chosen}; {model.reasons['method']}.")
    if len(model.scores) > 1:
        blocks.append(_scores(model))
    for key, title, part in (
        ("wear", "Wear curve", model.wear),
        ("health", "Many-signal model", model.health),
    ):
        blocks.append(f"{title}: {'' if part else 'none; '}{model.reasons[key]}.")
    if model.duty:
        signal, *duty = model.duty.signals
        blocks.append(f"Readings of {signal} are corrected for {', '.join(duty)}.")
    blocks += _laws(model)
    if "restores" in model.reasons:
        blocks.append(_restored_share(history, model))
    modes = model.failure_modes or ()
    if len(modes) > 1 or (modes and history.after_repairs):
        columns = ["Failure mode", "Failures", "Shape", "Scale, h", "Hours count from"]
        blocks.append(Table(columns, [row for mode in modes for row in _mode_rows(mode, modes)]))
    if model.stays:
        rows: list[list[Cell]] = [
            [stay.name, stay.stay_hours, stay.hours, stay.exits] for stay in model.stays
        ]
        blocks.append(Table(["State", "Mean stay, h", "Hours in it", "Exits"], rows))
    return Section(history.name, blocks)


def _restored_share(history: TypeHistory, model: ModelFile) -> str:
    found, grounds = model.restores, model.reasons["restores"]
    if found is None:
        return f"Share that a medium repair restores: no estimate; {grounds}."
    said = [f"Share that a medium repair restores: {found.share:.2f}; {grounds}."]
    stated = fmean(repair.restores for cycle in history.cycles for repair in cycle.medium_repairs)
    if not found.low.share <= round(stated, 2) <= found.high.share:
        said.append(
            f"The repairs state {stated:.2f} on average, and the laws above and the live forecast "
            "go by that. Correct their `restores`, and fit again."
        )
    return " ".join([*said, *doubt_of_cycle(history.settings, model)])


def _scores(model: ModelFile) -> Table:
    methods = [method for method in NAMES if method in model.scores]
    rows: list[list[Cell]] = []
    for method in methods:
        score = model.scores[method]
        rows.append(
            [NAMES[method], score.mean_error_hours, percent(score.coverage), score.log_score]
        )
    columns = ["Method", "Mean error, h", "In 5-95 %", "Log score (higher is better)"]
    return Table(columns, rows, best_row=methods.index(model.method or methods[0]))


def _laws(model: ModelFile) -> list[str | Table]:
    laws = {"life": model.life, "recurrence": model.recurrence}
    rows = [_law_row(_LAWS[key], law) for key, law in laws.items() if law]
    columns = ["Law", "Failures", "Shape", "90 % bounds", "Scale, h", "90 % bounds"]
    blocks: list[str | Table] = [Table(columns, rows)] if rows else []
    lacking = {key: model.reasons[key] for key, law in laws.items() if law is None}
    if len(lacking) > len(set(lacking.values())):
        blocks.append(f"No life law, and no recurrence law: {lacking['life']}.")
    else:
        blocks += [f"No {key} law: {reason}." for key, reason in lacking.items()]
    if model.method is None and model.fitted_on and not model.fitted_on.failed_lives:
        blocks.append(
            "To learn remaining life, add a failure log to the files, or give the type a `wear` "
            "signal with its limit. Alerts need neither."
        )
    if model.life and (model.life.failures or 0) < _FEW_FAILURES:
        blocks.append("So few failures make the life law rough: read its bounds before using it.")
    return blocks


def _mode_rows(mode: FailureModeModel, modes: Sequence[FailureModeModel]) -> Iterator[list[Cell]]:
    name, repair = mode.name or ("others" if len(modes) > 1 else "all"), _REPAIRS[mode.clock]
    laws = [(mode.law, "the renewal" + (f", or {repair}" if repair and not mode.repaired else ""))]
    for law, since in [*laws, (mode.repaired, repair)] if mode.repaired else laws:
        middle = len(law.shapes) // 2
        yield [name, law.failures, law.shapes[middle], law.scales_hours[middle], since]


def _law_row(title: str, law: FittedLaw) -> list[Cell]:
    shape_bounds, scale_bounds = _between(law.shape_bounds), _between(law.scale_bounds_hours)
    return [title, law.failures, law.shape, shape_bounds, law.scale_hours, scale_bounds]


def _between(bounds: Bounds | None) -> str:
    low, high = bounds or (None, None)
    return f"{figure(low or 0)} to {'no limit' if high is None else figure(high)}"
