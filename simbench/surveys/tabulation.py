"""Weighted counts by category, and by cluster too in a sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import Rows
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
    columns: dict[str, Any] = {name: np.tile(labels, clusters) for name, labels in categories.items()}
    columns |= {name: np.bincount(cell, weight * count, size * clusters) for name, count in counts.items()}
    if interview.is_sample:
        columns["cluster"] = np.repeat(np.arange(1, clusters + 1), size)
    return pd.DataFrame(columns | {"date": interview.date})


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
