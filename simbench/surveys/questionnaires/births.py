"""Full birth histories of women aged 15-49, as a DHS births file."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import Rows
from simbench.surveys.dhs import WEIGHT_SCALE, Months, interview_month, month_of, sex_code
from simbench.surveys.interview import Interview
from simbench.surveys.omission import CHILD_ERRORS, reported_children
from simbench.surveys.registry import Answers, questionnaire

BIRTH_ERRORS = (*CHILD_ERRORS, "age_at_death_heaping", "birth_transference")


@questionnaire("births", errors=BIRTH_ERRORS, kinds=("sample",))
def births(interview: Interview) -> list[Answers]:
    """A row per birth. Where everyone answers, like births of a cluster share a row and add their weights."""
    women = interview.respondents(15, 50, "female")
    children = reported_children(interview, women.rows)
    born = month_of(children.birth, interview.date)
    dead = np.flatnonzero(np.isfinite(children.death))
    age_at_death = np.full(len(born), np.nan)
    age_at_death[dead] = _age_at_death(
        interview, children.row[dead], children.death[dead] - children.birth[dead], born[dead]
    )
    columns: dict[str, np.ndarray] = {
        "v005": WEIGHT_SCALE * women.weight[children.mother],
        "v021": women.cluster[children.mother] + 1,
        "b3": _transferred(interview, children.row, born, ~np.isnan(age_at_death)).astype(np.int64),
        "b4": sex_code(interview.ledger.sex[children.row]),
        "b7": age_at_death,
    }
    if not interview.is_sample:
        columns = _merged(columns)
    table = pd.DataFrame(columns, copy=False)
    table["v005"] = np.rint(columns["v005"]).astype(np.int64)
    table.insert(1, "v008", interview_month(interview.date))
    table.insert(5, "b5", np.isnan(columns["b7"]).astype(np.int8))
    return [Answers("", table)]


@questionnaire("births-or-rates", errors=BIRTH_ERRORS, kinds=("sample",))
def births_or_rates(interview: Interview) -> list[Answers]:
    """The same births, for methods that would also take the rates published from them."""
    return births(interview)


def _age_at_death(interview: Interview, rows: Rows, years: Months, born: Months) -> Months:
    """Completed months, but whole years from age two, as DHS asks."""
    months = np.floor(12 * years)
    error = interview.errors.age_at_death_heaping
    if error.enabled:
        near = (np.abs(months - 12) <= error.months) & (born + 12 < interview_month(interview.date))
        months[near & (interview.uniform("age_at_death_heaping", rows) < error.share)] = 12
    return np.where(months < 24, months, months // 12 * 12)


def _transferred(interview: Interview, rows: Rows, born: Months, dead: NDArray[np.bool_]) -> Months:
    error = interview.errors.birth_transference
    if not error.enabled:
        return born
    line = interview_month(interview.date) - 60
    inside = np.flatnonzero((born >= line) & (born < line + 12))
    chance = np.where(dead[inside], error.dead, error.living)
    moved = born.copy()
    moved[inside[interview.uniform("birth_transference", rows[inside]) < chance]] -= 12
    return moved


def _merged(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """One row for each distinct cluster, month of birth, sex and age at death."""
    age = np.nan_to_num(columns["b7"] + 1).astype(np.int64)
    # Month codes and ages in months are far below 10,000.
    cluster_and_sex = 10 * columns["v021"] + columns["b4"]
    kind, distinct = pd.factorize((10_000 * cluster_and_sex + columns["b3"]) * 10_000 + age)
    example = np.empty(len(distinct), np.intp)
    example[kind] = np.arange(len(kind))
    return {name: values[example] for name, values in columns.items()} | {
        "v005": np.bincount(kind, columns["v005"])
    }
