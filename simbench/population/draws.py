"""Random draws. The generator is SFC64, as in NumPy, with its state in the world's record."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simbench.population.compiling import inlined
from simbench.population.records import QUANTILES, Record

U = np.uint64


@inlined
def bits(state: Record) -> Any:
    s = state.random
    a, b, c, counter = s[0], s[1], s[2], s[3]
    result = a + b + counter
    s[0] = b ^ (b >> U(11))
    s[1] = c + (c << U(3))
    s[2] = ((c << U(24)) | (c >> U(40))) + result
    s[3] = counter + U(1)
    return result


@inlined
def uniform(state: Record) -> Any:
    """Strictly between 0 and 1."""
    return (np.int64(bits(state) >> U(12)) + 0.5) * 2.0**-52


@inlined
def exponential(state: Record) -> Any:
    return np.float64(-math.log(uniform(state)))


@inlined
def poisson(state: Record, mean: float) -> int:
    """It takes a draw for each event, which is little beside what the events cost."""
    count, left = 0, mean - exponential(state)
    while left > 0:
        count, left = count + 1, left - exponential(state)
    return count


@inlined
def between(state: Record, low: int, high: int) -> Any:
    """An integer from `low` up to but excluding `high`."""
    return low + ((np.int64(bits(state) >> U(32)) * (high - low)) >> 32)


@inlined
def quantile(table: Any, share: float) -> Any:
    """Read a table of QUANTILES + 1 evenly spaced quantiles at a share below 1."""
    position = share * QUANTILES
    index = int(position)
    return table[index] + (position - index) * (table[index + 1] - table[index])


@inlined
def moment(state: Record) -> Any:
    """A date in this step, rounded as it will be stored."""
    return np.float64(np.float32(state.t + uniform(state) * (state.next_t - state.t)))


@inlined
def first_above(totals: Any, low: int, high: int, value: float) -> int:
    """The first index from `low` whose running total exceeds `value`; `high - 1` if none before it does."""
    span = high - low
    while span > 1:
        half = span >> 1
        low += half * int(totals[low + half - 1] <= value)
        span -= half
    return low
