"""The epidemic year by year: residents at each mid-year, and each year's births."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from simbench.population.ledger import BREASTFEEDING, FEMALE, MALE, PERINATAL, Dates, Ledger, Mask, Rows
from simbench.truth.lexis import Floats
from simbench.truth.lifetable import ratio

SEX_ROWS = {"female": slice(FEMALE, FEMALE + 1), "male": slice(MALE, MALE + 1), "both": slice(None)}


class _Spells(NamedTuple):
    """People, and when each is counted."""

    sex: NDArray[np.int8]
    birth: Dates
    since: Dates
    until: Dates
    emigrated: Dates

    def within(self, rows: Rows, start: Dates, stop: Dates | float = math.inf) -> _Spells:
        """Some of them, counted only from `start` to `stop`."""
        since, until = np.maximum(self.since.take(rows), start), np.minimum(self.until.take(rows), stop)
        return _Spells(self.sex.take(rows), self.birth.take(rows), since, until, self.emigrated.take(rows))


class Epidemic:
    """Counts for each of `years`. A share of nobody is 0."""

    def __init__(self, ledger: Ledger, years: NDArray[np.int64]) -> None:
        self._ledger, self._years = ledger, years
        rows = np.flatnonzero(np.isfinite(ledger.infected))
        everyone = _Spells(ledger.sex, ledger.birth, ledger.immigrated, ledger.death, ledger.emigrated)
        infected = everyone.within(rows, ledger.infected[rows])
        self._adults = self._residents(everyone, ages=(15, 50))
        self._infected_adults = self._residents(infected, ages=(15, 50))
        self._teenagers = self._residents(everyone, ages=(15, 20))
        self._infected_teenagers = self._residents(infected, ages=(15, 20))
        self._infected = self._residents(infected)
        self._treated = self._residents(everyone.within(*ledger.art))

        born = (ledger.immigrated <= ledger.birth) & (ledger.mother >= 0)
        exposed = born & (ledger.infected.take(ledger.mother) <= ledger.birth)
        from_mother = (ledger.route == PERINATAL) | (ledger.route == BREASTFEEDING)
        self.births = self._by_year_of_birth(born)
        self.infected_mothers = self._by_year_of_birth(exposed)
        self.infected_births = self._by_year_of_birth(born & from_mother)
        self.pmtct_coverage = ratio(self._by_year_of_birth(exposed & ledger.pmtct), self.infected_mothers)
        self.antenatal_prevalence = ratio(self.infected_mothers, self.births)
        self.teenage_prevalence = ratio(self._infected_teenagers[FEMALE], self._teenagers[FEMALE])

    def prevalence(self, sex: str) -> Floats:
        """The share infected of residents aged 15-49."""
        return ratio(self._infected_adults[SEX_ROWS[sex]].sum(0), self._adults[SEX_ROWS[sex]].sum(0))

    def art_coverage(self, sex: str) -> Floats:
        """The share on ART of infected residents of all ages."""
        return ratio(self._treated[SEX_ROWS[sex]].sum(0), self._infected[SEX_ROWS[sex]].sum(0))

    def _residents(self, spells: _Spells, ages: tuple[float, float] = (0, math.inf)) -> Floats:
        """By sex and mid-year, how many are resident, of these ages, and within their spell."""
        limits = (float(ages[0]), float(ages[1]))
        changes = _count_spells(self._years[0] + 0.5, len(self._years), limits, *spells)
        return changes.cumsum(axis=1)[:, :-1]

    def _by_year_of_birth(self, chosen: Mask) -> Floats:
        edges = np.searchsorted(self._ledger.birth, np.append(self._years, self._years[-1] + 1.0))
        return np.array([np.count_nonzero(chosen[first:last]) for first, last in pairwise(edges)], float)


@njit(cache=True)
def _count_spells(
    first: float,
    years: int,
    ages: tuple[float, float],
    sex: NDArray[np.int8],
    birth: Dates,
    since: Dates,
    until: Dates,
    emigrated: Dates,
) -> Floats:
    """The change in the number of spells that cover each of the dates `first`, `first` + 1, ..."""
    counts = np.zeros((2, years + 1))
    for row in range(len(birth)):
        entry = max(birth[row] + ages[0], since[row], first) - first
        leaving = min(birth[row] + ages[1], until[row], emigrated[row], first + years) - first
        if entry < leaving:
            counts[sex[row], math.ceil(entry)] += 1
            counts[sex[row], math.ceil(leaving)] -= 1
    return counts
