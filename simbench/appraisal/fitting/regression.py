"""One figure's error in each member, regressed on that member's mortality and reporting errors.

The sizes of the reporting errors account for most of the spread between members. Taking them out makes the
slopes on mortality far more certain, and tells exactly how the errors of two surveys go together.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.arrays import Floats

CLEAR = 3.0
"""A size enters the regression if its effect is at least so many standard errors."""
MEMBERS_A_SIZE = 6
"""No more sizes enter than one for so many members."""
_FARTHEST = 4.0
"""A member further than so many robust standard deviations from the fit is drawn in to that distance."""
USUAL_SLOPE = 0.07
"""A bias seldom changes by more for a unit of level or pace. Slopes within their noise are shrunk to suit."""


class Line(NamedTuple):
    intercept: float
    gradient: Floats
    """The change for a unit of departure from the ensemble's centre in each year."""
    effects: Mapping[tuple[str, str], float]
    """By survey and size, the change for a standard deviation of that size."""
    residuals: Floats
    """For each member. NaN where it gave no estimate."""

    def at(self, departure: Floats) -> float:
        """With reporting errors of the average size."""
        return float(self.intercept + self.gradient @ departure)

    @property
    def variance(self) -> float:
        """Of a new member's residual, with the doubt about the coefficients."""
        count, terms = int(np.isfinite(self.residuals).sum()), 3 + len(self.effects)
        return float(np.nansum(self.residuals**2)) / (count - terms) * (1 + terms / count)


def fit_line(
    values: Floats, features: Floats, summary: Floats, sizes: Mapping[str, pd.DataFrame]
) -> Line | None:
    """`features` is each member's level and pace, which are `summary` times its departure.

    None if too few members have a value.
    """
    known = np.isfinite(values)
    if known.sum() < 8:
        return None
    names = [(survey, str(key)) for survey, own in sizes.items() for key in own.columns]
    candidates = np.hstack([own.to_numpy(float) for own in sizes.values()])[known]
    design, target = np.column_stack([np.ones(known.sum()), features[known]]), values[known]
    chosen = _clear_sizes(design, candidates, target)
    design = np.column_stack([design, candidates[:, chosen]])
    plain = np.linalg.lstsq(design, target, rcond=None)[0]
    noise = np.sum((target - design @ plain) ** 2) / (len(target) - len(plain))
    ridge = np.zeros(len(plain))
    ridge[1:3] = noise / np.fmax(plain[1:3] ** 2, USUAL_SLOPE**2) + 1e-6
    solve = np.linalg.solve(design.T @ design + np.diag(ridge), design.T)
    fitted = design @ (solve @ target)
    middle = np.median(target - fitted)
    limit = _FARTHEST * 1.4826 * np.median(np.abs(target - fitted - middle))
    target = np.clip(target, fitted + middle - limit, fitted + middle + limit) if limit > 0 else target
    coefficients = solve @ target
    residuals = np.full(len(values), np.nan)
    residuals[known] = target - design @ coefficients
    effects = {names[place]: float(effect) for place, effect in zip(chosen, coefficients[3:], strict=True)}
    return Line(float(coefficients[0]), coefficients[1:3] @ summary, effects, residuals)


def _clear_sizes(design: Floats, candidates: Floats, target: Floats) -> list[int]:
    """Forward selection: each step takes the size that explains most of what is left."""
    basis = np.linalg.qr(design)[0]
    left, candidates = (own - basis @ (basis.T @ own) for own in (target, candidates))
    chosen: list[int] = []
    while len(chosen) < min(len(target) // MEMBERS_A_SIZE, candidates.shape[1]):
        explained = (left @ candidates) ** 2 / ((candidates**2).sum(axis=0) + 1e-9)
        best, spare = int(explained.argmax()), len(target) - design.shape[1] - len(chosen) - 1
        if explained[best] * spare <= CLEAR**2 * (left @ left - explained[best]) + 1e-12:
            break
        chosen.append(best)
        unit = candidates[:, best] / np.linalg.norm(candidates[:, best])
        left, candidates = left - unit * (unit @ left), candidates - np.outer(unit, unit @ candidates)
    return chosen
