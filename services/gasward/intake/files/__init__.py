"""Files of events: JSON Lines, CSV, workbooks and Parquet, as people really save them.

A table goes through three stages: `formats`, `columns` and `rows`.
"""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from gasward.contracts.outputs import Rejected
from gasward.fleet import Fleet
from gasward.intake.events import Input
from gasward.intake.files.columns.layout import Planner
from gasward.intake.files.columns.table_kinds import Nature
from gasward.intake.files.contents import JsonText, contents
from gasward.intake.files.defect_list.header import Sheet
from gasward.intake.files.defect_list.reader import DefectReader
from gasward.intake.files.json_file import JsonFile
from gasward.intake.files.options import FileOptions
from gasward.intake.files.rows.clashes import Clash, ClashWatch
from gasward.intake.files.rows.table import Run, TableReader
from gasward.intake.files.sorting import Item, Outgoing, merged_by_unit
from gasward.intake.files.source import Source, opened
from gasward.intake.json_text import encode_json
from gasward.intake.messages import MessageDecoder
from gasward.intake.mistakes import SetupError, Warn
from gasward.intake.names import Names
from gasward.intake.refusal import Refusal
from gasward.intake.shared_gas import takers_of_gas, with_shared_gas
from gasward.intake.spelling import keyword
from gasward.intake.words import IGNORE

Reader = JsonFile | TableReader | DefectReader


@dataclass(frozen=True)
class InputFiles:
    """All are looked over before the first event is given, so an ambiguous one stops early."""

    paths: tuple[Path, ...]
    options: FileOptions = field(default_factory=FileOptions)
    warn: Warn = warnings.warn

    def entries(
        self, fleet: Fleet, now_s: float, *, undated: bool = False
    ) -> Iterator[Input | Rejected]:
        """With `undated`, tables that have an hour meter and no dates are taken too."""
        with ExitStack() as stack:
            sources, readers, run = self._open(stack, fleet, now_s, undated=undated)
            streams = [
                reader.entries() if isinstance(reader, JsonFile) else reader.entries(now_s)
                for reader in readers
            ]
            if takers := takers_of_gas(fleet):
                streams = [
                    stream if isinstance(reader, JsonFile) else with_shared_gas(stream, takers)
                    for reader, stream in zip(readers, streams, strict=True)
                ]
            if len({_has_dates(reader) for reader in readers}) > 1:
                clocks: dict[str, Reader] = {}
                streams = [
                    _on_one_clock(*pair, clocks) for pair in zip(readers, streams, strict=True)
                ]
            entries = _as_one(streams)
            if sum(isinstance(reader, TableReader) for reader in readers) > 1:
                entries = ClashWatch(run.clashes, self._tell_clash).over(entries)
            yield from entries
            yield from _damages(sources)

    def messages(
        self, fleet: Fleet | None, now_s: float
    ) -> Iterator[tuple[str | None, bytes] | Rejected]:
        """Keys and values for the broker, in the order of `entries`. JSON goes out untouched."""
        with ExitStack() as stack:
            sources, readers, run = self._open(stack, fleet, now_s, undated=False)
            streams = [
                reader.messages()
                if isinstance(reader, JsonFile)
                else map(_outgoing, reader.entries(now_s))
                for reader in readers
            ]
            for item in chain(_as_one(streams), _damages(sources)):
                yield item if isinstance(item, Rejected) else (item.key, item.value)
            if fleet is None and run.measures.stated:
                (_, signal), measure = next(iter(run.measures.stated.items()))
                self.warn(
                    f"`{signal}` is given in {measure}, and values were sent as they are written. "
                    "Give --fleet to have them converted to the measures that it expects."
                )

    def _open(
        self, stack: ExitStack, fleet: Fleet | None, now_s: float, *, undated: bool
    ) -> tuple[list[Source], list[Reader], Run]:
        if not self.paths:
            raise SetupError("Name at least one FILE of events.")
        decoder = MessageDecoder(fleet)
        paths = [path for path in self.paths if not self._is_ignored(path, decoder.names)]
        sources = [stack.enter_context(opened(path)) for path in paths]
        parts: list[JsonFile | Planner] = []
        lists: list[Sheet] = []
        for source in sources:
            for found in contents(source, decoder.names, self.options, self.warn):
                if isinstance(found, JsonText):
                    parts.append(JsonFile(source, found.encoding, decoder, now_s, self.warn))
                elif next(found.rows(), None) is None:
                    self.warn(f"{found.place}: the table has a header and no rows.")
                elif isinstance(found, Sheet):
                    lists.append(found)
                elif found.has_dates or undated:
                    parts.append(Planner(found, decoder.names, self.warn))
                else:
                    raise SetupError(
                        f"{found.place}: the table has an hour meter but no dates. `fit` and "
                        "`backtest` take it, but alerts and advisories need the time of each row. "
                        'If a column holds that, name it with --column "HEADING=time".'
                    )
        natures = {part.nature for part in parts if isinstance(part, Planner)}
        run = Run(decoder.events, self.warn)
        readers: list[Reader] = [
            TableReader(part, part.lay_out(self._kind(part, natures)), run)
            if isinstance(part, Planner)
            else part
            for part in parts
        ]
        if lists:
            readers.append(DefectReader(lists, decoder.events, self.warn))
        return sources, readers, run

    def _is_ignored(self, path: Path, names: Names) -> bool:
        kind = self.options.for_file(names.settings.exports, str(path)).kind
        return kind is not None and keyword(kind) == IGNORE

    def _kind(self, planner: Planner, natures: set[Nature]) -> str | None:
        """--kind is meant for the logs among the files, and not for the readings beside them."""
        options, logs = planner.table.options, {Nature.FAILURES, Nature.WORK_ORDERS}
        if planner.nature is Nature.READINGS:
            is_spared = bool(natures - {Nature.READINGS, Nature.EVENTS})
        else:
            has_meter = planner.table.header.column("running_hours") is not None
            is_spared = planner.nature is Nature.BARE and has_meter and bool(natures & logs)
        if options.kind in (None, "telemetry") or not (options.shares_kind and is_spared):
            return options.kind
        self.warn(
            f"{planner.table.place}: these are readings, so --kind {options.kind} is left to the "
            "other files. A file's own kind can be set under `exports.files` in the fleet file."
        )
        return "telemetry"

    def _tell_clash(self, clash: Clash) -> None:
        self.warn(
            f"Two files disagree: {clash}. If they hold two series, give each file its own "
            "`unit` or `columns` under `exports.files` in the fleet file."
        )


def _has_dates(reader: Reader) -> bool:
    return not isinstance(reader, TableReader) or reader.table.has_dates


def _on_one_clock(
    reader: Reader, entries: Iterator[Input | Rejected], clocks: dict[str, Reader]
) -> Iterator[Input | Rejected]:
    """Stops at a unit that has events both with and without dates, which have no common order."""
    has_dates = _has_dates(reader)
    for entry in entries:
        first = reader if isinstance(entry, Rejected) else clocks.setdefault(entry.unit, reader)
        if first is not reader and _has_dates(first) != has_dates:
            undated = first if has_dates else reader
            assert isinstance(undated, TableReader)
            raise SetupError(
                f"{undated.table.place}: the table has no dates, but other events of {entry.unit} "
                "have. Add dates to it, or have the others ordered by their hour meter too, with "
                '--column "HEADING=ignore" for their times.'
            )
        yield entry


def _as_one(streams: list[Iterator[Item | Rejected]]) -> Iterator[Item | Rejected]:
    return streams[0] if len(streams) == 1 else merged_by_unit(streams)


def _outgoing(entry: Input | Rejected) -> Outgoing | Rejected:
    if isinstance(entry, Rejected):
        return entry
    return Outgoing(entry.unit, entry.time_s, entry.unit, encode_json(entry.as_event()))


def _damages(sources: list[Source]) -> Iterator[Rejected]:
    for source in sources:
        if source.damage is not None:
            reason = (
                f"the rest of the file cannot be read: {source.damage}. Copy or export it again."
            )
            yield Refusal("malformed", reason, b"").published(source.name)
