"""One trend through the figures: a Gaussian process, observed through their biases.

With d the path's departure from the ensemble's centre, each figure is

    figure = (its period's mean of centre + d) + bias(level and pace of d) + error

which is linear in d. So the biases move with the level that the data imply, in the same solution. The errors'
covariance is the members'. Each of their surveys has its own reporting errors, so it tells what two surveys
share from what one has alone, and surveys that cover the same years inform each other.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from estimators.arrays import Floats, Mask
from simbench.appraisal.fitting.allowances import AS_NORMAL, DEGREES_OF_FREEDOM, Allowance
from simbench.appraisal.fitting.biases import Bias
from simbench.appraisal.fitting.covariance import of_errors
from simbench.appraisal.measures import Series
from simbench.appraisal.simulating.ensemble import Ensemble

LEVEL = 2.0
"""The prior's standard deviation for the level: a factor of seven, so that the data alone decide it."""
PACE = 0.03
"""The same for the yearly change, over and above the scenario's."""
BEND_YEARS = 8.0
"""About how long a departure from a straight line lasts."""
SEXES_ALIKE = 0.7
"""The prior's correlation between women's and men's pace and bends."""
_ROUNDS = 20


class Point(NamedTuple):
    """One of the user's figures, on the scale of `measures.log_hazard`."""

    value: float
    sampling: float
    """Its sampling variance."""
    period: Floats
    """Each year's share in it."""
    bias: Bias
    survey: str
    question: str

    @property
    def table(self) -> Hashable:
        return self.survey, self.question, self.bias.series


class Fit(NamedTuple):
    departures: dict[Series, Floats]
    covariances: dict[Series, Floats]
    widened: Floats
    """For each point, how many times the usual allowances it was given, at most, to reconcile it."""
    evidence: float
    """A lower bound on the points' log-likelihood, less a constant. Allowances are sized by it."""


class Model:
    """Points that are all of children, or all of adults."""

    def __init__(self, points: Sequence[Point], ensemble: Ensemble) -> None:
        self.points, self.ensemble = points, ensemble
        span = len(ensemble.years)
        series = sorted({point.bias.series for point in points})
        self._places = {own: slice(place * span, (place + 1) * span) for place, own in enumerate(series)}
        self._seen = np.zeros((len(points), len(series) * span))
        for row, point in enumerate(points):
            self._seen[row, self._places[point.bias.series]] = point.period + point.bias.total.gradient
        self._gaps = np.array(
            [p.value - p.period @ ensemble.centres[p.bias.series] - p.bias.total.intercept for p in points]
        )
        biases, tables = [point.bias for point in points], [point.table for point in points]
        self._simulated = of_errors(biases, tables, ensemble.sizes.alike)
        # The members add the shapes that an epidemic of another size or date gives.
        self._shapes = np.cov(np.hstack([ensemble.departures[own] for own in series]).T)

    def fit(self, allowance: Allowance) -> Fit:
        return self._solved(self._prior(allowance) + self._shapes, np.zeros(len(self._shapes)), allowance)

    def fit_about(self, departures: Mapping[Series, Floats], allowance: Allowance) -> Fit:
        """As if the scenario had these paths, and no epidemic of any size."""
        return self._solved(
            self._prior(allowance), np.hstack([departures[s] for s in self._places]), allowance
        )

    def foretell(self, used: Mask, allowance: Allowance) -> tuple[Floats, Floats]:
        """Each point's mean and variance, if it were in a survey yet to be read, from the `used` points."""
        known = self._seen @ (self._prior(allowance) + self._shapes) @ self._seen.T + self._simulated
        effects, scales = _allowances(self.points, allowance)
        own = np.ix_(used, used)
        variances = _reconciled(known[own], self._gaps[used], effects[used], scales**2)
        sampling = np.zeros(len(scales))
        sampling[: len(self.points)] = [point.sampling for point in self.points]
        is_new = ~effects[used].any(axis=0)
        variances[is_new] = (sampling + AS_NORMAL * (scales**2 - sampling))[is_new]
        covariance = known + (effects * variances) @ effects.T
        gain = np.linalg.solve(covariance[own], covariance[used]).T
        expected = np.array([point.value for point in self.points]) - self._gaps + gain @ self._gaps[used]
        return expected, np.diag(covariance) - (gain * covariance[:, used]).sum(axis=1)

    def _prior(self, allowance: Allowance) -> Floats:
        """Wide in level and pace, with bends that follow Matern's 5/2 covariance."""
        years, count = self.ensemble.years, len(self._places)
        time = years - np.mean([point.period @ years for point in self.points])
        distance = np.sqrt(5) * np.abs(time[:, None] - time) / BEND_YEARS
        bends = allowance.bend**2 * (1 + distance + distance**2 / 3) * np.exp(-distance)
        alike = SEXES_ALIKE + (1 - SEXES_ALIKE) * np.eye(count)
        level = block_diag(*[np.full(bends.shape, LEVEL**2)] * count)
        return np.asarray(level + np.kron(alike, PACE**2 * np.outer(time, time) + bends))

    def _solved(self, prior: Floats, prior_mean: Floats, allowance: Allowance) -> Fit:
        seen, gaps = self._seen, self._gaps - self._seen @ prior_mean
        known = seen @ prior @ seen.T + self._simulated
        effects, scales = _allowances(self.points, allowance)
        variances = _reconciled(known, gaps, effects, scales**2)
        precision = np.linalg.inv(known + (effects * variances) @ effects.T)
        gain = prior @ seen.T @ precision
        mean, covariance = prior_mean + gain @ gaps, prior - gain @ seen @ prior
        weights = scales**2 / variances
        evidence = np.linalg.slogdet(precision)[1] - gaps @ precision @ gaps
        evidence -= DEGREES_OF_FREEDOM * np.sum(weights - np.log(weights))
        return Fit(
            {series: mean[place] for series, place in self._places.items()},
            {series: covariance[place, place] for series, place in self._places.items()},
            ((effects != 0) / np.sqrt(weights)).max(axis=1),
            float(evidence / 2),
        )


def _allowances(points: Sequence[Point], allowance: Allowance) -> tuple[Floats, Floats]:
    """A column for each error that may be unusual, marking the points that share it; and its scale.

    Half of a table's error is its own, and half is shared with the same survey's table of the other sex.
    """
    columns = list(np.eye(len(points)))
    scales = [np.sqrt(point.sampling + allowance.figure**2) for point in points]
    asked = [(point.survey, point.question) for point in points]
    for scale, labels in (
        (allowance.table / np.sqrt(2), asked),
        (allowance.table / np.sqrt(2), [point.table for point in points]),
        (allowance.question, [point.question for point in points]),
    ):
        for marks in _marks(labels) if scale else ():
            columns.append(marks)
            scales.append(scale)
    return np.transpose(columns), np.array(scales)


def _marks(labels: Sequence[Hashable]) -> Iterator[Floats]:
    return (np.array([label == own for label in labels], float) for own in dict.fromkeys(labels))


def _reconciled(known: Floats, gaps: Floats, effects: Floats, usual: Floats) -> Floats:
    """Each allowed error's variance, by the variational EM of Student's t: a large error widens its own."""
    variances = usual
    for _ in range(_ROUNDS):
        weighed = np.linalg.solve(known + (effects * variances) @ effects.T, effects)
        squares = (
            (variances * (gaps @ weighed)) ** 2 + variances - variances**2 * (effects * weighed).sum(axis=0)
        )
        variances = (DEGREES_OF_FREEDOM * usual + squares) / (DEGREES_OF_FREEDOM + 1)
    return variances
