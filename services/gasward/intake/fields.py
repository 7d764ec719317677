"""The names of events' fields, and which of them are never the name of anything else."""

from typing import Literal, get_args, get_origin

from gasward.contracts.events import EVENT_KINDS
from gasward.intake.spelling import keyword
from gasward.intake.values import number_in

KINDS = {keyword(kind): kind for kind in EVENT_KINDS}
FIELDS = {
    kind: frozenset(field.alias or name for name, field in model.model_fields.items())
    for kind, model in EVENT_KINDS.items()
}
# Exports use these words for signals and remarks too, so they are fields only where they fit.
SHARED_NAMES = frozenset(
    {"revision", "time_precision", "serial", "age_hours", "from"}
    | {"length_m", "odometer_of", "repair_method"}
    | (FIELDS["defect"] - FIELDS["failure"])
    | (FIELDS["survey"] - FIELDS["failure"])
)
RESERVED_NAMES = frozenset[str]().union(*FIELDS.values()) - SHARED_NAMES
# For each kind, the fields that take one of a few words.
CHOICES = {
    kind: {
        name: {keyword(word): word for word in get_args(field.annotation)}
        for name, field in model.model_fields.items()
        if get_origin(field.annotation) is Literal
    }
    for kind, model in EVENT_KINDS.items()
}
CHOICES["defect"]["feature"] |= dict.fromkeys(("corrosion", "pit", "pitting"), "metal-loss")
# Without its `signal` an exclusion would cover all, and without its `type` a crack would pass for
# metal loss.
_NEVER_PASSED_OVER = {"signal": "signals"} | dict.fromkeys(
    ("type", "defect_type", "feature_type", "anomaly_type"), "feature"
)
LARGEST_REVISION = 10**9


def field_named(written: str) -> str:
    word = keyword(written)
    return _NEVER_PASSED_OVER.get(word, word)


def means_end(kind: str, field: str) -> bool:
    """Whether a date in this field stands for the end of its day."""
    return (kind, field) == ("exclusion", "until")


def revision_in(value: object) -> int | None:
    """None for what a CMMS or a device also calls a revision, such as `B` or 1.2."""
    number = number_in(value)
    if number is None or not number.is_integer() or not 0 <= number <= LARGEST_REVISION:
        return None
    return int(number)
