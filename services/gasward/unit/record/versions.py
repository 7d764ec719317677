"""What an id stands for, after repeats, corrections and retractions in any order."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any

import msgspec

from gasward.unit.facts import NEVER

Fields = dict[str, Any]
Content = Callable[[Fields], str]


class Verdict(Enum):
    NEW = auto()
    REPLACES = auto()
    REPEAT = auto()
    # Its retraction came first.
    RETRACTED = auto()
    CONFLICT = auto()


class Filed(msgspec.Struct, omit_defaults=True):
    """One id. It has no `fields` once it is retracted, or while only its retraction is known."""

    id: str
    fields: Fields | None = None
    revision: int = 0
    retracted_contents: list[str] = []
    # Other content under this id, which is the correction if a retraction is still to come.
    waiting: Fields | None = None
    # The unit's time when it was told, if that was over a day after it happened.
    told_s: float = NEVER
    # A reading of the very same time came before it.
    follows_reading: bool = False
    # A state that was stored without a record already shows its effect.
    in_base: bool = False
    # Of a retraction: the event or the reading that it took back.
    undid: Fields | None = None
    # Of a repair: the place of the dig whose work order it gave.
    place: Fields | None = None

    @property
    def is_awaited(self) -> bool:
        return self.fields is None and not self.retracted_contents

    def weigh(self, fields: Fields, revision: int, content: Content) -> Verdict:
        """What an event with this id would be. Nothing is changed."""
        if self.is_awaited:
            return Verdict.RETRACTED
        if revision != self.revision:
            if revision < self.revision:
                return Verdict.REPEAT
            return Verdict.NEW if self.fields is None else Verdict.REPLACES
        said = content(fields)
        if said in self.retracted_contents:
            return Verdict.REPEAT
        if self.fields is None:
            return Verdict.NEW
        known = (self.fields, self.waiting or self.fields)
        return Verdict.REPEAT if said in map(content, known) else Verdict.CONFLICT

    def take(self, verdict: Verdict, fields: Fields, revision: int, content: Content) -> None:
        if verdict is Verdict.CONFLICT:
            self.waiting = fields
        elif verdict is Verdict.RETRACTED:
            self.revision, self.retracted_contents = revision, [content(fields)]
        elif verdict is not Verdict.REPEAT:
            self.fields, self.revision, self.waiting = fields, revision, None

    def retract(self, content: Content) -> None:
        if self.fields is not None:
            self.retracted_contents = [*self.retracted_contents, content(self.fields)]
            self.fields, self.waiting = self.waiting, None
