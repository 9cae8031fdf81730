"""Weighted counts by category, and by cluster too in a sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import Mask, Rows
from simbench.surveys.interview import Interview


def tabulate(
    interview: Interview,
    categories: Mapping[str, Sequence[Any]],
    category: Rows,
    weight: NDArray[np.float64],
    cluster: Rows,
    **counts: NDArray[Any] | float,
) -> pd.DataFrame:
    """A row for each category and cluster, empty ones included, dated as the survey.

    `categories` gives the columns that describe each category, and `category` each record's place in them.
    """
    size = max(map(len, categories.values()), default=1)
    clusters = interview.clusters if interview.is_sample else 1
    cell = category + size * cluster if interview.is_sample else category
    sums = {name: np.bincount(cell, weight * count, size * clusters) for name, count in counts.items()}
    return table_of(interview, categories, **{name: s.reshape(clusters, size) for name, s in sums.items()})


def table_of(
    interview: Interview, categories: Mapping[str, Sequence[Any]], **sums: NDArray[Any]
) -> pd.DataFrame:
    """The same table from sums by cluster and category. Where nobody is sampled, clusters are pooled."""
    clusters = interview.clusters if interview.is_sample else 1
    columns: dict[str, Any] = {name: np.tile(labels, clusters) for name, labels in categories.items()}
    columns |= {name: s.ravel() if interview.is_sample else s.sum(axis=0) for name, s in sums.items()}
    if interview.is_sample:
        columns["cluster"] = np.repeat(
            np.arange(1, clusters + 1), max(map(len, categories.values()), default=1)
        )
    return pd.DataFrame(columns | {"date": interview.date})


def stacked(parts: list[dict[str, NDArray[Any]]]) -> pd.DataFrame:
    """One table from parts with the same columns. The parts are emptied, so that it is never held twice."""
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    return pd.DataFrame(columns, copy=False)


def months_spanned(interview: Interview, people: Mask) -> int:
    """How many months there are from the birth of the eldest of `people` to the interview, both included."""
    eldest = interview.ledger.birth[people.argmax()] if people.any() else interview.date
    return int(12 * (interview.date - eldest)) + 2


def merge_like(weight: NDArray[np.float64], *traits: Rows) -> tuple[Rows, NDArray[np.float64]]:
    """One record of each kind, and the kind's total weight. Traits are small whole numbers, from 0."""
    key = np.zeros(len(weight), np.int64)
    for trait in traits:
        key *= int(trait.max(initial=0)) + 1
        key += trait
    # Without a hint, the hash table is made large enough for all records to differ, and fits in no cache.
    kind, kinds = pd.factorize(key, size_hint=1024)
    example = np.empty(len(kinds), np.intp)
    example[kind] = np.arange(len(kind))
    return example, np.bincount(kind, weight).astype(float)
