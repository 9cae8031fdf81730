"""The table of mothers or fathers alive."""

from __future__ import annotations

import math

import pandas as pd

from estimators.declaring import Estimator
from estimators.parents.reports import AGES, Reports, label
from estimators.parents.table import SEX
from simbench.appraisal.measures import PROPORTION_DEAD
from simbench.appraisal.sampling import variance_of_proportion
from simbench.appraisal.tables.declaration import Counts, Figure, Settings, TableKind
from simbench.scenario.model import Scenario

YOUNGER_BY = 1.7
"""Years by which mothers' mean age at birth is below the fertility schedule's in a growing population."""
FITTED_GROUPS = tuple(map(label, range(5, 50, 5)))
"""Few younger respondents are orphans, and the parents of older ones died mostly after age 60."""


class ParentsAlive(TableKind):
    name, title, topic, lead = "parents", "parents alive", "parents", "orphanhood"
    split = "parent"
    also_fills = "mothers"
    in_interviews = True
    date_setting = "date"
    design_effect = 2.0
    years_apart = (3.0, 16.0)

    def other_methods(self, rounds: int = 1, variant: str = "") -> list[Estimator]:
        methods = super().other_methods(rounds)
        return [method for method in methods if variant != "father" or method.tables[0].name != "mothers"]

    def lacks(self, columns: frozenset[str], variant: str) -> str:
        if columns & {"mother_alive", "father_alive"} and f"{variant}_alive" not in columns:
            return f"it has no answers on {variant}s; add the column {variant}_alive"
        return ""

    def assumed(self, known: frozenset[str], variant: str, scenario: Scenario, date: float) -> Settings:
        """Published tables seldom come with the parents' mean age. The ensemble spans the guess's error."""
        gap = scenario.unions.age_gap if variant == "father" else 0.0
        if not known & {"mean_age", "births"}:
            return {"mean_age": round(float(scenario.fertility.mean_age.at(date - 15)) - YOUNGER_BY + gap, 1)}
        return (
            {"age_gap": round(gap, 1)} if variant == "father" and not known & {"mean_age", "age_gap"} else {}
        )

    def counts(self, checked: pd.DataFrame, settings: Settings) -> Counts | None:
        reports = _reports(checked, settings)
        if reports.now().counted is None:
            return None
        columns = {
            "age_group": list(map(label, AGES.tolist())),
            "alive": reports.alive[0],
            "dead": (reports.respondents - reports.alive)[0],
            "mean_age": reports.mean_age[0],
        }
        return Counts(pd.DataFrame(columns)[reports.asked], survivors="alive")

    def answers(self, checked: pd.DataFrame, settings: Settings) -> list[Figure]:
        """The parents of respondents aged x to x + 4 have been at risk for the last x + 2.5 years."""
        reports = _reports(checked, settings)
        effect = math.nan if reports.now().counted is None else self.design_effect
        return [
            Figure(
                PROPORTION_DEAD,
                SEX[reports.parent],
                label(age),
                *variance_of_proportion(respondents - alive, respondents, effect),
                reports.date - (age + 2.5) / 2,
                reports.date - age - 2.5,
                reports.date,
            )
            for age, alive, respondents in zip(
                AGES.tolist(), reports.alive.T, reports.respondents.T, strict=True
            )
            if respondents[0] > 0 and alive[0] >= 0  # A group that was not asked has NaN.
        ]

    def may_enter(self, figure: Figure) -> bool:
        """The proportions dead enter, since 45q15 would add the errors of a model life table and a date."""
        return figure.measure == PROPORTION_DEAD and figure.group in FITTED_GROUPS


def _reports(parents: pd.DataFrame, settings: Settings) -> Reports:
    return Reports(parents, settings["parent"], *map(settings.get, ("date", "mean_age", "age_gap")))
