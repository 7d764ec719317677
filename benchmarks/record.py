"""The cost and the accuracy of a unit's record, on SIMULATED units, through the real engine.

python -m benchmarks.record [size] [refold] [bursts] [accuracy] [real] [speed] [--data DIR]
"""

import random
import time
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import click

from benchmarks import cmapss, public_data, record_edp, release
from benchmarks import record_units as simulated
from benchmarks.record_units import START_S, YEAR_HOURS, Input, engine_for, happened
from benchmarks.speed.workload import write_events, write_fleet
from benchmarks.verdicts import judge, note
from gasward.contracts.journal import Reading
from gasward.unit.fold import Engine

PARTS = ("size", "refold", "bursts", "accuracy", "real", "speed")
DENSE_UNITS, DENSE_READINGS = 100, 1441


class Run:
    def __init__(self, work: Path, years: int, units: int, repeats: int) -> None:
        self.work, self.years, self.units, self.repeats = work, years, units, repeats

    def size(self) -> None:
        for name, settings, history in (
            ("regular", simulated.MACHINE, simulated.steady_machine),
            ("gaps, stops, inspections", simulated.MACHINE, simulated.busy_machine),
            ("section", simulated.SECTION, simulated.fouling_section),
        ):
            engine, sizes, without_events = engine_for(settings), [], []
            for _, entries in groupby(history(self.years * YEAR_HOURS - 1), _year):
                # The latest readings are merged every few days, so each year's peak is taken.
                peaks = [_sizes_kb(engine, day) for _, day in groupby(entries, _day)]
                sizes.append(max(whole for whole, _ in peaks))
                without_events.append(max(rest for _, rest in peaks))
            note(f"Peak state by year, {name}, KB", " ".join(f"{size:.1f}" for size in sizes))
            note("  events on record at the end", f"{len(engine.units['U1'].record.events):,}")
            judge("  largest, KB", max(sizes), at_most=64)
            for what, series in (("", sizes), (", events aside", without_events)):
                growth = series[-1] / series[(len(series) - 1) // 2]
                judge(f"  flat{what}: the last year over the middle one", growth, at_most=1.1)

    def refold(self) -> None:
        curve = {"wear": simulated.WEAR, **simulated.UNDER_E}
        health = {"regime": ["load", "ambient"], **simulated.UNDER_E}
        for name, settings, is_learned, history in (
            ("wear trend", simulated.MACHINE, False, simulated.steady_machine),
            ("wear trend with events", simulated.MACHINE, False, simulated.busy_machine),
            ("fleet curve", curve, True, simulated.steady_machine),
            ("many signals", health, True, simulated.steady_machine),
            ("section", simulated.SECTION, False, simulated.fouling_section),
        ):
            models = simulated.learned(self.work / name, settings) if is_learned else None
            engine, times_ms = engine_for(settings, models), []
            fold(engine, history(self.years * YEAR_HOURS))
            before = engine.latest("U1")
            for number in range(self.repeats):
                started = time.process_time()
                refold(engine, "U1", hours=100.5 + number)
                times_ms.append(1000 * (time.process_time() - started))
            judge(f"Refold, {name} ({before and before.method}), ms", median(times_ms), at_most=100)
            if before and before.rul_hours:
                lives = f"{before.rul_hours.p50:,.0f}, {median_life(engine, 'U1') or 0:,.0f}"
                note("  median life before and after it, h", lives)

    def bursts(self) -> None:
        told = list(simulated.busy_machine(YEAR_HOURS + 1500))
        history = [entry for entry in told if _year(entry) == 0]
        live = told[len(history) :]
        first, rest = live[:200], live[200:]
        shuffled = random.Random(5).sample(history, len(history))
        for name, entries in (
            ("in order", history + rest),
            ("shuffled", shuffled + rest),
            ("among live readings", list(_interleaved(history, rest))),
            ("shuffled, among live readings", list(_interleaved(shuffled, rest))),
        ):
            engine = engine_for(simulated.MACHINE)
            fold(engine, first)
            fold(engine, entries)
            refolds = engine.counts["refold"]
            judge(f"Refolds for a year of history, {name}", refolds, at_least=1, at_most=5)

    def accuracy(self) -> None:
        settings = {"wear": simulated.WEAR}
        units = [simulated.wearing_unit(number) for number in range(self.units)]
        _compare_lives("wear trend", settings, None, units)
        if not public_data.is_there("cmapss"):
            return
        for name in cmapss.SETS:
            study = cmapss.Study(name, self.work)
            engines = [
                [
                    Reading(f"E{unit:.0f}", START_S + 3600 * cycle, cycle, _named(values))
                    for unit, cycle, *values in rows.tolist()
                ]
                for rows in study.engines("test")[: self.units]
            ]
            model = study.models / "engine.json"
            model.rename(model.with_stem("unit"))
            _compare_lives(f"C-MAPSS {name}", cmapss.SETTINGS, study.models, engines)

    def real(self) -> None:
        if not public_data.is_there("edp"):
            return
        for name, wear in (("a free exponent", {}), ("a straight line", {"exponent": 1})):
            ages, lives, needs = [], [], []
            for (clean, clean_needs), (late, late_needs) in record_edp.endings(wear):
                is_as_old = abs(late.age_hours - clean.age_hours) < 1
                ages.append(is_as_old and late.status == clean.status)
                lives.append(
                    abs(late.rul_hours.p50 - clean.rul_hours.p50) <= clean.rul_hours.p50 / 20
                )
                needs.append(late_needs == clean_needs)
            judge(f"Lives within 5 %, EDP (real), {name}", sum(lives) / len(lives), at_least=0.9)
            for what, same in (("age and status", ages), ("open advice under E", needs)):
                note(f"  the clean run's {what}", f"{sum(same)} of {len(same)}")

    def speed(self) -> None:
        """Of a reading a minute. `benchmarks.blocks` has the hourly figures."""
        trees, fleet = release.trees(None, self.work), write_fleet(self.work / "fleet.yaml")
        events = write_events(self.work / "dense.jsonl", DENSE_UNITS, DENSE_READINGS)
        whole = release.replay_seconds(trees, fleet, events, self.repeats)
        alone = release.entry_seconds([(tree, [fleet, events]) for tree in trees], self.repeats)
        in_replay = [each / DENSE_UNITS / DENSE_READINGS for each in whole]
        for what, (then, now) in (("replay", in_replay), ("engine", alone)):
            note(
                f"Events/s, dense, {what}: {release.RELEASE}, this",
                f"{1 / then:,.0f}, {1 / now:,.0f}",
            )
            judge("  speed against the release", then / now, at_least=0.9)


def fold(engine: Engine, entries: Iterable[Input]) -> None:
    deque(engine.run(entries), maxlen=0)


def refold(engine: Engine, unit: str, hours: float) -> None:
    """An old inspection that found nothing, so any change in the life is the refold's error."""
    before = engine.counts["refold"]
    fold(engine, [happened(unit, hours, "inspection")])
    if engine.counts["refold"] == before:
        raise click.ClickException("a late inspection caused no refold, so nothing was measured")


def median_life(engine: Engine, unit: str) -> float | None:
    prognosis = engine.latest(unit)
    return prognosis.rul_hours.p50 if prognosis and prognosis.rul_hours else None


def _compare_lives(
    name: str, settings: dict[str, object], models: Path | None, units: list[list[Reading]]
) -> None:
    errors: dict[str, list[float]] = {"a late event": [], "history after go-live": []}
    for readings in units:
        unit, cut = readings[0].unit, 9 * len(readings) // 10
        clean, loaded = engine_for(settings, models), engine_for(settings, models)
        fold(clean, readings)
        wanted = median_life(clean, unit)
        refold(clean, unit, hours=(readings[1].time_s - START_S) / 3600)
        fold(loaded, readings[cut:] + readings[:cut])
        for found, engine in zip(errors.values(), (clean, loaded), strict=True):
            life = median_life(engine, unit)
            # Two runs that both give no life prove nothing.
            if wanted is not None or life is not None:
                found.append(abs(life / wanted - 1) if life and wanted else float(life != wanted))
    for cause, found in errors.items():
        within = sum(error <= 0.05 for error in found) / len(found)
        judge(f"Lives within 5 %, {name}, {cause}", within, at_least=0.9)
        figures = (median(found), quantiles(found, n=10, method="inclusive")[-1], max(found))
        shown = ", ".join(f"{100 * error:.1f}" for error in figures)
        note(f"  error of {len(found)} units: median, 90th, worst, %", shown)


def _named(values: list[float]) -> dict[str, float]:
    return dict(zip(cmapss.SIGNALS, values, strict=True))


def _sizes_kb(engine: Engine, entries: Iterable[Input]) -> tuple[float, float]:
    """The state after these entries: whole, and without its events."""
    fold(engine, entries)
    whole, parts = len(engine.save("U1")), engine.save_parts("U1")
    events = sum(len(part) for name, part in parts.items() if name.startswith("events/"))
    return whole / 1000, (whole - events) / 1000


def _day(entry: Input) -> float:
    return entry.time_s // 86_400


def _year(entry: Input) -> int:
    return int((entry.time_s - START_S) / 3600 // YEAR_HOURS)


def _interleaved(history: list[Input], live: list[Input]) -> Iterator[Input]:
    share = len(history) // len(live) + 1
    for number, entry in enumerate(live):
        yield from history[number * share : (number + 1) * share]
        yield entry


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--years", default=10, show_default=True, help="Of hourly readings.")
@click.option("--units", default=100, show_default=True, help="In each test of accuracy.")
@click.option("--repeats", default=5, show_default=True, help="Runs behind each median.")
@public_data.option
def main(parts: tuple[str, ...], years: int, units: int, repeats: int) -> None:
    click.echo("Simulated units, but for EDP. C-MAPSS is simulated by NASA. Processor times.")
    with TemporaryDirectory(prefix="gasward-record-") as directory:
        run = Run(Path(directory), years, units, repeats)
        for part in parts or PARTS:
            getattr(run, part)()


if __name__ == "__main__":
    main()
