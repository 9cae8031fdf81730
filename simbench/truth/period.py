"""The true value of any measure, for any sex and any date or interval."""

from __future__ import annotations

import math
import re
from functools import cached_property

import numpy as np
import pandas as pd

from simbench.population.ledger import Ledger
from simbench.truth import lexis
from simbench.truth.epidemic import SEX_ROWS, Epidemic
from simbench.truth.lexis import AGES, WIDTHS, Floats
from simbench.truth.lifetable import PeriodTable

NON_AIDS = "_non_aids"
MORTALITY = ("nmr", "1q0", "4q1", "5q0", "35q15", "45q15", "e0")
_YEARLY = ("hiv_prevalence", "art_coverage", "pmtct_coverage")
_OF_MOTHERS = ("tfr", "mean_age_at_childbearing", "pmtct_coverage")
_SPAN = re.compile(r"(\d+(?:\.\d+)?)([qm])(\d+(?:\.\d+)?)")
_EXPECTANCY = re.compile(r"e(\d+)")


class Truth:
    """Period measures among a ledger's residents. Nothing is counted until it is asked for."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.years = np.arange(math.floor(ledger.start), math.ceil(ledger.end))
        self._tables: dict[tuple[str, float, float, bool], PeriodTable] = {}

    def value(
        self, measure: str, sex: str, date: float, start: float = math.nan, end: float = math.nan
    ) -> float:
        """The measure from `start` to `end` if they are given, else in the year centred on `date`.

        Measures are nqx (`45q15`), nmx (`5m15`), ex (`e0`), `nmr` (the first month) and `pnmr` (1q0 less
        nmr), each also with the ending `_non_aids`; `tfr`, `mean_age_at_childbearing`, `hiv_prevalence`,
        `art_coverage` and `pmtct_coverage`. The period is cut to the years simulated. The value is NaN for
        any other measure, and for a period outside those years.
        """
        if not start < end:
            start, end = date - 0.5, date + 0.5
        if not (start < self.ledger.end and end > self.ledger.start) or sex not in SEX_ROWS:
            return math.nan
        start, end = max(start, self.ledger.start), min(end, self.ledger.end)
        if measure in _OF_MOTHERS and sex == "male":
            return math.nan
        if measure in _YEARLY:
            dates = np.linspace(start, end, 2 * max(round(end - start), 1) + 1)[1::2]
            return float(np.interp(dates, self.years + 0.5, self._yearly(measure, sex)).mean())
        if measure in _OF_MOTHERS:
            return self._fertility(measure, start, end)
        return self._mortality(measure.removesuffix(NON_AIDS), sex, start, end, measure.endswith(NON_AIDS))

    def table(self) -> pd.DataFrame:
        """`measure,sex,year,value` for every calendar year. Measures of mothers have no `male` rows."""
        series = {
            (measure, sex): self._yearly(measure, sex)
            for measure in (*MORTALITY, *(name + NON_AIDS for name in MORTALITY), "tfr", *_YEARLY)
            for sex in SEX_ROWS
            if not (measure in _OF_MOTHERS and sex == "male")
        }
        measures, sexes = np.repeat(list(series), len(self.years), axis=0).T
        years, values = np.tile(self.years, len(series)), np.concatenate(list(series.values()))
        return pd.DataFrame({"measure": measures, "sex": sexes, "year": years, "value": values})

    def hiv_table(self) -> pd.DataFrame:
        """What adjusted methods are told about the epidemic, a row per calendar year.

        `aids_5q0` and `aids_1q0` are all-cause less non-AIDS mortality, so they can be added back.
        """
        return self._hiv_table.copy()

    def events(self, sex: str, start: float, end: float) -> Floats:
        """Totals by quantity (lexis.EXPOSURE...) and age interval. A part month counts in proportion."""
        counts, ledger = self._counts[SEX_ROWS[sex]], self.ledger
        first, last = 12 * (start - ledger.start), 12 * (end - ledger.start)
        low, high = max(math.floor(first), 0), min(math.ceil(last), counts.shape[1])
        months = np.arange(low, high)
        month_ends = np.minimum(months + 1, 12 * (ledger.end - ledger.start))
        shares = (np.minimum(month_ends, last) - np.maximum(months, first)) / (month_ends - months)
        return np.einsum("m,smqa->qa", shares, counts[:, low : low + len(months)])

    @cached_property
    def _counts(self) -> Floats:
        return lexis.count_events(self.ledger)

    @cached_property
    def _epidemic(self) -> Epidemic:
        return Epidemic(self.ledger, self.years)

    @cached_property
    def _hiv_table(self) -> pd.DataFrame:
        epidemic = self._epidemic
        columns = {
            "year": self.years,
            "prevalence": epidemic.prevalence("both"),
            "prevalence_women": epidemic.prevalence("female"),
            "prevalence_men": epidemic.prevalence("male"),
            "prevalence_women_15_19": epidemic.teenage_prevalence,
            "prevalence_antenatal": epidemic.antenatal_prevalence,
            "art_coverage": epidemic.art_coverage("both"),
            "pmtct_coverage": epidemic.pmtct_coverage,
            "births": epidemic.births,
            "infected_mothers": epidemic.infected_mothers,
            "infected_births": epidemic.infected_births,
        }
        for measure in ("5q0", "1q0"):
            excess = self._yearly(measure, "both") - self._yearly(measure + NON_AIDS, "both")
            columns[f"aids_{measure}"] = np.fmax(excess, 0)
        return pd.DataFrame(columns)

    def _yearly(self, measure: str, sex: str) -> Floats:
        if measure == "hiv_prevalence":
            return self._epidemic.prevalence(sex)
        if measure == "art_coverage":
            return self._epidemic.art_coverage(sex)
        if measure == "pmtct_coverage":
            return self._epidemic.pmtct_coverage
        return np.array([self.value(measure, sex, year + 0.5) for year in self.years.tolist()])

    def _fertility(self, measure: str, start: float, end: float) -> float:
        events = self.events("female", start, end)
        exposure = events[lexis.EXPOSURE]
        rates = np.divide(events[lexis.BIRTHS], exposure, out=np.zeros(len(AGES)), where=exposure > 1e-9)
        tfr = float(rates @ WIDTHS)
        if measure == "tfr":
            return tfr
        return float((rates * WIDTHS) @ (AGES + WIDTHS / 2)) / tfr if tfr else math.nan

    def _mortality(self, measure: str, sex: str, start: float, end: float, non_aids: bool) -> float:
        period = (sex, start, end, non_aids)
        if span := _SPAN.fullmatch(measure):
            n, x = float(span[1]), float(span[3])
            return self._life_table(*period).q(x, n) if span[2] == "q" else self._rate(x, n, *period)
        if expectancy := _EXPECTANCY.fullmatch(measure):
            return self._life_table(*period).e(int(expectancy[1]))
        if measure in ("nmr", "pnmr"):
            table = self._life_table(*period)
            return table.q(0, 1 / 12) if measure == "nmr" else table.q(0, 1) - table.q(0, 1 / 12)
        return math.nan

    def _rate(self, x: float, n: float, sex: str, start: float, end: float, non_aids: bool) -> float:
        totals = self.events(sex, start, end) @ np.clip(
            (np.minimum(AGES + WIDTHS, x + n) - np.maximum(AGES, x)) / WIDTHS, 0, 1
        )
        deaths = totals[lexis.DEATHS] - non_aids * totals[lexis.AIDS_DEATHS]
        return float(deaths / totals[lexis.EXPOSURE]) if totals[lexis.EXPOSURE] > 1e-9 else math.nan

    def _life_table(self, sex: str, start: float, end: float, non_aids: bool) -> PeriodTable:
        """Without AIDS, an AIDS death ends exposure as emigration does."""
        key = (sex, start, end, non_aids)
        if key not in self._tables:
            events = self.events(sex, start, end)
            self._tables[key] = PeriodTable(
                events[lexis.EXPOSURE],
                events[lexis.DEATHS] - non_aids * events[lexis.AIDS_DEATHS],
                events[lexis.UNLIVED] - non_aids * events[lexis.AIDS_UNLIVED],
            )
        return self._tables[key]
