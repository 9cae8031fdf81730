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
        group_of_age = np.searchsorted(edges, np.arange(edges[-1]), side="right") - 1
        counts = np.zeros((len(self.cluster_weight) if by_cluster else 1, len(edges) - 1, size))
        _add_people(counts, group_of_age, category, *self)
        return counts


@njit(cache=True)
def _add_people(
    counts: NDArray[np.float64],
    group_of_age: Rows,
    category: Rows,
    times: NDArray[np.uint8],
    age: NDArray[np.int16],
    cluster: Rows,
    cluster_weight: NDArray[np.float64],
) -> None:
    by_cluster = len(counts) > 1
    for row in range(len(times)):
        if cluster[row] >= 0 and age[row] < len(group_of_age) and group_of_age[age[row]] >= 0:
            weight = times[row] * cluster_weight[cluster[row]]
            counts[cluster[row] * by_cluster, group_of_age[age[row]], category[row]] += weight
