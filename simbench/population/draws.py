"""Random draws. The generator is SFC64, as in NumPy, with its state in the world's record."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simbench.population.compiling import compiled, inlined
from simbench.population.records import QUANTILES, Record

U = np.uint64
TAIL = 7.69711747013104972
"""Where the tail begins, for the ziggurat's layers to close at the top."""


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
def _share(draw: Any) -> Any:
    return (np.int64(draw >> U(12)) + 0.5) * 2.0**-52


@inlined
def uniform(state: Record) -> Any:
    """Strictly between 0 and 1."""
    return _share(bits(state))


def _ziggurat() -> Any:
    """The widths of 256 layers of equal area that cover exp(-x). The first includes the tail."""
    widths, area = [TAIL + 1, TAIL], (TAIL + 1) * math.exp(-TAIL)
    for _ in range(254):
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


WIDTHS = _ziggurat()


@inlined
def exponential(state: Record) -> Any:
    """Marsaglia and Tsang's (2000) ziggurat, which needs no logarithm for 98% of draws."""
    draw = bits(state)
    layer = np.int64(draw & U(255))
    x = _share(draw) * WIDTHS[layer]
    return x if x < WIDTHS[layer + 1] else _beyond_layer(state, layer, x)


@compiled
def _beyond_layer(state: Record, layer: Any, x: Any) -> Any:
    low, high = math.exp(-WIDTHS[layer]), math.exp(-WIDTHS[layer + 1])
    if layer > 0 and low + uniform(state) * (high - low) < math.exp(-x):
        return x
    return np.float64((TAIL if layer == 0 else 0.0) - math.log(uniform(state)))


@inlined
def poisson(state: Record, mean: float) -> int:
    """It takes a draw for each event, which is little beside what the events cost."""
    count, left = 0, mean - exponential(state)
    while left > 0:
        count, left = count + 1, left - exponential(state)
    return count


@inlined
def _integer(draw: Any, low: int, high: int) -> Any:
    return low + ((np.int64(draw >> U(32)) * (high - low)) >> 32)


@inlined
def between(state: Record, low: int, high: int) -> Any:
    """An integer from `low` up to but excluding `high`."""
    return _integer(bits(state), low, high)


@inlined
def candidate(state: Record, low: int, high: int) -> tuple[Any, Any]:
    """From the two halves of one draw: an integer as from `between`, and a share from 0 to test it by."""
    draw = bits(state)
    return _integer(draw, low, high), np.int64(draw & U(2**24 - 1)) * 2.0**-24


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
