"""How many times each resident is counted: once, not at all, or twice."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from simbench.population.ledger import MALE, Ledger, Rows
from simbench.scenario.reporting.ages import AgeErrors
from simbench.surveys.ages import Uniform

KINDS = ("census_undercount", "non_residents")
ADULT = 18


def times_counted(
    errors: AgeErrors, ledger: Ledger, date: float, rows: Rows, uniform: Uniform
) -> NDArray[np.float64]:
    """0, 1 or 2 for each of `rows`, by true age and sex."""
    times = np.ones(len(rows))
    away, undercount = errors.non_residents, errors.census_undercount
    if not (away.enabled or undercount.enabled):
        return times
    age, male = date - ledger.birth[rows], ledger.sex[rows] == MALE
    if away.enabled:
        share = np.where(age < ADULT, away.children, np.where(male, away.men, away.women))
        slip, change = (away.left_out, -1) if away.rule == "de_facto" else (away.counted_twice, 1)
        times[uniform("non_residents", rows) < share * slip] += change
    if undercount.enabled:
        missed = float(undercount.missed.at(date)) * np.where(male, undercount.male_ratio, 1.0)
        missed[age < 5] *= undercount.child_ratio
        missed[(age >= 20) & (age < 35)] *= undercount.young_adult_ratio
        times[uniform("census_undercount", rows) < missed] = 0
    return times
