"""Cheap ways to draw a trend through uncorrected estimates. Levels are on the scale of log hazard."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from estimators.declaring import registry
from simbench.appraisal.measures import log_hazard, probability

Smoother = Callable[[pd.DataFrame, Floats], Floats]
FIGURE = ["method", "measure", "sex", "group"]
_SOURCES = {"birth-history": "direct", "brass": "indirect"}


def line(rows: pd.DataFrame, dates: Floats) -> Floats:
    return np.polynomial.Polynomial.fit(rows["date"], rows["level"], 1)(dates)


def loess(rows: pd.DataFrame, dates: Floats) -> Floats:
    """The method `igme-loess`, which weighs children's estimates as IGME did, and adults' equally."""
    series = rows[["date", "group", "survey"]].assign(
        value=probability(rows["level"]), source=rows["method"].map(_SOURCES).fillna("other")
    )
    span = {"first_year": int(dates.min()) - 1, "last_year": int(dates.max()) + 1}
    curve = registry.get("igme-loess")(series, **span)
    return np.interp(dates, curve["date"], log_hazard(curve["value"]))


RIVALS: dict[str, tuple[Smoother, bool]] = {
    "loess": (loess, False),
    "line": (line, False),
    "factors and a line": (line, True),
    "factors and a loess": (loess, True),
}
"""Each smoother, and whether a constant factor for each method and group is taken off first."""


def constant_factors(rows: pd.DataFrame) -> pd.Series:
    """The mean of `level` less `benchmark`, by method and group."""
    return (rows["level"] - rows["benchmark"]).groupby([rows[name] for name in FIGURE]).mean()


def factor_of(rows: pd.DataFrame, factors: pd.Series) -> Floats:
    return factors.reindex(pd.MultiIndex.from_frame(rows[FIGURE])).fillna(0).to_numpy()


def trends(rows: pd.DataFrame, dates: Floats, factors: pd.Series) -> dict[str, Floats]:
    """Each rival's level at these dates."""
    adjusted = rows.assign(level=rows["level"] - factor_of(rows, factors))
    return {name: fit(adjusted if adjusts else rows, dates) for name, (fit, adjusts) in RIVALS.items()}
