"""What an appraisal must know of a kind of table. Each kind overrides what is peculiar to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pandas as pd

from estimators.declaring import Estimator, Table, registry
from estimators.declaring.names import words
from estimators.demography.design import survey_date
from simbench.appraisal.measures import SERIES
from simbench.scenario.model import Scenario
from simbench.scenario.surveys import Kind

VARIANTS = {"parent": ("mother", "father"), "sex": ("female", "male")}
QUALITY_CHECKS = ("birth-ratios", "whipple", "myers", "age-ratios", "sex-ratios")
"""Methods that are listed in the report, and not simulated."""
INTERVIEWS = frozenset({"v008", "v201", "b3", "mm1", "mother_alive", "father_alive"})
"""Columns that only a file of interviews has."""
_WORDS_FOR = {
    "mother": {"mother", "mothers", "maternal"},
    "father": {"father", "fathers", "paternal"},
    "female": {"female", "females", "women", "sister", "sisters"},
    "male": {"male", "males", "men", "brother", "brothers"},
    "siblings": {"sibling", "siblings", "sister", "sisters", "brother", "brothers"},
}

Settings = Mapping[str, Any]


def speaks_of(whom: str, *texts: str) -> bool:
    return any(_WORDS_FOR[whom].intersection(words(text)) for text in texts)


class Clues(NamedTuple):
    """What tells apart the tables whose columns have the same names."""

    file_name: str
    columns: frozenset[str]
    """The declared names of its columns, and the other headers that were read."""
    checked: pd.DataFrame
    own: Settings
    """The settings of this file alone."""
    given: Settings
    read_as: Callable[[str], Clues | None]
    """The same file as another kind of table, if it can be one."""


class When(NamedTuple):
    date: float
    """The survey's. NaN if it is not known."""
    interval: float = 10.0
    """Years back to the start of what the table covers, where the simulator needs to be told."""
    setting: str = "date"
    """The one to ask for, if either is NaN."""
    note: str = ""
    """For a user who gives a date, where the table has no use for one."""


class Fieldwork(NamedTuple):
    """What a simulated population is asked in order to give a table like the user's."""

    table: str
    questionnaire: str
    variant: str
    """The parent or sex that it is about, or empty."""
    date: float
    kind: Kind
    interval: float
    periods: str = ""
    """Those by which the table is published, if its kind needs them."""
    completeness: float | None = None
    """The share of its deaths that the table is stated to hold."""
    survey: str = ""
    """Tables with the same label share their reporting errors."""


class Figure(NamedTuple):
    """An estimate, or an answer: what respondents reported for one age group, before any method."""

    measure: str
    sex: str
    group: str
    value: float
    variance: float
    """From sampling, on the scale of `measures.on_scale`. NaN if it is not known."""
    date: float = math.nan
    start: float = math.nan
    end: float = math.nan
    note: str = ""

    @property
    def name(self) -> tuple[str, str, str]:
        """What matches a simulated figure with the user's."""
        return self.measure, self.sex, self.group


class Counts(NamedTuple):
    """A table as plain counts, which its lead method can read."""

    table: pd.DataFrame
    deaths: tuple[str, ...] = ("dead",)
    """The columns that count deaths."""
    survivors: str = ""
    """A column that falls as they rise."""
    at_risk: str = ""
    """A column that holds the dead and the living together."""


class TableKind:
    name: str
    """That of the estimators' table."""
    title: str
    topic: str
    """One survey's tables on one topic restate the same answers."""
    lead: str
    """The method that checks the table, and speaks for it in the trend."""
    rank = 0
    """Of one survey's tables on a topic, only those of the lowest rank enter the trend."""
    split: Literal["parent", "sex", ""] = ""
    """The setting that says whom the table is about. Each parent or sex is a table of its own."""
    also_fills = ""
    """Another of the estimators' tables, whose methods can read this one."""
    in_interviews = False
    """Whether a file of interviews may hold it beside other tables."""
    measures_mortality = True
    counts_deaths = False
    """Whether it counts the deaths in a population, so that it may be stated how complete it is."""
    needs_completeness = False
    """Whether its lead method takes those deaths as they are, and does not find how complete they are."""
    is_outside = False
    """Whether it is knowledge from outside the surveys, which serves every region."""
    always_a_sample = False
    date_setting = ""
    """The setting by which its methods must be told the survey's date, if they cannot find it."""
    design_effect = 1.5
    """Its sampling variance over that of independent deaths, where no clusters measure it. Assumed."""
    farthest_back = 27.0
    """An estimate for more years than this before its survey does not enter the trend."""
    years_apart: tuple[float, float] | None = None
    """Two surveys this far apart are also given to the methods that take two."""

    @cached_property
    def table(self) -> Table:
        return registry.table(self.name)

    @cached_property
    def method(self) -> Estimator:
        return registry.get(self.lead)

    def other_methods(self, rounds: int = 1, variant: str = "") -> list[Estimator]:
        """Those that can run on so many rounds of this table, with nothing else but figures on HIV."""
        own, found = {self.name, self.also_fills}, []
        for method in registry.all():
            names = [table.name for table in method.tables]
            required = [table.name for table in method.tables[: method.required_tables] if not table.outside]
            if names[0] in own and sum(name in own for name in names) == rounds and own.issuperset(required):
                found.append(method)
        return [method for method in found if method.name != self.lead]

    def recognises(self, clues: Clues) -> bool:
        """Whether a file whose columns fill this table is really one."""
        return True

    def owns_fault(self, file_name: str) -> bool:
        """Whether a faulty file with this table's columns is refused as one, or left to a likelier kind."""
        return True

    def companions(self, columns: frozenset[str]) -> tuple[str, ...]:
        """The other kinds of table that the same rows may give."""
        return ()

    def holds_both_sexes(self, columns: frozenset[str]) -> bool:
        """Whether the lead method gives each sex in turn, so that the table is not split."""
        return False

    def lacks(self, columns: frozenset[str], variant: str) -> str:
        """Why a file that fills this table says nothing of one parent or sex, if that is so."""
        return ""

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        date = survey_date(checked, settings.get("date"))
        if math.isnan(date) and "date" in checked and checked["date"].nunique() == 1:
            date = checked["date"].dropna().iloc[0]
        return When(date)

    def questionnaire(self, columns: frozenset[str]) -> str:
        return self.name

    def is_registered(self, questionnaire: str) -> bool:
        """Whether its deaths are a register's, and not reported by households."""
        return False

    def periods(self, checked: pd.DataFrame) -> str:
        return ""

    def defaults(self, variant: str) -> Settings:
        """Settings that an appraisal gives the methods, unless the user gives others."""
        return {}

    def assumed(self, known: frozenset[str], variant: str, scenario: Scenario, date: float) -> Settings:
        """Settings that the table lacks and the scenario can supply. Simulated tables get the very same."""
        return {}

    def simulated(self, ask: Callable[[Fieldwork], pd.DataFrame], fieldwork: Fieldwork) -> pd.DataFrame:
        """A simulated table in the form of the user's."""
        return ask(fieldwork)

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        """What sampling error is found from if the lead method gives none. None if it has no counts."""
        return None

    def answers(self, checked: pd.DataFrame, settings: Settings) -> list[Figure]:
        return []

    def may_enter(self, figure: Figure) -> bool:
        """Whether one of the lead method's estimates, or an answer, should be fitted by the trend."""
        return (figure.measure, figure.sex) in SERIES
