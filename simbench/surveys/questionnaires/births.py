"""Full birth histories of women aged 15-49, as a DHS births file."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import Rows
from simbench.surveys.dhs import WEIGHT_SCALE, Months, interview_month, month_of, sex_code
from simbench.surveys.interview import Interview
from simbench.surveys.omission import CHILD_ERRORS, women_and_children
from simbench.surveys.registry import Answers, questionnaire

BIRTH_ERRORS = (*CHILD_ERRORS, "age_at_death_heaping", "birth_transference")


@questionnaire("births", errors=BIRTH_ERRORS, kinds=("sample",))
def births(interview: Interview) -> list[Answers]:
    """A row per birth. Where everyone answers, the living of one cluster, month and sex share a row."""
    women, children = women_and_children(interview)
    now, born = interview_month(interview.date), month_of(children.birth, interview.date)
    dead = np.isfinite(children.death)
    died = np.flatnonzero(dead)
    age_at_death = np.zeros(len(born), np.int16)
    age_at_death[died] = _age_at_death(
        interview, children.row[died], children.death[died] - children.birth[died], born[died]
    )
    month = _transferred(interview, children.row, born, dead).astype(np.int64)
    sex, cluster = interview.ledger.sex[children.row], women.cluster[children.mother]
    weight = women.weight[children.mother]
    kept: Rows | slice = slice(None)
    if not interview.is_sample:
        kept, weight = _merged(2 * ((now - month) * interview.clusters + cluster) + sex, died, weight)
    columns = {
        "v005": np.rint(WEIGHT_SCALE * weight).astype(np.int64),
        "v008": np.int32(now),
        "v021": cluster[kept] + 1,
        "b3": month[kept],
        "b4": sex_code(sex[kept]),
        "b5": (~dead[kept]).astype(np.int8),
        "b7": np.where(dead[kept], age_at_death[kept].astype(float), np.nan),
    }
    return [Answers("", pd.DataFrame(columns, copy=False))]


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


def _merged(cell: Rows, died: Rows, weight: NDArray[np.float64]) -> tuple[Rows, NDArray[np.float64]]:
    """One birth from each cell, and the cell's weight. The dead are seldom alike, so each is given a cell."""
    cell[died] = cell.max(initial=0) + 1 + np.arange(len(died))
    total = np.bincount(cell, weight).astype(float)
    example = np.empty(len(total), np.intp)
    example[cell] = np.arange(len(cell))
    return example[total > 0], total[total > 0]
