"""The outputs of a replay, written to a directory."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Self

from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected, as_json
from gasward.studies.room import within_room
from gasward.studies.unseen import UnseenSignals
from gasward.unit.fold import Engine

FILE_NAMES = {
    Prognosis: "prognoses.jsonl",
    Advisory: "advisories.jsonl",
    Alert: "alerts.jsonl",
    Rejected: "rejected.jsonl",
}
_PUBLISHED = (Prognosis, Advisory, Alert, Rejected)
UNITS_FILE_NAME = "units.jsonl"


class Replay:
    """The files take their names only when the run is whole, so an input may be one of them."""

    def __init__(self, directory: Path) -> None:
        # Each holds other units.
        self.engines: list[Engine] = []
        self._directory = directory
        self.events = 0
        self.written: Counter[type] = Counter()
        self.first_rejected: Rejected | None = None

    def __enter__(self) -> Self:
        self._directory.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            self._files = {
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
            homes = {name: engine for engine in self.engines for name in engine.units}
            latest = filter(None, (homes[name].latest(name) for name in sorted(homes)))
            lines = (as_json(prognosis) + b"\n" for prognosis in latest)
            (self._directory / UNITS_FILE_NAME).write_bytes(b"".join(lines))

    @property
    def unseen(self) -> UnseenSignals:
        unseen = UnseenSignals()
        for engine in self.engines:
            for live in engine.units.values():
                unseen.add(live.unit.name, live.profile, live.course.signal_times_s)
        return unseen

    @property
    def counts(self) -> Counter[str]:
        return sum((engine.counts for engine in self.engines), Counter())

    def run_files(self, engine: Engine, inputs: Iterable[Reading | EventEntry | Rejected]) -> None:
        self.engines.append(engine)
        self.write(engine.run(self._usable(within_room(engine.fleet, inputs))))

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
                kind = type(output)
                self._files[kind].write(as_json(output) + b"\n")
                self.written[kind] += 1
                if self.first_rejected is None and isinstance(output, Rejected):
                    self.first_rejected = output

    def _draft(self, name: str) -> Path:
        return self._directory / f".{name}.part"
