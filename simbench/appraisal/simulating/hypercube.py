"""Draws that cover each unknown evenly, and leave the unknowns nearly uncorrelated.

This is a Latin hypercube: each unknown takes each of n equally spaced quantiles once. The order in which the
members take them is chosen to be uncorrelated with the first unknowns.
Unknowns are added as they are asked for, so there may be any number.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from scipy.special import ndtri

from estimators.arrays import Floats

LEADING = 10
"""The first unknowns matter most, so every later one is made uncorrelated with these."""
_PASSES = 4


class Hypercube:
    """If they are at most half, the first `head` members cover each unknown evenly by themselves too."""

    def __init__(self, members: int, seed: int, head: int = 0) -> None:
        self._random = np.random.default_rng(seed)
        self._slices = np.split(np.arange(members), [head] if 0 < head <= members / 2 else [])
        self._members = members
        self._columns: list[Floats] = []

    def points(self) -> list[Point]:
        return [Point(self, member) for member in range(self._members)]

    def quantile(self, member: int, unknown: int) -> float:
        while len(self._columns) <= unknown:
            self._columns.append(self._next_column())
        return float(self._columns[unknown][member])

    def _next_column(self) -> Floats:
        """Each unknown that is heeded leaves the others less room to differ, so few members heed fewer."""
        heeded = self._columns[: min(LEADING, self._members // 8)]
        column = self._ranked(self._random.random(self._members))
        if heeded:
            basis = np.linalg.qr(ndtri(np.transpose(heeded)))[0]
            for _ in range(_PASSES):
                scores = ndtri(column)
                column = self._ranked(scores - basis @ (basis.T @ scores))
        return column

    def _ranked(self, values: Floats) -> Floats:
        ranks = (np.argsort(np.argsort(values[part].round(9), kind="stable")) for part in self._slices)
        return np.concatenate([(rank + 0.5) / len(rank) for rank in ranks])


class Point:
    """One member's place in the hypercube, read an unknown at a time as a generator's draws are."""

    def __init__(self, cube: Hypercube, member: int) -> None:
        self._cube, self._member, self._read = cube, member, 0

    def random(self) -> float:
        self._read += 1
        return self._cube.quantile(self._member, self._read - 1)

    def normal(self, deviation: float) -> float:
        return deviation * NormalDist().inv_cdf(self.random())

    def factor(self, most: float) -> float:
        """Between 1/most and most, evenly in its logarithm."""
        return float(most ** (2 * self.random() - 1))
