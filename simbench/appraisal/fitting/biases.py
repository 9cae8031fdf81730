"""A figure's bias as a function of the level and pace of mortality, fitted across the members."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from simbench.appraisal.measures import ANSWERS, MORTALITY, Series, on_scale, series_of
from simbench.appraisal.reading.jobs import Plan
from simbench.appraisal.simulating.ensemble import Ensemble

LEVEL_YEARS, PACE_YEARS = 15, 22
"""The level and pace of mortality are measured over so many years before a survey."""
DEFINED = 0.7
"""An estimate is corrected only if this share of the members that tried it gave one."""
AGEING = 0.04
"""The yearly rise in a parent's death rate. Assumed: the regression takes up most of any error in it."""
_FARTHEST = 4.0
"""A member further than so many robust standard deviations from the fit is drawn in to that distance."""
_RIDGE = np.diag([0.0, 0.05**2, 0.05**2])
"""It steadies the slopes where few members or much noise leave them in doubt."""

Name = tuple[str, str, str]


class Line(NamedTuple):
    """A regression on the level and pace of a path's departure from the ensemble's centre."""

    intercept: float
    gradient: Floats
    """The change for a unit of departure in each year."""
    residuals: Floats
    """For each member. NaN where it gave no estimate."""

    def at(self, departure: Floats) -> float:
        return float(self.intercept + self.gradient @ departure)

    @property
    def variance(self) -> float:
        """Of a new member about the line, with the doubt about its three coefficients."""
        count = int(np.isfinite(self.residuals).sum())
        return float(np.nansum(self.residuals**2)) / (count - 3) * (1 + 3 / count)


class Bias(NamedTuple):
    series: Series
    """The trend whose level it depends on."""
    total: Line
    """The figure less the truth over its period."""
    chance: float
    """The part of `total.variance` that comes from the members' small size."""
    misreporting: Line | None
    selection: Line | None

    @property
    def systematic(self) -> float:
        """The variance that a census of any size would have, and the doubt that chance leaves in the bias."""
        doubt = 3 * self.chance / np.isfinite(self.total.residuals).sum()
        return float(max(self.total.variance - self.chance, 0.1 * self.total.variance) + doubt)


class Biases:
    """Each is fitted once, however many regions ask for it."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self._fitted: dict[tuple[Any, ...], Bias | None] = {}

    def of_estimate(self, plan: Plan, name: Name) -> Bias | None:
        """Against the truth of its own measure. None if it has none, or if too few members gave it."""
        return self._against(plan, name, name[:2]) if MORTALITY.fullmatch(name[0]) else None

    def against_trend(self, plan: Plan, name: Name) -> Bias | None:
        """Against 5q0 or 45q15, whatever its own measure. This is what lets any figure inform the trend."""
        is_figure = MORTALITY.fullmatch(name[0]) or name[0] in ANSWERS
        return self._against(plan, name, series_of(*name[:2])) if is_figure else None

    def _against(self, plan: Plan, name: Name, truth: Series) -> Bias | None:
        key = (self.ensemble.plans.index(plan), *name)
        if (key, truth) not in self._fitted:
            rows = self.ensemble.figures.get(key)
            self._fitted[key, truth] = (
                None if rows is None else _fitted(self.ensemble, rows, plan, name, truth)
            )
        return self._fitted[key, truth]


def shared_errors(biases: Sequence[Bias]) -> Floats:
    """The covariance of these figures' errors, from the patterns among them that chance cannot explain.

    Measured in units of each figure's chance, p figures on n members show eigenvalues up to
    (1 + sqrt(p/n))^2 by chance alone. Those are dropped, and the larger ones are shrunk as in a spiked
    covariance model. Left in, the patterns of chance would give some figures large weights of either sign,
    and take the trend away from all of them.
    """
    residuals = np.nan_to_num([bias.total.residuals for bias in biases])
    residuals /= np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-12
    total = np.array([bias.total.variance for bias in biases])
    chance = np.clip([bias.chance for bias in biases], 0.01 * total, total) + 1e-12
    scaled = residuals * np.sqrt(total / chance)[:, None]
    sizes, patterns = np.linalg.eigh(scaled @ scaled.T)
    ratio = len(biases) / (residuals.shape[1] - 3)
    is_real = sizes > (1 + math.sqrt(ratio)) ** 2
    sizes, patterns = sizes[is_real], patterns[:, is_real] * np.sqrt(chance)[:, None]
    excess = (sizes - 1 - ratio + np.sqrt((sizes + 1 - ratio) ** 2 - 4 * sizes)) / 2
    return np.asarray(patterns * (excess**2 - ratio) / (excess + ratio) @ patterns.T)


def year_weights(years: Floats, date: ArrayLike, start: ArrayLike, end: ArrayLike) -> Floats:
    """For each estimate, each year's share in its period, or else in the year centred on its date."""
    date, start, end = (np.atleast_1d(np.asarray(part, dtype=float))[:, None] for part in (date, start, end))
    is_period = start < end
    low = np.clip(np.where(is_period, start, date - 0.5), years[0], years[-1])
    high = np.clip(np.where(is_period, end, date + 0.5), years[0] + 1, years[-1] + 1)
    overlap = np.clip(np.minimum(high, years + 1) - np.maximum(low, years), 0, None)
    return overlap / overlap.sum(axis=1, keepdims=True)


def periods(ensemble: Ensemble, measure: str, sex: str, dates: Mapping[Any, Any] | pd.DataFrame) -> Floats:
    """Each year's share in each figure. `dates` has its `date`, `start` and `end`.

    A proportion dead adds up the deaths of many years, so a year's share is that of the deaths. An answer
    with no period has no share in any year.
    """
    weights = year_weights(ensemble.years, dates["date"], dates["start"], dates["end"])
    if measure not in ANSWERS:
        return weights
    weights = weights * np.exp(ensemble.centres[series_of(measure, sex)] + AGEING * (ensemble.years - 2000))
    return np.nan_to_num(weights / weights.sum(axis=1, keepdims=True))


def _fitted(ensemble: Ensemble, rows: pd.DataFrame, plan: Plan, name: Name, truth: Series) -> Bias | None:
    measure, sex, _ = name
    series, stage, member = series_of(measure, sex), rows["stage"].to_numpy(), rows["member"].to_numpy()
    chance = rows["variance"][stage == "reported"].mean()
    chance = 0.0 if math.isnan(chance) else float(chance)
    paths = ensemble.centres[truth] + ensemble.departures[truth][member]
    # The logarithm of a count of deaths is too low by half its variance.
    errors = on_scale(measure, rows["value"].to_numpy()) + min(chance, 0.3) / 2
    errors -= (periods(ensemble, measure, sex, rows) * paths).sum(axis=1)
    reported, survivors, complete = by_stage = np.full((3, ensemble.count), np.nan)
    for own, label in zip(by_stage, ("reported", "survivors", "complete"), strict=True):
        own[member[stage == label]] = errors[stage == label]

    summary = _summary(ensemble.years, plan.fieldwork[-1].date)
    features = ensemble.departures[series] @ summary.T
    tried = ensemble.count if plan.is_lead else ensemble.thorough
    if np.isfinite(reported).sum() < DEFINED * tried or not (total := _line(reported, features, summary)):
        return None
    steps = (_line(step, features, summary) for step in (reported - survivors, survivors - complete))
    return Bias(series, total, chance, *steps)


def _summary(years: Floats, survey_date: float) -> Floats:
    """Weights of the years that give a path's level, and its change in ten years."""
    level, span = year_weights(
        years, [0, 0], [survey_date - LEVEL_YEARS, survey_date - PACE_YEARS], [survey_date] * 2
    )
    time = years - span @ years
    return np.array([level, 10 * span * time / (span @ time**2)])


def _line(values: Floats, features: Floats, summary: Floats) -> Line | None:
    known = np.isfinite(values)
    if known.sum() < 8:
        return None
    design, target = np.column_stack([np.ones(known.sum()), features[known]]), values[known]
    solve = np.linalg.solve(design.T @ design + _RIDGE, design.T)
    fitted = design @ (solve @ target)
    middle = np.median(target - fitted)
    limit = _FARTHEST * 1.4826 * np.median(np.abs(target - fitted - middle))
    target = np.clip(target, fitted + middle - limit, fitted + middle + limit) if limit > 0 else target
    coefficients = solve @ target
    residuals = np.full(len(values), np.nan)
    residuals[known] = target - design @ coefficients
    return Line(float(coefficients[0]), coefficients[1:] @ summary, residuals)
