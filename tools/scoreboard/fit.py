"""Fit the typical sizes of the reporting errors to all the checks at once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.stats import median_abs_deviation, norm

from estimators.arrays import Floats, Mask
from tools.scoreboard import children, parents, siblings
from tools.scoreboard.evidence import HEAPING
from tools.scoreboard.expected import Expected
from tools.scoreboard.gaps import Evidence

FOLDS = 10
CHECK_WEIGHT = 20
"""Against the priors, each check weighs as much as this many independent gaps."""
SMOOTHING = 0.5
"""A residual under this many standard deviations is squared. A larger one counts by its size."""


class Prior(NamedTuple):
    """Where a size stays if the checks say nothing of it. All are assumed."""

    centre: float
    is_share: bool = True
    deviation: float = 1.5
    """Of the probit of a share, or else of the logarithm."""
    least: float = 0.0

    def at(self, deviate: float) -> float:
        above, step = self.centre - self.least, self.deviation * deviate
        return self.least + float(norm.cdf(norm.ppf(above) + step) if self.is_share else above * np.exp(step))


PRIORS = {
    "omitted_child_deaths.share": Prior(0.03),
    "omitted_child_deaths.odds_ratio": Prior(2.0, False),
    "omitted_child_deaths.by_level": Prior(0.5, False, 0.7),
    "omitted_recent_deaths.share": Prior(0.03),
    # A typical survey has no reason to move the living across the cut-off more often than the dead.
    "birth_transference.dead": Prior(0.1, least=0.05),
    "omitted_siblings.odds_ratio": Prior(2.0, False),
    "omitted_siblings.aids_ratio": Prior(1.0, False),
    "sibling_death_dates.heaping": Prior(0.1),
    "adoption.share": Prior(0.33),
    "adoption.father_ratio": Prior(0.4, False),
    "adoption.half_life": Prior(60.0, False),
    "omitted_parent_deaths.sons": Prior(0.05),
    "absent_fathers.reported_dead": Prior(0.013),
    "miscoded_parents.share": Prior(0.001),
    "age_heaping.share": Prior(0.05),
}
FITTED_CHECKS = (
    *(children.OVERLAP, children.OVERLAP_HIV, children.SINGLE_YEARS, children.BRASS_DIRECT),
    *children.REGISTERED.values(),
    *(siblings.OVERLAP, siblings.OVERLAP_HIV, siblings.WINDOWS, siblings.INDIRECT),
    *(*parents.REGISTERED.values(), *parents.COHORTS.values(), parents.BY_SEX),
    HEAPING,
)
"""The others are scored only: their benchmark may rest on the reports, or their surveys are not DHS."""


def folds(countries: pd.Series) -> pd.Series:
    """Countries are dealt out in alphabetical order, so all of a country's checks are left out together."""
    return pd.Series(pd.factorize(countries, sort=True)[0] % FOLDS, countries.index)


def weights(table: pd.DataFrame) -> Floats:
    """Each check counts equally, and within it each country, however many surveys it has."""
    countries = table.groupby("check")["iso3"].transform("nunique")
    return (CHECK_WEIGHT / countries / table.groupby(["check", "iso3"])["real"].transform("size")).to_numpy()


def scales(table: pd.DataFrame) -> Floats:
    """A robust standard deviation of the real gaps of each check and group."""
    spread = table.groupby(["check", "group"])["real"].transform(median_abs_deviation, scale="normal")
    return np.maximum(spread.to_numpy(), 0.01)


def fit(
    evidence: Evidence, expected: Expected, used: Mask, priors: Mapping[str, Prior] = PRIORS
) -> dict[str, float]:
    """Nearly least absolute errors in the gaps that are `used`, so the sizes are a median survey's."""
    table = evidence.table[used]
    real, weight, scale = table["real"].to_numpy(), weights(table), scales(table)

    def sizes(deviates: Floats) -> dict[str, float]:
        return {
            key: prior.at(deviate) for (key, prior), deviate in zip(priors.items(), deviates, strict=True)
        }

    def residuals(deviates: Floats) -> Floats:
        z = (real - evidence.foreseen(expected(sizes(deviates)), expected.truths)[used]) / scale
        return np.append(z * np.sqrt(2 * weight / (np.hypot(SMOOTHING, z) + SMOOTHING)), deviates)

    return sizes(least_squares(residuals, np.zeros(len(priors)), ftol=1e-6).x)


def left_out(
    evidence: Evidence,
    expected: Expected,
    priors: Mapping[str, Prior] = PRIORS,
) -> pd.DataFrame:
    """For each country, the sizes that were fitted without it and the others of its fold."""
    countries, is_fitted = evidence.table["iso3"], evidence.table["check"].isin(FITTED_CHECKS)
    fold = folds(countries)
    found = {n: fit(evidence, expected, (is_fitted & (fold != n)).to_numpy(), priors) for n in fold.unique()}
    return pd.DataFrame({iso3: found[n] for iso3, n in fold.groupby(countries).first().items()}).T
