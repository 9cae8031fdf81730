"""Weighted deaths and exposure by cluster and age, and the jackknife, for every direct method.

Each record is visited once, whatever the number of ages or clusters. Dates and ages may be in any one
unit (years, or century-month codes). Intervals of age and of time include their start and not their end.
"""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

__all__: list[str] = []

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
When = float | Floats
"""One date for everybody, or one for each life."""

ALWAYS = (-np.inf, np.inf)
ROUNDING = 1e-11
"""Running sums leave a residue where nobody is at risk; below this share of a cluster's total it is zero."""


class Lives(NamedTuple):
    """A record for each person observed."""

    birth: Floats
    exit: Floats
    """The end of observation, by death or censoring."""
    death: Floats
    """The date the death is counted at; NaN or infinite for those not seen to die."""
    weight: Floats
    cluster: Integers
    """Numbered from 0, as `number_clusters` does."""
    clusters: int

    def only(self, keep: NDArray[np.bool_] | Integers) -> Lives:
        """A subgroup. It keeps the whole sample's clusters, as the variance of a subgroup needs."""
        if keep.dtype == bool and keep.all():
            return self
        rows = np.flatnonzero(keep) if keep.dtype == bool else keep
        birth, exit_, death, weight, cluster, clusters = self
        return Lives(birth[rows], exit_[rows], death[rows], weight[rows], cluster[rows], clusters)


class Tally(NamedTuple):
    """Weighted events and exposure, each with a row per cluster and a column per age interval."""

    events: Floats
    exposure: Floats

    def rates(self) -> Floats:
        """Events over exposure in the rows of `leave_one_out`; NaN where there is no exposure."""
        events, exposure = leave_one_out(self.events), leave_one_out(self.exposure)
        return np.divide(events, exposure, out=np.full(events.shape, np.nan), where=exposure > 0)


def number_clusters(labels: ArrayLike) -> tuple[Integers, int]:
    """Each record's cluster as a number from 0, and how many clusters there are."""
    numbers, distinct = pd.factorize(np.asarray(labels), use_na_sentinel=False, size_hint=1024)
    return numbers, len(distinct)


def events_and_exposure(lives: Lives, ages: ArrayLike, start: When = -np.inf, end: When = np.inf) -> Tally:
    """Deaths and person-time between `start` and `end`, in the intervals whose edges are `ages`.

    Late entry into observation is a `start` for each life. The last edge may be infinite.
    """
    edges = np.asarray(ages, dtype=float)
    age_in = np.maximum(start - lives.birth, edges[0])
    age_out = np.minimum(np.minimum(lives.exit, end) - lives.birth, edges[-1])
    exposed = np.flatnonzero(age_out > age_in)
    age_in, age_out, seen = age_in[exposed], age_out[exposed], lives.only(exposed)
    first = _edges_passed(edges, age_in, "right") - 1
    last = _edges_passed(edges, age_out) - 1

    # Whole intervals from the first up to the last, less the part before entry, plus the part of the last.
    size = len(edges) - 1
    widths = np.append(np.diff(edges[:-1]), 0.0)
    exposure = (
        _sum_over_range(seen, first, last, size) * widths
        - _sum_at(seen, first, size, age_in - edges[first])
        + _sum_at(seen, last, size, age_out - edges[last])
    )
    dead = lives.only((lives.death >= start) & (lives.death < end))
    return Tally(_deaths_by_age(dead, edges), _without_residue(exposure))


def events_and_entrants(
    lives: Lives, ages: ArrayLike, *, enter: tuple[When, When] = ALWAYS, leave: tuple[When, When] = ALWAYS
) -> Tally:
    """The cohort form: those alive at the start of each age interval, and their deaths within it.

    A life counts in an interval if it reaches the lower age between the dates `enter`, and reaches or
    would have reached the upper age between the dates `leave`. Only age at death is used, not `exit`.
    """
    edges = np.asarray(ages, dtype=float)
    size = len(edges) - 1
    first = np.zeros(len(lives.birth), np.intp)
    stop = np.full(len(lives.birth), size)
    for bounds, dates in ((edges[:-1], enter), (edges[1:], leave)):
        if dates is not ALWAYS:
            first = np.maximum(first, _edges_passed(bounds, dates[0] - lives.birth))
            stop = np.minimum(stop, _edges_passed(bounds, dates[1] - lives.birth))
    counted = np.flatnonzero(stop > first)
    first, stop, seen = first[counted], stop[counted], lives.only(counted)

    # NaN sorts last, so survivors "die" beyond the last interval.
    fatal = _edges_passed(edges, seen.death - seen.birth, "right") - 1
    entrants = _sum_over_range(seen, first, np.clip(fatal + 1, first, stop), size)
    dead = seen.only((fatal >= first) & (fatal < stop))
    return Tally(_deaths_by_age(dead, edges), _without_residue(entrants))


def leave_one_out(by_cluster: Floats) -> Floats:
    """From totals by cluster: the whole sample's total in row 0, then the total without each cluster."""
    total = by_cluster.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_cluster])


def jackknife(replicates: Floats) -> tuple[Floats, Floats]:
    """A statistic and its standard error, from its value in each row of `leave_one_out`.

    SE^2 = (k - 1)/k sum((replicate - estimate)^2) over the k clusters, without strata, as in DHS reports.
    It is NaN with one cluster, or if leaving some cluster out leaves the statistic undefined.
    """
    estimate, k = replicates[0], len(replicates) - 1
    if k < 2:
        return estimate, np.full_like(estimate, np.nan)
    return estimate, np.sqrt((k - 1) / k * ((replicates[1:] - estimate) ** 2).sum(axis=0))


def _edges_passed(edges: Floats, ages: Floats, side: Literal["left", "right"] = "left") -> Integers:
    """`np.searchsorted`. With few edges, comparing every age with each is several times quicker."""
    if len(edges) > 16:
        return np.searchsorted(edges, ages, side)
    ahead = ages <= edges[:, None] if side == "left" else ages < edges[:, None]
    return (len(edges) - ahead.view(np.int8).sum(axis=0, dtype=np.int8)).astype(np.intp)


def _sum_at(lives: Lives, interval: Integers, size: int, amount: Floats | None = None) -> Floats:
    weight = lives.weight if amount is None else lives.weight * amount
    totals = np.bincount(lives.cluster * size + interval, weight, minlength=lives.clusters * size)
    return np.asarray(totals, dtype=float).reshape(lives.clusters, size)


def _sum_over_range(lives: Lives, first: Integers, stop: Integers, size: int) -> Floats:
    """Each life's weight added to every interval from `first` up to, but not including, `stop`."""
    steps = _sum_at(lives, first, size + 1) - _sum_at(lives, stop, size + 1)
    return steps.cumsum(axis=1)[:, :size]


def _deaths_by_age(dead: Lives, edges: Floats) -> Floats:
    interval = np.searchsorted(edges, dead.death - dead.birth, side="right")
    return _sum_at(dead, interval, len(edges) + 1)[:, 1:-1]


def _without_residue(exposure: Floats) -> Floats:
    return np.where(exposure > ROUNDING * np.abs(exposure).sum(axis=1, keepdims=True), exposure, 0.0)


def ratio(numerator: NDArray[Any], denominator: NDArray[Any]) -> Floats:
    """NaN where there is nothing to divide by."""
    return numerator / np.where(denominator > 0, denominator, np.nan)
