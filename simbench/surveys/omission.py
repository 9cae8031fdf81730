"""The children a mother reports: some are left out, and some stillbirths are added.

Draws belong to the child, so every questionnaire of one survey leaves out the same children.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import Floats, Mask
from simbench.population.ledger import FEMALE, Dates, Ledger, Rows
from simbench.scenario.reporting.children import OmittedChildDeaths
from simbench.surveys.interview import Interview
from simbench.surveys.sharing import DATE_ALONE, remembered

CHILD_ERRORS = ("omitted_child_deaths", "omitted_recent_deaths", "omitted_births", "stillbirths_counted")
CUT_OFF = 5
"""A DHS asks more about the births of so many years."""
USUAL_LEVEL, LOWEST_LEVEL = 0.1, 0.01
"""Of 5q0. Few real surveys have been checked below the second, so omission rises no further there."""


def omitted(interview: Interview, children: Rows) -> Mask:
    """Which of these children (ledger rows, born by the interview) their mothers leave out."""
    ledger, births, deaths = (
        interview.ledger,
        interview.errors.omitted_births,
        interview.errors.omitted_child_deaths,
    )
    left_out = np.zeros(len(children), bool)
    if births.enabled:
        factor = births.odds_ratio ** ((interview.date - ledger.birth[children]) / 10)
        left_out = interview.uniform("omitted_births", children) < with_odds(births.share, factor)
    dead = np.flatnonzero(interview.dead[children])
    rows = children[dead]
    if deaths.enabled:
        died = ledger.death[rows]
        level = mortality_at(interview, "5q0", died) if deaths.by_level else USUAL_LEVEL
        chance = chance_of_omitted_death(
            deaths, interview.date - died, level, is_neonatal(ledger, rows), ledger.sex[rows] == FEMALE
        )
        left_out[dead] |= interview.uniform("omitted_child_deaths", rows) < chance
    if (recent := interview.errors.omitted_recent_deaths).enabled:
        is_recent = interview.date - ledger.birth[rows] < CUT_OFF
        left_out[dead] |= is_recent & (interview.uniform("omitted_recent_deaths", rows) < recent.share)
    return left_out


def chance_of_omitted_death(
    error: OmittedChildDeaths, years_ago: Floats, level: Floats | float, neonatal: Mask, daughter: Mask
) -> Floats:
    """`level` is the true 5q0 when the child died."""
    factor = error.odds_ratio ** (np.minimum(years_ago, error.levels_off) / 10)
    factor = factor * (USUAL_LEVEL / np.maximum(level, LOWEST_LEVEL)) ** error.by_level
    factor = factor * np.where(neonatal, error.neonatal_ratio, 1.0)
    return with_odds(error.share, factor * np.where(daughter, error.daughter_ratio, 1.0))


def is_neonatal(ledger: Ledger, rows: Rows) -> Mask:
    return ledger.death[rows] - ledger.birth[rows] < 1 / 12


def counted_stillbirths(interview: Interview, children: Rows) -> tuple[Rows, Dates]:
    """Stillbirths reported as live births: the place in `children` of the birth before, and the date."""
    error = interview.errors.stillbirths_counted
    if not error.enabled:
        return np.empty(0, np.intp), np.empty(0)
    rate: Floats | float = error.stillbirths
    if error.per_neonatal_death:
        rate += error.per_neonatal_death * mortality_at(
            interview, "nmr", interview.ledger.birth[children] + 1.5
        )
    after = np.flatnonzero(interview.uniform("stillbirths_counted", children) < rate * error.share)
    date = interview.ledger.birth[children[after]] + 1 + interview.uniform("stillbirth_date", children[after])
    return after[date <= interview.date], date[date <= interview.date]


def with_odds(share: float, factor: NDArray[np.float64]) -> NDArray[np.float64]:
    """The probability whose odds are `factor` times those of `share`."""
    return share * factor / (1 - share + share * factor)


def mortality_at(interview: Interview, measure: str, dates: Floats) -> Floats:
    """The true value in the calendar year of each date, or in the nearest year that was simulated."""
    years, values = interview.truth.years, _yearly(interview, measure)
    return values.take(dates.astype(np.intp) - years[0], mode="clip")


@remembered(DATE_ALONE)
def _yearly(interview: Interview, measure: str) -> Floats:
    return np.nan_to_num(interview.truth.yearly(measure, "both"))
