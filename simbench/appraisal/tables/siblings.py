"""The tables of reports on brothers and sisters."""

from __future__ import annotations

import pandas as pd

from estimators.demography.design import survey_date
from simbench.appraisal.tables.declaration import (
    VARIANTS,
    Clues,
    Counts,
    Settings,
    TableKind,
    When,
    speaks_of,
)


class SiblingHistories(TableKind):
    name, title, topic, lead = "siblings", "sibling histories", "siblings", "sibling-history"
    split = "sex"
    in_interviews = True
    always_a_sample = True

    def holds_both_sexes(self, columns: frozenset[str]) -> bool:
        return "mm1" in columns

    def when(self, checked: pd.DataFrame, settings: Settings) -> When:
        return When(survey_date(checked, None)) if "v008" in checked else super().when(checked, settings)

    def defaults(self, variant: str) -> Settings:
        """A table of rates is for one sex and one window."""
        return {} if variant else {"windows": "0-6,7-13"}


class SiblingsAlive(TableKind):
    name, title, topic, lead = "siblings-alive", "siblings alive", "siblings", "sibling-indirect"
    rank = 1
    split = "sex"
    in_interviews = True
    always_a_sample = True

    def recognises(self, clues: Clues) -> bool:
        """A table of parents has the same columns."""
        texts = (clues.file_name, *clues.columns)
        if "mm1" in clues.columns or speaks_of("siblings", *texts):
            return True
        if "parent" in clues.own or any(speaks_of(parent, *texts) for parent in VARIANTS["parent"]):
            return False
        return "sex" in clues.columns and not _only_of_parents(clues.read_as("parents"))

    def owns_fault(self, file_name: str) -> bool:
        return speaks_of("siblings", file_name)

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        if "dead" not in checked:
            return None
        totals = checked.groupby("age_group", observed=True, as_index=False)[["alive", "dead"]].sum()
        return Counts(totals, survivors="alive")


def _only_of_parents(clues: Clues | None) -> bool:
    """Whether it has a column about parents, or respondents under 15."""
    if clues is None:
        return False
    groups = set(clues.checked["age_group"].astype(str))
    return bool(clues.columns & {"parent", "mean_age", "year_of_death"} or groups & {"5-9", "10-14"})
