"""Files of events."""

import csv
import gzip
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gasward.contracts.events import EVENT_KINDS
from gasward.contracts.fleet import Fleet
from gasward.contracts.outputs import Rejected
from gasward.intake.messages import Input, MessageDecoder

_FIELDS = {name for model in EVENT_KINDS.values() for name in model.model_fields}


@dataclass(frozen=True)
class InputFiles:
    paths: tuple[Path, ...]
    unit: str | None = None

    def entries(self, fleet: Fleet, now_s: float) -> Iterator[Input | Rejected]:
        decoder = MessageDecoder(fleet)
        for source, value in self._values():
            entries, refusals = decoder.decode([value], now_s)
            yield from entries
            yield from (refusal.published(source) for _, refusal in refusals)

    def messages(
        self, fleet: Fleet | None, now_s: float
    ) -> Iterator[tuple[str | None, bytes] | Rejected]:
        for _, value in self._values():
            try:
                yield str(json.loads(value)["unit"]), value
            except (ValueError, KeyError, TypeError):
                yield None, value

    def _values(self) -> Iterator[tuple[str, bytes]]:
        for path in self.paths:
            with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as lines:
                if ".csv" in path.suffixes:
                    rows = csv.DictReader(line.decode("utf-8-sig") for line in lines)
                    values = (json.dumps(self._event(row)).encode() for row in rows)
                else:
                    values = (line.strip() for line in lines)
                yield from ((f"{path}:{n}", value) for n, value in enumerate(values, 1) if value)

    def _event(self, row: dict[str, str]) -> dict[str, Any]:
        event: dict[str, Any] = {"unit": self.unit, "signals": {}}
        for name, cell in row.items():
            if cell:
                name = "time" if name == "timestamp" else name
                if name in _FIELDS:
                    event[name] = cell
                    continue
                try:
                    event["signals"][name] = float(cell)
                except ValueError:
                    event["signals"][name] = cell
        return event
