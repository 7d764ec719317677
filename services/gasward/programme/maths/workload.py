"""The overhauls to expect in each coming year, by the renewal equation.

After Grudz, Tymkiv, Mykhalkiv and Kostiv (2009).
"""

import math
from collections.abc import Callable

import numpy as np

from gasward.programme.maths.room import Amounts

# From years to the chance that an overhaul has come by then.
Law = Callable[[Amounts], Amounts]
_STEPS_PER_LIFE = 200
# A step a day, which is finer than any date here is known; and a bound on the work.
_STEPS_PER_YEAR = (366, 8784)


def earlier_of(first: Law, second: Law) -> Law:
    return lambda years: 1 - (1 - first(years)) * (1 - second(years))


def overhauls_by(times_years: Amounts, first: Law, later: Law, mean_later_years: float) -> Amounts:
    """One unit's expected overhauls up to each of these times."""
    per_year = int(np.clip(_STEPS_PER_LIFE / mean_later_years, *_STEPS_PER_YEAR))
    # Each chance is put at the grid point nearest to it.
    edges = (np.arange(math.ceil(times_years.max() * per_year) + 1) + 0.5) / per_year
    counts, lives = (np.diff(law(edges), prepend=0.0) for law in (first, later))
    # A life takes one step at least, so that the sum below ends.
    lives[1:2] += lives[0]
    lives[0] = 0.0
    # The sum over 0, 1, 2, ... later lives is (1 + g)(1 + g^2)(1 + g^4)... in convolutions.
    while lives.sum() > 1e-9:
        counts, lives = counts + _followed_by(counts, lives), _followed_by(lives, lives)
    return np.asarray(np.interp(times_years, np.append(0.0, edges), np.append(0, counts.cumsum())))


def _followed_by(first: Amounts, second: Amounts) -> Amounts:
    size = 1 << (2 * len(first)).bit_length()
    both = np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)
    return np.maximum(both[: len(first)], 0.0)
