"""How the errors of several figures go together in the simulated populations."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from estimators.arrays import Floats
from simbench.appraisal.fitting.biases import Bias

KEPT_CORRELATION = 0.85
"""Correlations between residuals are measured on few members, so they are shrunk by this."""
TRUST_IN_PATTERN = 0.6
"""How far an error's simulated pattern by age or period is believed. Believed wholly, it would let the fit
infer a survey's error, and so the level, from small differences within one table."""


def of_errors(biases: Sequence[Bias], tables: Sequence[Hashable], alike: Mapping[str, float]) -> Floats:
    """The covariance of the errors about these biases, less what the members' small size adds.

    `tables` labels each one's table, and `alike` has each size's correlation between two surveys.
    """
    shared = _of_residuals(biases)
    unexplained = KEPT_CORRELATION * shared
    np.fill_diagonal(unexplained, np.fmax(np.diag(shared), [bias.unexplained for bias in biases]))
    simulated = unexplained + _of_sizes(biases, alike)
    return TRUST_IN_PATTERN * simulated + (1 - TRUST_IN_PATTERN) * _without_patterns(simulated, tables)


def _without_patterns(covariance: Floats, tables: Sequence[Hashable]) -> Floats:
    """Each table's mean error keeps its variance, and the departures from it become independent."""
    same = np.array([[own == other for other in tables] for own in tables], float)
    mean = same / same.sum(axis=1, keepdims=True)
    departure = np.eye(len(tables)) - mean
    return np.asarray(mean @ covariance @ mean + np.diag(np.diag(departure @ covariance @ departure)))


def _of_sizes(biases: Sequence[Bias], alike: Mapping[str, float]) -> Floats:
    names = sorted({name for bias in biases for name in bias.total.effects})
    effects = np.array([[bias.total.effects.get(name, 0.0) for name in names] for bias in biases])
    correlations = np.eye(len(names))
    for row, (survey, key) in enumerate(names):
        correlations[row, [its == key and other != survey for other, its in names]] = alike[key]
    return np.asarray(effects @ correlations @ effects.T)


def _of_residuals(biases: Sequence[Bias]) -> Floats:
    """Their covariance, from the patterns among them that chance cannot explain.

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
