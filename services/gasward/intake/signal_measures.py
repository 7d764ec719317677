"""From the measure that an export or a collector states to the one that the fleet file expects."""

from gasward.compressors import signals as of_compressors
from gasward.contracts.measures import SAME, Conversion, between, compare, meanings, says_nothing
from gasward.fleet import UnitSettings
from gasward.intake.differences import for_signal
from gasward.intake.names import METER
from gasward.storage import signals as of_storage


def expected_measure(settings: UnitSettings, signal: str) -> str | None:
    if signal == METER:
        return "h"
    declared = settings.signals.get(signal)
    if declared is not None and declared.unit:
        return declared.unit
    if settings.compressor is not None and signal in of_compressors.KINDS:
        return of_compressors.KINDS[signal].default
    if kind := _of_storage(settings, signal):
        return kind.default
    if settings.kind != "section":
        return None
    # Here and below, because it loads the rules of sections, which most readers never need.
    from gasward.sections.rules.conversions import SIGNALS, role_of

    role = role_of(signal, settings.pipe)
    return SIGNALS[role][0] if role else None


def conversion_for(settings: UnitSettings, signal: str, stated: str) -> Conversion:
    """Where the fleet file expects no measure, any is the same."""
    expected = expected_measure(settings, signal)
    if expected is None or says_nothing(stated):
        return SAME
    conversion = for_signal(compare(stated, expected), signal, expected)
    is_of_compressor = settings.compressor is not None and signal in of_compressors.KINDS
    if is_of_compressor and meanings(stated) != meanings(expected):
        return between(
            stated, meanings(stated), expected, (of_compressors.declared_measure(signal, expected),)
        )
    if (kind := _of_storage(settings, signal)) and meanings(stated) != meanings(expected):
        return between(stated, meanings(stated), expected, (kind.measure(expected),))
    if settings.kind != "section":
        return conversion
    from gasward.sections.rules.conversions import as_standard_flow, declared_measure, role_of

    pipe = settings.pipe
    if not role_of(signal, pipe) or meanings(stated) == meanings(expected):
        return conversion
    sources = tuple(as_standard_flow(measure, pipe) for measure in meanings(stated))
    return between(stated, sources, expected, (declared_measure(signal, expected, pipe),))


def _of_storage(settings: UnitSettings, signal: str) -> of_storage.Kind | None:
    return of_storage.SIGNALS.get(settings.kind, {}).get(signal)
