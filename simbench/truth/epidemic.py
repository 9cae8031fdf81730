"""The epidemic year by year: residents at each mid-year, and each year's births."""

from __future__ import annotations

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from simbench.population.ledger import BREASTFEEDING, FEMALE, MALE, PERINATAL, Dates, Ledger
from simbench.truth.lexis import Floats

SEX_ROWS = {"female": slice(FEMALE, FEMALE + 1), "male": slice(MALE, MALE + 1), "both": slice(None)}


class Epidemic:
    """Counts for each of `years`. A share of nobody is 0."""

    def __init__(self, ledger: Ledger, years: NDArray[np.int64]) -> None:
        self._ledger, self._years = ledger, years
        infected = np.flatnonzero(np.isfinite(ledger.infected))
        since = ledger.infected[infected]
        self._adults = self._residents(slice(None), ages=(15, 50))
        self._infected_adults = self._residents(infected, since, ages=(15, 50))
        self._teenagers = self._residents(slice(None), ages=(15, 20))
        self._infected_teenagers = self._residents(infected, since, ages=(15, 20))
        self._infected = self._residents(infected, since)
        self._treated = self._residents(ledger.art.person, ledger.art.start, ledger.art.stop)

        born = np.flatnonzero((ledger.immigrated <= ledger.birth) & (ledger.mother >= 0))
        exposed = born[ledger.infected[ledger.mother[born]] <= ledger.birth[born]]
        route = ledger.route[born]
        self.births = self._by_year_of_birth(born)
        self.infected_mothers = self._by_year_of_birth(exposed)
        self.infected_births = self._by_year_of_birth(born[(route == PERINATAL) | (route == BREASTFEEDING)])
        self.pmtct_coverage = _share(
            self._by_year_of_birth(exposed[ledger.pmtct[exposed]]), self.infected_mothers
        )
        self.antenatal_prevalence = _share(self.infected_mothers, self.births)
        self.teenage_prevalence = _share(self._infected_teenagers[FEMALE], self._teenagers[FEMALE])

    def prevalence(self, sex: str) -> Floats:
        """The share infected of residents aged 15-49."""
        return _share(self._infected_adults[SEX_ROWS[sex]].sum(0), self._adults[SEX_ROWS[sex]].sum(0))

    def art_coverage(self, sex: str) -> Floats:
        """The share on ART of infected residents of all ages."""
        return _share(self._treated[SEX_ROWS[sex]].sum(0), self._infected[SEX_ROWS[sex]].sum(0))

    def _residents(
        self,
        rows: NDArray[np.integer] | slice,
        since: Dates | None = None,
        until: Dates | None = None,
        ages: tuple[float, float] = (0, math.inf),
    ) -> Floats:
        """By sex and mid-year, how many of `rows` are resident, of these ages, and within their spell."""
        ledger = self._ledger
        arrival, death = ledger.immigrated[rows], ledger.death[rows]
        return _count_spells(
            self._years[0] + 0.5,
            len(self._years),
            ledger.sex[rows],
            ledger.birth[rows],
            (float(ages[0]), float(ages[1])),
            arrival if since is None else np.maximum(arrival, since),
            death if until is None else np.minimum(death, until),
            ledger.emigrated[rows],
        )

    def _by_year_of_birth(self, rows: NDArray[np.integer]) -> Floats:
        edges = np.append(self._years, self._years[-1] + 1)
        return np.diff(np.searchsorted(self._ledger.birth[rows], edges)).astype(float)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(whole)), where=whole > 0)


@njit(cache=True)
def _count_spells(
    first: float,
    years: int,
    sex: NDArray[np.int8],
    birth: Dates,
    ages: tuple[float, float],
    since: Dates,
    until: Dates,
    emigrated: Dates,
) -> Floats:
    """How many spells cover each of the dates `first`, `first` + 1, ..., by a difference array."""
    counts = np.zeros((2, years + 1))
    for row in range(len(birth)):
        entry = max(birth[row] + ages[0], since[row], first) - first
        leaving = min(birth[row] + ages[1], until[row], emigrated[row], first + years) - first
        if entry < leaving:
            counts[sex[row], math.ceil(entry)] += 1
            counts[sex[row], math.ceil(leaving)] -= 1
    for year in range(1, years):
        counts[:, year] += counts[:, year - 1]
    return counts[:, :years]
