"""Monte Carlo error of averages and differences of scores, and what may be said in spite of it.

Scores from the same replicates are correlated. So each score X has, beside `X_mcse`, an `X_noise`: the unit
vector of its deviations over the replicates. The MC SE of any sum of scores is then the length of the sum
of their mcse x noise.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse, special

FINDING = 0.99
"""The confidence that a finding needs. A report makes many comparisons, so 95% would give false ones."""
MOST_REPLICATES = 48
"""Correlations are taken from this many replicates at most, so that memory does not grow with a run."""


def margin(mcse: Any, replicates: Any, confidence: float = 0.95) -> Any:
    """Half the Monte Carlo interval, from Student's t. NaN with one replicate."""
    freedom = np.minimum(np.asarray(replicates, float), MOST_REPLICATES) - 1
    return mcse * special.stdtrit(freedom, (1 + confidence) / 2)


def is_clear(effect: Any, mcse: Any, replicates: Any, among: int = 1) -> Any:
    """Whether an effect is beyond Monte Carlo error (and rounding error).

    One that was picked from `among` many must clear a higher bar (Bonferroni).
    """
    return np.abs(effect) > margin(mcse, replicates, 1 - (1 - FINDING) / among) + 1e-9


def differ(a: Any, b: Any, score: str, other: str | None = None, among: int = 1) -> bool:
    """Whether `score` in row a clearly differs from the same score (or `other`) in row b."""
    (x, x_error), (y, y_error) = (
        (getattr(row, name), getattr(row, f"{name}_mcse") * getattr(row, f"{name}_noise"))
        for row, name in ((a, score), (b, other or score))
    )
    return bool(is_clear(x - y, np.linalg.norm(x_error - y_error), min(a.replicates, b.replicates), among))


def undercovers(coverage: Any, replicates: Any, among: int = 1) -> Any:
    """Whether honest 95% intervals would hardly ever cover so seldom, by the binomial distribution."""
    n = np.asarray(replicates).astype(int)
    covered = np.ceil(np.nan_to_num(coverage, nan=1.0) * n - 1e-9)
    return special.bdtr(covered, n, 0.95) < (1 - FINDING) / 2 / among


def noise(values: NDArray[np.float64]) -> NDArray[np.object_]:
    """For each row of values by replicate, the unit vector of its deviations. NaN counts as no deviation."""
    known = np.isfinite(values)
    values = np.where(known, values, 0.0)
    mean = values.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    return _directions(known * (values - mean))


def _directions(vectors: NDArray[np.float64]) -> NDArray[np.object_]:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    units = np.divide(vectors, length, out=np.zeros_like(vectors), where=length > 0)
    units[length[:, 0] == 0, 0] = 1.0
    return np.fromiter(units.astype(np.float32), dtype=object, count=len(units))


def average(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The mean of every score within groups, with `estimates` (rows averaged) and the fewest `replicates`.

    A score with no noise gets the mean of its MC SEs, which is an upper bound whatever the correlation.
    """
    numbers = [name for name in rows.select_dtypes("number") if name not in by]
    groups = rows.groupby(list(by), sort=False)
    means = groups[numbers].mean().assign(replicates=groups["replicates"].min(), estimates=groups.size())
    place = groups.ngroup().to_numpy(), np.arange(len(rows))
    exact: dict[str, Any] = {}
    for score in (name.removesuffix("_noise") for name in rows if name.endswith("_noise")):
        scored = rows[score].notna().to_numpy()
        errors = sparse.csr_array(
            (np.where(scored, rows[f"{score}_mcse"], 0), place), (len(means), len(rows))
        )
        total = errors @ np.array(rows[f"{score}_noise"].tolist()) if len(rows) else np.empty((0, 1))
        count = np.bincount(place[0], scored, len(means))
        exact[f"{score}_mcse"] = np.linalg.norm(total, axis=1) / np.where(count, count, np.nan)
        exact[f"{score}_noise"] = _directions(np.nan_to_num(total))
    return means.assign(**exact).reset_index()
