"""Brass's relational system: logit l(x) = alpha + beta logit l_s(x)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from estimators.errors import InputError
from estimators.lifetables.spline import Spline
from estimators.lifetables.table import LifeTable, logit


def logit_life_table(standard: LifeTable, alpha: float, beta: float = 1) -> LifeTable:
    """The standard, with its level moved by alpha and adult against child mortality by beta.

    An undefined alpha gives a table of NaN, so that an undefined estimate stays undefined.
    """
    if beta <= 0:
        raise InputError(f"beta is {beta:g}; give a value above 0, or l(x) would not fall with age")
    x, y, slope = standard._logit
    return LifeTable(Spline(x, alpha + beta * y, beta * slope))


def fit_alpha(standard: LifeTable, p: ArrayLike, x0: ArrayLike, x1: ArrayLike, beta: float = 1) -> Any:
    """The alpha at which l(x1) / l(x0) = p; NaN where no logit life table has that survival.

    With odds o = exp(2 beta logit l_s), exp(2 alpha) = (1 - p) / (p o(x1) - o(x0)).
    """
    p = np.asarray(p, dtype=float)
    before, after = np.exp(2 * beta * standard.logit(x0)), np.exp(2 * beta * standard.logit(x1))
    with np.errstate(divide="ignore", invalid="ignore"):
        alpha = 0.5 * np.log((1 - p) / (p * after - before))
    return np.where(np.isfinite(alpha) & (p < 1), alpha, np.nan)[()]


def fit_logit(standard: LifeTable, ages: ArrayLike, lx: ArrayLike) -> tuple[float, float]:
    """Alpha and beta by least squares on the logits of l(x); NaN without two ages where 0 < l(x) < 1."""
    observed, model = logit(lx), standard.logit(ages)
    usable = np.isfinite(observed) & np.isfinite(model)
    if len(np.unique(model[usable])) < 2:
        return np.nan, np.nan
    beta, alpha = np.polyfit(model[usable], observed[usable], 1)
    return float(alpha), float(beta)
