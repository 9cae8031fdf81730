"""How the size of one reporting error varies, from country to country and from survey to survey."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Literal, NamedTuple

Basis = Literal["measured", "fitted", "published", "assumed"]
MEASURED: Basis = "measured"
"""Fitted to real surveys, and confirmed by a check in countries that were left out of the fit."""
FITTED: Basis = "fitted"
"""Fitted to real surveys, but the checks are too few or too indirect to confirm it."""
PUBLISHED: Basis = "published"
"""Taken from a study of one or two places, which no check here can test."""
ASSUMED: Basis = "assumed"

NORMAL = NormalDist()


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
    """That of the typical size. The spread is assumed unless the source says otherwise."""
    source: str = ""

    def value(self, mean: float, of_country: float, of_survey: float) -> float:
        """The size for two standard normal deviates. Over both of them, it averages `mean`."""
        departure = self.country * of_country + self.survey * of_survey
        variance = self.country**2 + self.survey**2
        if self.scale == "plain":
            return mean + departure
        if self.scale == "log":
            return mean * math.exp(departure - variance / 2)
        if not 0 < mean < 1:
            return mean
        return NORMAL.cdf(NORMAL.inv_cdf(mean) * math.sqrt(1 + variance) + departure)
