"""All that was seen of a section's wall, and all that was done to it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths.matching import Marks
from gasward.defects.maths.strength import Floats

Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY
METAL_LOSS = "metal-loss"


@dataclass(frozen=True, slots=True)
class Sightings:
    """A row for each defect of each run or dig. What is not known is NaN or None."""

    identity: Texts
    name: Texts
    # As it was given, and with the date in place of none.
    run: Texts
    listed_in: Texts
    revision: Floats
    time_s: Floats
    # As listed, each on its own run's odometer.
    marks: Marks
    feature: Texts
    side: Texts
    girth_weld: Texts
    note: Texts
    width_mm: Floats
    wall_mm: Floats
    pressure_mpa: Floats
    is_dug: Flags
    leaks: Flags
    is_accepted: Flags

    def __len__(self) -> int:
        return len(self.time_s)


class Repair(NamedTuple):
    id: str
    time_s: float
    # The end of its day, if it is dated by that.
    latest_s: float
    position_m: float | None
    length_m: float | None
    odometer_of: str | None
    method: str | None
