"""A figure's bias as a function of the level and pace of mortality, fitted across the members."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from simbench.appraisal.fitting.regression import Line, fit_line
from simbench.appraisal.measures import ANSWERS, MORTALITY, Series, on_scale, series_of
from simbench.appraisal.reading.jobs import Plan
from simbench.appraisal.simulating.ensemble import Ensemble

LEVEL_YEARS, PACE_YEARS = 15, 22
"""The level and pace of mortality are measured over so many years before a survey."""
DEFINED = 0.7
"""An estimate is corrected only if this share of the members that tried it gave one."""
AGEING = 0.04
"""The yearly rise in a parent's death rate. Assumed: the regression takes up most of any error in it."""

Name = tuple[str, str, str]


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
    def unexplained(self) -> float:
        """The variance, in a census of any size, that the sizes of the reporting errors do not account for.

        It includes the doubt that chance leaves in the bias itself.
        """
        doubt = 3 * self.chance / np.isfinite(self.total.residuals).sum()
        return float(max(self.total.variance - self.chance, 0.1 * self.total.variance) + doubt)

    @property
    def systematic(self) -> float:
        """The whole variance of such a census's error about the bias."""
        return self.unexplained + sum(effect**2 for effect in self.total.effects.values())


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
    surveys = {fieldwork.survey: ensemble.sizes.by_survey[fieldwork.survey] for fieldwork in plan.fieldwork}
    regress = partial(fit_line, features=features, summary=summary, sizes=surveys)
    tried = ensemble.count if plan.is_lead else ensemble.thorough
    if np.isfinite(reported).sum() < DEFINED * tried or not (total := regress(reported)):
        return None
    return Bias(series, total, chance, regress(reported - survivors), regress(survivors - complete))


def _summary(years: Floats, survey_date: float) -> Floats:
    """Weights of the years that give a path's level, and its change in ten years."""
    level, span = year_weights(
        years, [0, 0], [survey_date - LEVEL_YEARS, survey_date - PACE_YEARS], [survey_date] * 2
    )
    time = years - span @ years
    return np.array([level, 10 * span * time / (span @ time**2)])
