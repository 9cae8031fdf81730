"""The tables of mothers' reports on their children."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import pandas as pd

from estimators.births.birth_history import birth_history
from estimators.births.last_births import births_and_deaths, counted_births
from estimators.births.rates_table import published_rates
from estimators.children.mothers import Totals
from estimators.children.table import children_by_age
from estimators.declaring import Date, Estimate, Estimator
from estimators.demography.design import survey_date
from estimators.demography.histories import read_window
from simbench.appraisal.measures import MEAN_PARITY, PROPORTION_DEAD
from simbench.appraisal.sampling import variance_of_proportion
from simbench.appraisal.tables.declaration import Clues, Counts, Fieldwork, Figure, Settings, TableKind, When


class BirthHistories(TableKind):
    name, title, topic, lead = "births", "birth histories", "children", "birth-history"
    also_fills = "births-or-rates"
    in_interviews = True

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        return When(survey_date(checked, None))


class PublishedRates(TableKind):
    name, title, topic = "births-or-rates", "rates published from birth histories", "children"
    lead = "birth-history"
    rank = 1
    always_a_sample = True
    date_setting = "survey_date"

    @cached_property
    def method(self) -> Estimator:
        """The rates are already the lead method's estimates, so they are passed on as they are."""

        def rates(
            table: pd.DataFrame, *, sex: str = "both", survey_date: Date | None = None, date: Any = None
        ) -> list[Estimate]:
            return published_rates(table, sex, survey_date)

        return Estimator(self.lead, rates, (self.table,), headline=birth_history.headline)

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        date = settings.get("survey_date", settings.get("date", math.nan))
        if math.isnan(date) and "end" in checked and (window := read_window(checked["group"].iloc[0])):
            date = checked["end"].iloc[0] + window.first
        return When(date)

    def questionnaire(self, columns: frozenset[str]) -> str:
        return "births"

    def periods(self, checked: pd.DataFrame) -> str:
        return ",".join(dict.fromkeys(map(str, checked["group"]))) if "group" in checked else "0-4,5-9,10-14"

    def simulated(self, ask: Callable[[Fieldwork], pd.DataFrame], fieldwork: Fieldwork) -> pd.DataFrame:
        rates = birth_history.rows(ask(fieldwork), windows=fieldwork.periods)
        return pd.DataFrame(rates)[["measure", "group", "value", "se", "end"]]


class ChildrenEverBorn(TableKind):
    name, title, topic, lead = "children", "children ever born and surviving", "children", "brass"
    rank = 2
    in_interviews = True

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        if not _has_counts(checked):
            return None
        totals = _totals(checked, settings)
        columns = {name: counts[0] for name, counts in totals.of.items()}
        return Counts(pd.DataFrame({"age_group": totals.groups, **columns}), at_risk="ever_born")

    def answers(self, checked: pd.DataFrame, settings: Settings) -> list[Figure]:
        totals = _totals(checked, settings)
        women, born, dead = (totals.of[name] for name in ("women", "ever_born", "dead"))
        effect = self.design_effect if _has_counts(checked) else math.nan
        proportions, parities = [], []
        for n, group in enumerate(totals.groups):
            if born[0, n] > 0:
                share = variance_of_proportion(dead[:, n], born[:, n], effect)
                proportions.append(Figure(PROPORTION_DEAD, "both", group, *share))
                parities.append(
                    Figure(MEAN_PARITY, "both", group, born[0, n] / women[0, n], effect / born[0, n])
                )
        return proportions + parities

    def may_enter(self, figure: Figure) -> bool:
        """The children of teenage mothers differ too much from the rest to say anything of the trend."""
        return super().may_enter(figure) and figure.group != "15-19"


def _has_counts(children: pd.DataFrame) -> bool:
    return "mean_ceb" not in children or "women" in children


def _totals(children: pd.DataFrame, settings: Settings) -> Totals:
    return children_by_age(children, settings.get("sex", "both"), drop_inconsistent=True)[0]


class PrecedingBirths(TableKind):
    name, title, topic, lead = "preceding-births", "preceding births", "preceding births", "previous-birth"
    design_effect = 1.0

    def recognises(self, clues: Clues) -> bool:
        return "birth_interval" in clues.columns or "birth_interval" in clues.given

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        births, dead, _ = counted_births(checked, settings.get("sex", "both"))
        return Counts(pd.DataFrame({"births": [births.sum()], "dead": [dead.sum()]}), at_risk="births")


class LastBirths(TableKind):
    name, title, topic, lead = "last-births", "last births", "children", "recent-births"
    rank = 3

    def recognises(self, clues: Clues) -> bool:
        return "months_ago" in clues.columns

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        months_ago, *counts, _ = births_and_deaths(
            checked, settings.get("sex", "both"), settings.get("count", "last")
        )
        counted = True if months_ago is None else months_ago < settings.get("months", 24)
        births, dead = ((count * counted).sum() for count in counts)
        return Counts(pd.DataFrame({"births": [births], "dead": [dead]}), at_risk="births")

    def may_enter(self, figure: Figure) -> bool:
        """It gives only 1q0. The simulated populations show what that says of 5q0."""
        return figure.sex == "both"
