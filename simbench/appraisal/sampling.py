"""Sampling error, on the scale of `measures.log_hazard`.

A method gives its own standard errors where the table has clusters. Where it has none, the method is run
again on slightly changed counts, which is the delta method without any formula of ours for each method.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy.linalg import hadamard

from estimators.arrays import Floats
from estimators.declaring import Estimate
from estimators.demography.exposure import jackknife, ratio
from simbench.appraisal.measures import log_hazard, log_hazard_variance

Run = Callable[[pd.DataFrame], Sequence[Estimate]]
Variances = dict[tuple[str, str, str], float]
"""By measure, sex and group."""

RANDOM_GROUPS = 50
MOST_REPLICATES = 32
STEP = 0.3
"""Each count of deaths is moved by so many of its standard deviations."""


def of_estimates(estimates: Sequence[Estimate]) -> Variances:
    return {row[:3]: log_hazard_variance(row.value, row.se) for row in estimates}


def by_random_groups(run: Run, interviews: pd.DataFrame) -> Variances:
    """For interviews without their clusters. Neighbouring rows stay together, as they may be one family's."""
    group = np.arange(len(interviews)) // max(len(interviews) // (20 * RANDOM_GROUPS), 1) % RANDOM_GROUPS
    return of_estimates(run(interviews.assign(v021=group)))


def by_replication(
    run: Run, table: pd.DataFrame, deaths: Sequence[str], survivors: str, at_risk: str
) -> Variances:
    """For independent counts of deaths: binomial if the number at risk is known, and otherwise Poisson.

    Each replicate moves every count up or down. The signs of any two nearby counts are orthogonal, as in
    balanced repeated replication, so the mean square of an estimate's changes is its variance.
    """
    dead = table[list(deaths)].to_numpy(float)
    total = np.full(dead.shape, np.inf)
    if survivors or at_risk:
        total = table[[at_risk]].to_numpy(float) if at_risk else dead + table[[survivors]].to_numpy(float)
    step = np.fmin(
        STEP * np.sqrt(dead * (1 - np.nan_to_num(ratio(dead, total)))), np.fmin(dead, total - dead)
    )
    count = min(MOST_REPLICATES, 1 << (dead.size - 1).bit_length())
    signs = hadamard(count)[:, np.arange(dead.size) % count] * np.random.default_rng(0).choice(
        [-1, 1], dead.size
    )
    estimates = run(table)
    changes = []
    for sign in signs:
        moved = step * sign.reshape(dead.shape)
        columns = dict(zip(deaths, (dead + moved).T, strict=True))
        if survivors:
            columns[survivors] = table[survivors].to_numpy(float) - moved[:, 0]
        values = {row[:3]: row.value for row in run(table.assign(**columns))}
        changes.append(log_hazard([values.get(row[:3], math.nan) for row in estimates]))
    squares = pd.DataFrame((changes - log_hazard([row.value for row in estimates])) ** 2).mean() / STEP**2
    return dict(zip((row[:3] for row in estimates), squares.tolist(), strict=True))


def variance_of_proportion(dead: Floats, at_risk: Floats, design_effect: float) -> tuple[float, float]:
    """A proportion dead and its variance. Counts are for the whole sample, then without each cluster."""
    share, se = map(float, jackknife(ratio(dead, at_risk)))
    if not se > 0:
        se = math.sqrt(design_effect * max(share * (1 - share), 0) / at_risk[0])
    return share, log_hazard_variance(share, se)
