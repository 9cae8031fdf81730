"""How far typical misreporting moves each corrected estimate, which `misreporting=typical` undoes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from estimators.demography.treatment_era import Correction
from estimators.demography.treatment_estimates import SHIFT, for_hiv, shift_terms
from simbench.factors.treatment.cases import simulated_cases
from simbench.factors.treatment.reports import EXACT, TYPICAL

GROUP = ["correction", "sex", "group"]


def gaps_of(part: Mapping[str, pd.DataFrame], corrections: Mapping[str, Correction]) -> pd.DataFrame:
    """For each estimate, the log of its hazard from error-free reports over that from typical ones."""
    rows = []
    for cases in zip(simulated_cases(part, EXACT), simulated_cases(part, TYPICAL), strict=True):
        kind = cases[0].correction
        exact, typical = (
            {
                one.key: one
                for one in for_hiv(kind, case.readings(), case.hiv, corrections[kind])
                if one.hazard > 0
            }
            for case in cases
        )
        for key, one in typical.items():
            if key in exact:
                rows.append((kind, *key, np.log(exact[key].hazard / one.hazard), *shift_terms(one)))
    return pd.DataFrame(rows, columns=[*GROUP, "gap", *SHIFT])


def fit_shifts(gaps: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Least squares in each group. `residual` is the standard deviation about the fit."""
    rows = []
    for key, own in pd.concat(gaps).groupby(GROUP, sort=False):
        terms, gap = own[list(SHIFT)].to_numpy(), own["gap"].to_numpy()
        found = np.linalg.lstsq(terms, gap, rcond=None)[0]
        rows.append((*key, *found, np.median(gap), np.std(gap - terms @ found)))
    return pd.DataFrame(rows, columns=[*GROUP, *SHIFT, "median", "residual"])
