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
