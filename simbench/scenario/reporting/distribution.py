"""How the size of one reporting error varies, from country to country and from survey to survey."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from estimators.arrays import Floats

Basis = Literal["measured", "fitted", "published", "assumed"]
MEASURED: Basis = "measured"
"""Fitted to real surveys, and confirmed by a check in countries that were left out of the fit."""
FITTED: Basis = "fitted"
"""Fitted to real surveys, but the checks are too few or too indirect to confirm it."""
PUBLISHED: Basis = "published"
"""Taken from a study of one or two places, which no check here can test."""
ASSUMED: Basis = "assumed"


class Size(NamedTuple):
    """A setting that is normally distributed on a scale that suits it, and whose mean is `typical`."""

    typical: float | Mapping[str, float]
    """A number, or a table of calendar year to number."""
    scale: Literal["probit", "log", "plain"]
    """For a share, for a positive ratio, and for a shift that may have either sign."""
    country: float
    """On that scale, the standard deviation of the part that all of a country's surveys share."""
    survey: float
    """The same for the part that is one survey's own."""
    basis: Basis = ASSUMED
    """That of the typical size. The manual says which spreads were fitted; the others are assumed."""
    source: str = ""
    off: float | None = None
    """The value that switches a form off. A scenario that has it keeps it in every draw."""

    def value(self, mean: ArrayLike, of_country: ArrayLike, of_survey: ArrayLike) -> Floats:
        """The size for two standard normal deviates. Over both of them, it averages `mean`."""
        departure = self.country * np.asarray(of_country) + self.survey * np.asarray(of_survey)
        variance = self.country**2 + self.survey**2
        if self.scale == "plain":
            return np.add(mean, departure)
        if self.scale == "log":
            return np.multiply(mean, np.exp(departure - variance / 2))
        return ndtr(ndtri(mean) * np.sqrt(1 + variance) + departure)
