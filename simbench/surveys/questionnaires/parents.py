"""Is your mother alive? Is your father? In what year did they die?"""

from __future__ import annotations

from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.arrays import Mask
from simbench.population.caching import cached
from simbench.population.compiling import prefetch
from simbench.population.ledger import UNKNOWN, Dates, Rows
from simbench.surveys import blocks
from simbench.surveys.age_matching import age_matched_replies
from simbench.surveys.interview import RESPONDENT_ERRORS, Interview
from simbench.surveys.parents import KINDS, ORPHANS_ONLY, Parent, ask_about
from simbench.surveys.registry import Answers, questionnaire
from simbench.surveys.sharing import DATE_ALONE, remembered
from simbench.surveys.stages import AGE_MATCHED
from simbench.truth.lexis import AHEAD

ERRORS = (*KINDS, "parent_ages")
OLDEST = 60
"""Reconstructing ages 45-49 ten years before the survey takes respondents up to 59."""
GROUPS = [f"{age}-{age + 4}" for age in range(0, OLDEST, 5)]
NOT_KNOWN, ALIVE, DEAD = range(3)
"""Codes for a reply. DEAD is undated; a death in the survey's year is DEAD + 1, and so on backwards."""

_GROUP_TYPE = pd.CategoricalDtype(GROUPS)
_PARENT_TYPES = {parent: pd.CategoricalDtype([parent]) for parent in get_args(Parent)}


@questionnaire("parents", errors=ERRORS, age_matched=True)
def parents(interview: Interview) -> list[Answers]:
    """Parents alive, and dead by year, by the respondent's age; in a sample, also by cluster."""
    return [Answers(parent, table) for parent, table in _tables(interview).items()]


@questionnaire("mothers", errors=ERRORS, age_matched=True)
def mothers(interview: Interview) -> list[Answers]:
    """The mothers' table alone, for methods that have nothing for fathers."""
    return [Answers("", _tables(interview)["mother"])]


@remembered((*ERRORS, *RESPONDENT_ERRORS))
def _tables(interview: Interview) -> dict[str, pd.DataFrame]:
    matched = interview.stage == AGE_MATCHED
    asked, count = (interview.at("complete"), _age_matched) if matched else (interview, _count)
    return {parent: _tabulate(asked, parent, count(asked, parent)) for parent in get_args(Parent)}


def _count(interview: Interview, parent: Parent) -> NDArray[np.float64]:
    """Respondents by cluster, age group and code of reply."""
    replies = _replies(interview, parent)
    return interview.roster().tally(range(0, OLDEST + 1, 5), replies, int(replies.max(initial=DEAD)) + 1)


def _age_matched(interview: Interview, parent: Parent) -> NDArray[np.float64]:
    by_year = age_matched_replies(interview, parent, _fates(interview), OLDEST)
    # The padding keeps a place for DEAD where nobody has died.
    return np.pad(by_year.reshape(1, len(GROUPS), 5, -1).sum(axis=2), ((0, 0), (0, 0), (0, DEAD)))


def _tabulate(interview: Interview, parent: Parent, counts: NDArray[np.float64]) -> pd.DataFrame:
    """For each cluster and age group, a row for the living and the undated deaths, then one for each year."""
    births, newest = _births(interview), int(interview.date)
    alive, dead = counts[:, :, ALIVE].ravel(), counts[:, :, DEAD:].reshape(len(births), -1)
    listed = dead > 0
    listed[:, 0] = True
    row_cell, row_place = np.divmod(np.flatnonzero(listed), listed.shape[1])
    undated = row_place == 0
    columns = {
        **({"cluster": row_cell // len(GROUPS)} if interview.is_sample else {}),
        "age_group": pd.Categorical.from_codes(row_cell % len(GROUPS), dtype=_GROUP_TYPE),
        "year_of_death": np.where(undated, np.nan, newest + 1 - row_place),
        "alive": alive[row_cell] * undated,
        "dead": dead[row_cell, row_place],
        "births": births[row_cell] * undated,
        **({"age_gap": _age_gap(interview)} if parent == "father" else {}),
        "parent": pd.Categorical.from_codes(np.zeros(len(row_cell), np.int8), dtype=_PARENT_TYPES[parent]),
        "date": interview.date,
    }
    return pd.DataFrame(columns, copy=False)


@remembered(KINDS)
def _replies(interview: Interview, parent: Parent) -> NDArray[np.int16]:
    """The code of each respondent's reply, by row. Only those who might be wrong need be asked."""
    replies = _true_replies(interview, parent)
    made = set(KINDS).intersection(interview.errors.enabled_kinds())
    if not made:
        return replies
    doubtful, replies = interview.eligible().copy(), replies.copy()
    if made.issubset(ORPHANS_ONLY):
        doubtful &= replies >= DEAD
    for rows in blocks.rows_where(doubtful):
        alive, dead, year = ask_about(interview, parent, rows)
        replies[rows] = alive * ALIVE
        replies[rows.compress(dead)] = _code_of_death(interview, year)
    return replies


@remembered(DATE_ALONE)
def _true_replies(interview: Interview, parent: Parent) -> NDArray[np.int16]:
    return blocks.look_up(_fates(interview), getattr(interview.ledger, parent)[: len(interview.dead)])


@remembered(DATE_ALONE)
def _fates(interview: Interview) -> NDArray[np.int16]:
    """The code of a true reply about each person, and last the one that an UNKNOWN parent looks up."""
    fate = np.full(len(interview.ledger) + 1, NOT_KNOWN, np.int16)
    _code_fates(fate, interview.ledger.death, interview.date)
    return fate


@cached
def _code_fates(fate: NDArray[np.int16], death: Dates, date: float) -> None:
    for row in range(len(death)):
        fate[row] = DEAD + int(date) + 1 - np.floor(death[row]) if death[row] <= date else ALIVE


def _code_of_death(interview: Interview, year: Dates) -> Dates:
    return DEAD + np.fmax(int(interview.date) + 1 - year, 0)


@remembered(("parent_ages", *RESPONDENT_ERRORS))
def _births(interview: Interview) -> NDArray[np.float64]:
    """Births in the last 12 months by the mother's cluster and age group, from which an analyst takes her
    mean age."""
    ledger, roster = interview.ledger, interview.roster()
    rows = ledger.mother[ledger.born_between(interview.date - 1, interview.date)]
    rows = rows[rows != UNKNOWN]
    mothers = roster.people(
        rows[(roster.times[rows] > 0) & (roster.age[rows] >= 10) & (roster.age[rows] < OLDEST)]
    )
    age = mothers.age
    if (error := interview.errors.parent_ages).enabled:
        added = np.floor(error.mothers + interview.uniform("parent_ages", mothers.rows)).astype(np.intp)
        age = np.clip(age + added, 10, OLDEST - 1)
    cell = mothers.cluster * len(GROUPS) * interview.is_sample + age // 5
    cells = len(GROUPS) * (interview.clusters if interview.is_sample else 1)
    return np.bincount(cell, mothers.weight, cells).astype(float)


@remembered(("parent_ages", *RESPONDENT_ERRORS))
def _age_gap(interview: Interview) -> float:
    """Mean years by which men are older than their partners.

    The ledger keeps unions only as they stand at its end, so couples at a survey are taken to be the
    parents of respondents under 5, where both are living in the country. Only `parent_ages` changes it.
    """
    ledger, children = interview.ledger, np.flatnonzero(interview.answering(0, 5))
    weights = interview.roster().weights(children)
    years, couples = _add_gaps(
        children, weights, ledger.mother, ledger.father, ledger.birth, interview.present
    )
    error = interview.errors.parent_ages
    return years / couples + (error.fathers - error.mothers if error.enabled else 0) if couples else np.nan


@cached
def _add_gaps(
    children: Rows, weights: NDArray[np.float64], mothers: Rows, fathers: Rows, birth: Dates, present: Mask
) -> tuple[float, float]:
    years = couples = 0.0
    for child, row in enumerate(children):
        ahead = children[min(child + AHEAD, len(children) - 1)]
        prefetch(birth, mothers[ahead])
        prefetch(birth, fathers[ahead])
        mother, father = mothers[row], fathers[row]
        couple = (mother >= 0) & (father >= 0) & present[mother] & present[father]
        weight = weights[child] * np.intp(couple)
        years, couples = years + weight * (birth[mother] - birth[father]), couples + weight
    return years, couples
