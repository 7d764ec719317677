"""Times that name no zone, placed in the plant's."""

from datetime import datetime, tzinfo

from gasward.intake.refusal import UnusableError


def instants_of(wall: datetime, zone: tzinfo) -> tuple[float, float]:
    """When the clocks first and last showed this. The two differ in the hour that repeats."""
    first_s = wall.replace(tzinfo=zone).timestamp()
    last_s = wall.replace(tzinfo=zone, fold=1).timestamp()
    if last_s < first_s:
        raise UnusableError(
            "bad-time",
            f"clocks in {zone} skipped {wall}. If the source keeps no summer time, "
            "name a fixed offset as its zone.",
        )
    return first_s, last_s
