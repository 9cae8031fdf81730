"""The measures that have a trend, and the scale on which their biases add.

That scale is the logarithm of the cumulative hazard, ln(-ln(1 - q)). A change of 0.1 on it multiplies death
rates by 1.105, at any level of mortality.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Floats

Series = tuple[str, str]
"""A measure and a sex."""
CHILD: Series = ("5q0", "both")
WOMEN: Series = ("45q15", "female")
MEN: Series = ("45q15", "male")
SERIES = (CHILD, WOMEN, MEN)

MORTALITY = re.compile(r"\d+[qm]\d+|p?nmr")
PROPORTION_DEAD, MEAN_PARITY = ANSWERS = ("proportion_dead", "mean_parity")
"""What respondents reported, before any method. These have no true value."""


def log_hazard(probability: ArrayLike) -> Floats:
    """NaN for a probability of 0 or 1, or beyond."""
    value = np.asarray(probability, dtype=float)
    return np.log(-np.log1p(-np.where((value > 0) & (value < 1), value, np.nan)))


def probability(log_hazard: ArrayLike) -> Floats:
    return -np.expm1(-np.exp(np.asarray(log_hazard, dtype=float)))


def log_hazard_variance(probability: float, se: float) -> float:
    """From the standard error of a probability. NaN if there is none."""
    if not (0 < probability < 1 and se > 0):
        return np.nan
    return float((se / ((1 - probability) * np.log1p(-probability))) ** 2)


def on_scale(measure: str, value: ArrayLike) -> Floats:
    return np.log(np.asarray(value, dtype=float)) if measure == MEAN_PARITY else log_hazard(value)


def off_scale(measure: str, value: ArrayLike) -> Floats:
    return np.exp(np.asarray(value, dtype=float)) if measure == MEAN_PARITY else probability(value)


def series_of(measure: str, sex: str) -> Series:
    """The trend that a figure tells of. An answer's sex is that of the adults whom it is about."""
    age = re.fullmatch(r"\d+[qm](\d+)", measure)
    is_adult = int(age[1]) >= 15 if age else measure in ANSWERS and sex != "both"
    return (MEN if sex == "male" else WOMEN) if is_adult else CHILD
