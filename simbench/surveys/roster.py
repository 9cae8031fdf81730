"""Who is listed at one stage of one round, and weighted counts of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from simbench.population.ledger import Rows


class Respondents(NamedTuple):
    """In birth order. The arrays may be shared between questionnaires, so they are read-only."""

    rows: NDArray[np.int64]
    age: NDArray[np.int64]
    """Completed years, as stated."""
    weight: NDArray[np.float64]
    """About 1 on average, as in a DHS file; `Interview.expansion` raises it to the population."""
    cluster: NDArray[np.int64]
    """From 0 up to `Interview.clusters`."""


class Roster(NamedTuple):
    """Narrow columns with an entry for each row of the ledger born by the survey. Stages share them."""

    times: NDArray[np.uint8]
    """How often each is listed: 0, 1 or 2."""
    age: NDArray[np.int16]
    """Completed years, as stated by those who are listed."""
    cluster: NDArray[np.integer]
    """-1 outside the sample."""
    cluster_weight: NDArray[np.float64]
    """For each cluster."""

    def people(self, rows: Rows) -> Respondents:
        """The entries of `rows`, who are listed."""
        age, cluster = (column.take(rows).astype(np.int64) for column in (self.age, self.cluster))
        weight = self.cluster_weight.take(cluster) * self.times.take(rows)
        return Respondents(rows.astype(np.int64, copy=False), age, weight, cluster)

    def weights(self, rows: Rows) -> NDArray[np.float64]:
        """The weight of each of `rows`; 0 for anyone who is not listed."""
        return self.cluster_weight.take(self.cluster.take(rows)) * self.times.take(rows)

    def tally(self, ages: ArrayLike, category: Rows, size: int, by_cluster: bool) -> NDArray[np.float64]:
        """Weighted counts by cluster, age group and category.

        `ages` are the edges of the groups, and `category` is from 0 up to `size` for each row of the ledger.
        Unless it is `by_cluster`, all are counted in one cluster.
        """
        edges = np.asarray(ages)
        # Each age's first cell within a cluster. Ages in no group go to an extra one.
        group = np.searchsorted(edges, np.arange(edges[-1] + 1), side="right") - 1
        first_cell = (size * (group % len(edges))).astype(np.uint32)
        counts = np.zeros((len(self.cluster_weight) if by_cluster else 1, len(edges) * size))
        rows = slice(int(np.argmax(self.age < edges[-1])) if len(self.age) else 0, None)
        times, age, cluster = self.times[rows], self.age[rows], self.cluster[rows]
        if by_cluster or (self.cluster_weight != 1).any():
            listed = np.flatnonzero(times > 0)
            cell = first_cell.take(age[listed], mode="clip") + category[rows][listed]
            np.add.at(counts, (cluster[listed] * by_cluster, cell), self.weights(rows.start + listed))
        else:
            _add_people(counts[0], first_cell, category[rows], times, age)
        return counts.reshape(len(counts), len(edges), size)[:, :-1]


@njit(cache=True)
def _add_people(
    counts: NDArray[np.float64], first_cell: Rows, category: Rows, times: Rows, age: Rows
) -> None:
    for row in range(len(times)):
        cell = first_cell[np.uintp(min(age[row], len(first_cell) - 1))] + category[row]
        counts[np.uintp(cell)] += times[row]
