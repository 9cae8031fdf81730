"""The dates of birth and death that follow from what women say of their siblings' ages and deaths."""

from __future__ import annotations

import numpy as np

from estimators.arrays import Floats
from simbench.population.ledger import Rows
from simbench.surveys.dhs import Months, month_of
from simbench.surveys.interview import Interview

DATE_ERRORS = ("sibling_ages", "sibling_death_dates")
YOUNGEST_ROUNDED_AGE, FEWEST_ROUNDED_YEARS = 13, 3
MOST_YEARS_ADDED = 23
"""To an age, by the largest shift and scatter that a scenario may have, and then by rounding."""


def stated_months(interview: Interview, rows: Rows) -> tuple[Months, Months]:
    """The months of birth and of death, which is NaN for the living. The draws belong to the sibling."""
    ledger, date, dead = interview.ledger, interview.date, interview.dead.take(rows)
    birth, last_alive = ledger.birth.take(rows), np.minimum(ledger.death.take(rows), date)
    if interview.makes(DATE_ERRORS):
        age, died = _stated_age(interview, rows, last_alive - birth), np.flatnonzero(dead)
        last_alive[died] = date - _stated_years_ago(interview, rows[died], date - last_alive[died])
        birth = last_alive - age
    return month_of(birth, date), np.where(dead, month_of(last_alive, date), np.nan)


def _stated_age(interview: Interview, rows: Rows, age: Floats) -> Floats:
    error = interview.errors.sibling_ages
    if not error.enabled:
        return age
    scatter = error.scatter * (2 * interview.uniform("sibling_ages", rows) - 1)
    age = np.maximum(age + error.added + scatter, 0)
    vague = np.flatnonzero(interview.uniform("sibling_ages/heaping", rows) < error.heaping)
    age[vague] = rounded(age[vague], YOUNGEST_ROUNDED_AGE)
    return age


def _stated_years_ago(interview: Interview, rows: Rows, years: Floats) -> Floats:
    error = interview.errors.sibling_death_dates
    if not error.enabled:
        return years
    years = years * (1 - error.shortening)
    vague = np.flatnonzero(interview.uniform("sibling_death_dates", rows) < error.heaping)
    years[vague] = rounded(years[vague], FEWEST_ROUNDED_YEARS)
    return years


def rounded(years: Floats, least: int) -> Floats:
    """From `least` on, completed years go to the nearest multiple of five. The part of a year is kept."""
    completed = np.floor(years)
    return np.where(completed >= least, years - completed + (completed + 2) // 5 * 5, years)
