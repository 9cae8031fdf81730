"""The conventions of DHS files."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from simbench.population.ledger import Dates, Rows

WEIGHT_SCALE = 1_000_000

Months = NDArray[np.float64]


def interview_month(date: float) -> int:
    """The century-month code (January 1900 is 1) of the month that starts nearest to the survey."""
    return round(12 * (date - 1900)) + 1


def month_of(events: Dates, date: float) -> Months:
    """The century-month code of each event before a survey.

    Months are counted back from the survey, so it always falls at the very start of its month, and windows of
    whole years before that month end exactly at the survey.
    """
    ago = 12 * (date - events)
    return np.subtract(interview_month(date) - 1, np.floor(ago, out=ago), out=ago)


def design_columns(date: float, weight: NDArray[np.float64], cluster: Rows) -> dict[str, np.ndarray]:
    """The weight, month of interview and cluster with which every file begins."""
    return {
        "v005": np.rint(WEIGHT_SCALE * weight).astype(np.int64),
        "v008": np.full(len(weight), interview_month(date), np.int32),
        "v021": (cluster + 1).astype(np.int32),
    }


def sex_code(sex: NDArray[np.int8]) -> NDArray[np.int8]:
    """1 for male and 2 for female, from the ledger's 1 and 0."""
    return 2 - sex
