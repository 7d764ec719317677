"""The outputs of a replay, written to a directory."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, NamedTuple, Self

from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected, as_json
from gasward.defects.studies.listing import Listing, listing_of
from gasward.defects.studies.tables import write_tables
from gasward.studies.unseen import UnseenSignals
from gasward.unit.fold import Engine
from gasward.unit.live import Publication
from gasward.unit.profile import Rulebook

FILE_NAMES = {
    Prognosis: "prognoses.jsonl",
    Advisory: "advisories.jsonl",
    Alert: "alerts.jsonl",
    Rejected: "rejected.jsonl",
}
_PUBLISHED = (Prognosis, Advisory, Alert, Rejected)
UNITS_FILE_NAME = "units.jsonl"


class Ending(NamedTuple):
    """How a run left a unit."""

    unit: str
    # The line of its up-to-date prognosis, if it has one.
    latest: bytes
    signals: list[str]
    defects: Listing | None


def endings_of(engine: Engine) -> list[Ending]:
    endings = []
    for name, live in engine.units.items():
        latest = engine.latest(name)
        line, defects = line_of(latest) if latest else b"", None
        if latest and "defects" in latest.details:
            defects = listing_of(live.record, live.profile.settings, latest.time)
        endings.append(Ending(name, line, [*live.course.signal_times_s], defects))
    return endings


def line_of(output: Publication) -> bytes:
    return as_json(output) + b"\n"


class Replay:
    """The files take their names only when the run is whole, so an input may be one of them."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self.events = 0
        self.written: Counter[type] = Counter()
        self.first_rejected: Rejected | None = None
        self.counts: Counter[str] = Counter()
        self.unseen = UnseenSignals()
        self.units = 0
        self._latest: dict[str, bytes] = {}
        self.listings: dict[str, Listing] = {}

    def __enter__(self) -> Self:
        self._directory.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            self._files: dict[type, BinaryIO] = {
                kind: stack.enter_context(self._draft(name).open("wb"))
                for kind, name in FILE_NAMES.items()
            }
            self._open_files = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._open_files.close()
        for name in FILE_NAMES.values():
            if error is None:
                self._draft(name).replace(self._directory / name)
            else:
                self._draft(name).unlink()
        if error is None:
            lines = (self._latest[name] for name in sorted(self._latest))
            (self._directory / UNITS_FILE_NAME).write_bytes(b"".join(lines))
            write_tables(self._directory, self.listings)

    def run(self, engine: Engine, inputs: Iterable[Reading | EventEntry | Rejected]) -> None:
        self.write(engine.run(self._usable(inputs)))
        self.end(engine.rulebook, endings_of(engine), engine.counts)

    def end(self, rulebook: Rulebook, endings: list[Ending], counts: Counter[str]) -> None:
        """Take note of how these units were left."""
        self.counts += counts
        self.units += len(endings)
        for unit, latest, signals, defects in endings:
            if defects is not None:
                self.listings[unit] = defects
            self._latest[unit] = latest
            self.unseen.add(unit, rulebook.profile(unit) or rulebook.removed, signals)

    def _usable(
        self, inputs: Iterable[Reading | EventEntry | Rejected]
    ) -> Iterator[Reading | EventEntry]:
        for item in inputs:
            if type(item) is Reading or isinstance(item, EventEntry):
                self.events += 1
                yield item
            elif isinstance(item, Rejected):
                self.write([item])

    def write(self, outputs: Iterable[object]) -> None:
        """Write what a worker would publish, and pass over journal entries."""
        for output in outputs:
            if isinstance(output, _PUBLISHED):
                self.write_lines([(type(output), line_of(output))])
                if self.first_rejected is None and isinstance(output, Rejected):
                    self.first_rejected = output

    def write_lines(self, lines: list[tuple[type, bytes]]) -> None:
        for kind, line in lines:
            self._files[kind].write(line)
            self.written[kind] += 1

    def _draft(self, name: str) -> Path:
        return self._directory / f".{name}.part"
