"""Where the fields of an event stand in JSON of a shape that gasward does not know."""

import re
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from gasward.contracts.settings import SettingError, Settings

# The steps of a path that are no key and no index.
TOP, EVERY, OWN_KEY, OWN_VALUE = "$", "*", "$key", "$value"
_STEP = re.compile(r"""\.?(?:\[(-?\d{1,9})\]|\[(\*)\]|\["([^"]*)"\]|\['([^']*)'\]|([^.\[\]]+))""")


class Mark(str):
    """One of the steps above, as against a key in quotes that is spelled alike."""


Step = str | int
# Where a step leads to nothing, as against a null.
ABSENT = object()


@lru_cache(1024)
def steps_of(path: str) -> tuple[Step, ...]:
    """Of a path such as `$.devices[*].values[0]["oil.p"]`. Raises ValueError."""
    found = list(_STEP.finditer(path))
    if not found or sum(len(step[0]) for step in found) != len(path):
        raise ValueError('write a path such as device.name, values[0] or data["oil.pressure"].')
    steps: list[Step] = []
    for step in found:
        index, every, quoted, single_quoted, bare = step.groups()
        if every or bare in (TOP, EVERY, OWN_KEY, OWN_VALUE):
            steps.append(Mark(every or bare))
        else:
            steps.append(int(index) if index else bare or quoted or single_quoted or "")
    if any(isinstance(step, Mark) and step != EVERY for step in steps[1:]):
        raise ValueError(f"{TOP}, {OWN_KEY} and {OWN_VALUE} can only begin a path.")
    return tuple(steps)


def step_into(holder: Any, step: Step) -> Any:
    if isinstance(step, int):
        fits = isinstance(holder, list) and -len(holder) <= step < len(holder)
        return holder[step] if fits else ABSENT
    return holder.get(step, ABSENT) if isinstance(holder, dict) else ABSENT


def _to_many(path: str) -> str:
    steps_of(path)
    return path


def _to_one(path: str) -> str:
    if any(isinstance(step, Mark) and step == EVERY for step in steps_of(path)):
        raise ValueError("this path must lead to one value. Put the part with * under `each`.")
    return path


_Path = Annotated[str, AfterValidator(_to_one)]


class JsonMapping(Settings):
    """A path is looked for in the item, then in what holds it. One that begins with $ is not."""

    when: dict[_Path, str | bool | int] = Field(
        default_factory=dict, description="Paths, each with the text that must stand there."
    )
    each: Annotated[str, AfterValidator(_to_many)] | None = Field(
        None,
        description="The path of a list or an object whose members are each one event or one "
        "value. `*` goes through every member on the way, as in `devices[*].channels`.",
    )
    fields: dict[str, _Path] = Field(
        description="A path for each field of an event, for each signal, or for `tag`, `value`, "
        "`quality` and `measure`. `signals` may lead to an object of signals."
    )
    fixed: dict[str, str] = Field(
        default_factory=dict, description="Fields that are the same for every message."
    )

    @model_validator(mode="after")
    def _says_when_and_whose(self) -> Self:
        if "time" not in self.fields:
            raise SettingError(("fields",), "a mapping needs the path of `time`. Add it.")
        if {"unit", "tag"}.isdisjoint(self.fields | self.fixed):
            raise SettingError(("fields",), "a mapping needs `unit` or `tag`. Add its path.")
        return self
