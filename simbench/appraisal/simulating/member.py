"""One member of the ensemble: grow it, ask it the user's questions, and run her methods on its answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimators.declaring import registry
from estimators.declaring.given import Given
from estimators.errors import InputError
from simbench.appraisal.figures import lead_figures, other_figures
from simbench.appraisal.measures import MORTALITY, SERIES, Series
from simbench.appraisal.notes import collected_notes
from simbench.appraisal.reading.jobs import Plan
from simbench.appraisal.simulating import errors
from simbench.appraisal.tables import TABLES
from simbench.appraisal.tables.declaration import Fieldwork, Figure
from simbench.population.grow import grow
from simbench.population.ledger import FEMALE
from simbench.scenario.model import Scenario
from simbench.scenario.reporting import Reporting
from simbench.scenario.surveys import Survey
from simbench.study.replicate import seeds
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth

STAGES = ("reported", "survivors", "complete")
"""Everyone answers. The user's sampling error comes from her own counts and clusters."""
MEASURE_CHANCE = 4
"""So many members find the standard errors that take a method many runs. The rest would add little."""


class Task(NamedTuple):
    scenario: Scenario
    seed: int
    number: int
    first_year: int
    plans: tuple[Plan, ...] = ()
    errors: Mapping[str, Reporting] = {}
    """By survey."""
    hiv: pd.DataFrame | None = None
    """What the methods are told of the epidemic. If None, it is this member's own."""
    is_thorough: bool = False
    """Whether it runs every method at every stage, and not only the lead methods on reported answers."""


def run_centre(task: Task) -> dict[str, pd.DataFrame]:
    """The scenario as it stands: its own line, and its figures on HIV."""
    truth = Truth(grow(task.scenario, seeds(task.seed, 1, task.number)[0]))
    return {"truth": _truth(truth, SERIES, task.first_year), "hiv": truth.hiv_table()}


def run_member(task: Task) -> dict[str, pd.DataFrame]:
    """A member whose settings cannot be met gives `fault` alone."""
    population_seed, survey_seed = seeds(task.seed, 1, task.number)
    try:
        ledger = grow(task.scenario, population_seed)
    except InputError as error:
        return {"fault": pd.DataFrame({"message": [str(error)]})}
    truth = Truth(ledger)
    hiv = Given(truth.hiv_table() if task.hiv is None else task.hiv) if task.is_thorough else None
    survey = _survey(task.plans[0].fieldwork[0])
    first = Interview(ledger, truth, survey, STAGES[0], Reporting(), survey_seed)
    rows = []
    with np.errstate(all="ignore"), collected_notes():
        for stage in STAGES if task.is_thorough else STAGES[:1]:
            rows += _figures(task, first.at(stage), hiv)
            first.forget()
    figures = pd.DataFrame(rows, columns=["stage", "plan", *Figure._fields]).drop(columns="note")
    pairs = zip(figures["measure"], figures["sex"], strict=True)
    measured = {pair for pair in pairs if MORTALITY.fullmatch(pair[0])}
    age = ledger.end - ledger.birth[ledger.resident(ledger.end) & (ledger.sex == FEMALE)]
    return {
        "figures": figures,
        "truth": _truth(truth, sorted({*SERIES, *measured}), task.first_year),
        "size": pd.DataFrame({"women": [int(((age >= 15) & (age < 50)).sum())]}),
    }


def _figures(task: Task, interview: Interview, hiv: Given | None) -> list[tuple[Any, ...]]:
    tables: dict[Fieldwork, Given] = {}
    leads: dict[Fieldwork, list[Figure]] = {}
    rows = []
    for number, plan in enumerate(task.plans):
        if not (plan.is_lead or task.is_thorough):
            continue
        last = plan.fieldwork[-1]
        kind, ask = TABLES[last.table], partial(_ask, interview, task.errors)
        try:
            for fieldwork in (fieldwork for fieldwork in plan.fieldwork if fieldwork not in tables):
                tables[fieldwork] = Given(kind.simulated(ask, fieldwork))
            if plan.is_lead:
                in_full = task.number <= MEASURE_CHANCE and interview.stage == STAGES[0]
                figures = leads[last] = lead_figures(kind, tables[last], plan.settings, in_full)
            else:
                given = [tables[fieldwork] for fieldwork in plan.fieldwork]
                figures = other_figures(
                    registry.get(plan.method), given, hiv, plan.settings, leads.get(last, [])
                )
        except InputError:
            continue  # An estimate that too few members give is left uncorrected, and says so.
        rows += [(interview.stage, number, *figure) for figure in figures]
    return rows


def _survey(fieldwork: Fieldwork) -> Survey:
    return Survey(kind=fieldwork.kind, date=fieldwork.date, interval=fieldwork.interval)


def _ask(interview: Interview, by_survey: Mapping[str, Reporting], fieldwork: Fieldwork) -> pd.DataFrame:
    asked = interview.of(_survey(fieldwork)).at(interview.stage, errors.of_table(by_survey, fieldwork))
    variants = questionnaires()[fieldwork.questionnaire](asked)
    return next(answers.table for answers in variants if answers.label in (fieldwork.variant, ""))


def _truth(truth: Truth, series: Iterable[Series], first_year: int) -> pd.DataFrame:
    """A row for each year, and a column for each measure and sex."""
    columns = {" ".join(pair): truth.yearly(*pair) for pair in series}
    table = pd.DataFrame({"year": truth.years, **columns})
    return table[table["year"] >= first_year]
