"""The tables of deaths that are registered, or reported by households."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from estimators.errors import InputError
from simbench.appraisal.tables.declaration import Clues, Counts, Fieldwork, Figure, Settings, TableKind, When

CENSUS_EVERY = 5
"""Years between the counts of a simulated register's population, which is interpolated between them."""


class _Deaths(TableKind):
    counts_deaths = True
    design_effect = 1.0

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        return Counts(checked, tuple(name for name in ("deaths", "deaths1", "deaths2") if name in checked))


def _ages(clues: Clues) -> tuple[float, float]:
    """The lower bounds of the youngest and the oldest group."""
    ages = clues.checked["age"].astype(str).str.extract(r"(\d+)")[0].astype(float)
    return ages.min(), ages.max()


class _YearlyDeaths(_Deaths):
    """With a column `year` they are taken to be registered, and without one to be reported by households."""

    needs_completeness = True
    farthest_back = math.inf

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        if "year" not in checked:
            return super().when(checked, settings)
        first, last = checked["year"].min(), checked["year"].max()
        note = f"Its deaths are those of {first:g} to {last:g}, so the date that is given is not used."
        return When(last + 1.5, last - first + 1.0, "year", note)

    def questionnaire(self, columns: frozenset[str]) -> str:
        return f"{self.name}-registered" if "year" in columns else self.name

    def is_registered(self, questionnaire: str) -> bool:
        return questionnaire != self.name

    def simulated(self, ask: Callable[[Fieldwork], pd.DataFrame], fieldwork: Fieldwork) -> pd.DataFrame:
        """The questionnaire counts the population only at each end, which is too seldom for many years."""
        table = ask(fieldwork).copy()
        counts = ["population", "population_date"]
        is_yearly = self.is_registered(fieldwork.questionnaire)
        for years in np.arange(fieldwork.interval - CENSUS_EVERY, 2, -CENSUS_EVERY) if is_yearly else ():
            shorter = ask(fieldwork._replace(interval=float(years)))
            first = shorter[shorter["year"] == shorter["year"].min()]
            table.loc[table["year"] == first["year"].iloc[0], counts] = first[counts].to_numpy()
        return table

    def may_enter(self, figure: Figure) -> bool:
        """A moving average restates the single years."""
        return super().may_enter(figure) and figure.end - figure.start < 1.5


class AdultDeaths(_YearlyDeaths):
    name, title, topic, lead = "adult-deaths", "adults' deaths", "adults' deaths", "adult-deaths"
    rank = 1
    split = "sex"

    def recognises(self, clues: Clues) -> bool:
        return _ages(clues)[1] >= 15

    def companions(self, columns: frozenset[str]) -> tuple[str, ...]:
        return () if "year" in columns else (CensusDeaths.name,)


class ChildDeaths(_YearlyDeaths):
    name, title, topic, lead = "child-deaths", "children's deaths", "children's deaths", "child-deaths"

    def recognises(self, clues: Clues) -> bool:
        return _ages(clues)[1] < 15


class CensusDeaths(_Deaths):
    name, title, topic, lead = "census-deaths", "a census and its deaths", "adults' deaths", "growth-balance"
    rank = 2
    split = "sex"

    def recognises(self, clues: Clues) -> bool:
        youngest, oldest = _ages(clues)
        return youngest < 15 <= oldest


class TwoCensuses(_Deaths):
    name, title, topic, lead = "two-censuses", "two censuses and deaths", "adults' deaths", "ggb-seg"
    split = "sex"

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        first, second = (settings.get(name, math.nan) for name in ("date1", "date2"))
        if second <= first:
            raise InputError("date2 is not after date1; correct them")
        return When(second, second - first, "date2" if "date1" in settings else "date1")

    def questionnaire(self, columns: frozenset[str]) -> str:
        if "deaths1" in columns:
            return "two-censuses-household"
        return "two-censuses-migrants" if "migrants" in columns else self.name

    def is_registered(self, questionnaire: str) -> bool:
        return questionnaire != "two-censuses-household"
