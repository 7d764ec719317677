"""A section's defects. They are many, so they are kept apart, and unpacked only when asked for."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from hashlib import blake2b

from gasward.contracts.events import Defect
from gasward.unit.record.events import EventBook
from gasward.unit.record.versions import Fields, Filed

MOST_DEFECTS = 1_000_000
# With the version of their stored form.
_PREFIX = "defects-1/"


def defect_fields(defect: Defect) -> Fields:
    return defect.model_dump(exclude_defaults=True, exclude={"unit", "revision", "by"})


def defect_content(fields: Fields) -> str:
    return blake2b(repr(sorted(fields.items())).encode(), digest_size=8).hexdigest()


class DefectBook:
    def __init__(self, parts: Mapping[str, bytes]) -> None:
        self._stored = {name: part for name, part in parts.items() if name.startswith(_PREFIX)}
        self._has_changed = False

    @cached_property
    def _book(self) -> EventBook:
        return EventBook.of({name.removeprefix(_PREFIX): p for name, p in self._stored.items()})

    def __bool__(self) -> bool:
        return self._has_changed or bool(self._stored)

    def __len__(self) -> int:
        return len(self._book)

    def __iter__(self) -> Iterator[Filed]:
        return iter(self._book)

    def get(self, identity: str) -> Filed | None:
        return self._book.get(identity)

    def put(self, filed: Filed) -> None:
        self._book.put(filed)
        self._has_changed = True

    def parts(self) -> dict[str, bytes]:
        if self._has_changed:
            self._stored = {_PREFIX + name: part for name, part in self._book.parts().items()}
            self._has_changed = False
        return self._stored

    def digest(self) -> str:
        """It changes whenever a defect does."""
        pages = (page for _, page in sorted(self.parts().items()))
        return blake2b(b"".join(pages), digest_size=8).hexdigest()
