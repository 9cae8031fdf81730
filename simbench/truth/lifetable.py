"""A period life table from the deaths and exposure of one period."""

from __future__ import annotations

import math

import numpy as np

from simbench.truth.lexis import AGES, OLDEST, WIDTHS, Floats

OPEN_EXPOSURE = 30.0
"""Person-years that the open age group must hold: several deaths, at the rates of old age."""
_HIGHEST_OPEN = int(np.searchsorted(AGES, 100))
_EDGES = np.append(AGES, OLDEST + 1.0)


class PeriodTable:
    """q = n m / (1 + (n - a) m) in each age interval, with the observed mean age at death a.

    A constant hazard, q = 1 - exp(-n m), would overstate mortality in the first month, where deaths crowd
    into the first days. The table closes at 100, or sooner where the old are few, with a constant hazard.
    """

    def __init__(self, exposure: Floats, deaths: Floats, unlived: Floats) -> None:
        self._exposure = exposure
        above = np.cumsum(exposure[::-1])[::-1]
        self._open = open_ = min(max(int((above >= OPEN_EXPOSURE).sum()) - 1, 0), _HIGHEST_OPEN)
        self._e_open = _open_expectancy(AGES[open_], above[open_], deaths[open_:].sum())

        died = deaths > 1e-9
        q = np.divide(WIDTHS * deaths, exposure + unlived, out=np.zeros(len(AGES)), where=died)
        # Keeping q just under 1 leaves survival from later ages defined.
        hazard = -np.log1p(-np.minimum(q, 1 - 1e-12))
        hazard[open_:] = WIDTHS[open_:] / self._e_open
        self._cumulative_hazard = np.append(0.0, np.cumsum(hazard))
        self._unlived = np.divide(unlived, deaths, out=np.zeros(len(AGES)), where=died)

    def q(self, x: float, n: float) -> float:
        """The probability of dying between ages x and x + n; NaN if nobody lived at those ages."""
        if not self._lived(x, x + n):
            return math.nan
        first, last = np.interp((x, x + n), _EDGES, self._cumulative_hazard)
        return -math.expm1(first - last)

    def e(self, x: int) -> float:
        """Life expectancy at age x; NaN if nobody lived at or above it."""
        if not self._lived(x, math.inf):
            return math.nan
        first, open_ = int(np.searchsorted(AGES, x)), self._open
        if first >= open_:
            return float(self._e_open)
        l = np.exp(self._cumulative_hazard[first] - self._cumulative_hazard[first : open_ + 1])
        lived = l[:-1] @ WIDTHS[first:open_] + np.diff(l) @ self._unlived[first:open_]
        return float(lived + l[-1] * self._e_open)

    def _lived(self, low: float, high: float) -> bool:
        return low < high and self._exposure[(_EDGES[1:] > low) & (high > AGES)].sum() > 1e-9


def _open_expectancy(age: float, exposure: float, deaths: float) -> float:
    """1/m, which runs to infinity as deaths get few: under ten, it is held to half the years left to 110."""
    longest = (OLDEST - age) / 2
    if not (deaths > 0 and exposure > 0):
        return longest
    return exposure / deaths if deaths >= 10 else min(exposure / deaths, longest)
