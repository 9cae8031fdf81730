"""Is your mother alive? Is your father? In what year did they die?"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import FEMALE, UNKNOWN
from simbench.surveys.interview import RESPONDENT_ERRORS, Interview, Respondents, shared
from simbench.surveys.parents import KINDS, Parent, ask_about
from simbench.surveys.registry import Answers, questionnaire

OLDEST = 60
"""Reconstructing ages 45-49 ten years before the survey takes respondents up to 59."""
GROUPS = [f"{age}-{age + 4}" for age in range(0, OLDEST, 5)]


@questionnaire("parents", errors=KINDS)
def parents(interview: Interview) -> list[Answers]:
    """Parents alive, and dead by year, by the respondent's age; in a sample, also by cluster."""
    return [
        Answers("mother", _tabulate(interview, "mother")),
        Answers("father", _tabulate(interview, "father")),
    ]


@questionnaire("mothers", errors=KINDS)
def mothers(interview: Interview) -> list[Answers]:
    """The mothers' table alone, for methods that have nothing for fathers."""
    return [Answers("", _tabulate(interview, "mother"))]


@shared
def _tabulate(interview: Interview, parent: Parent) -> pd.DataFrame:
    """For each cluster and age group, a row for the living and the undated deaths, then one for each year."""
    people = interview.respondents(0, OLDEST)
    cell, cells = _cells(interview, people)
    replies = ask_about(interview, parent, people.rows)
    newest = int(interview.date)
    place = np.nan_to_num(newest + 1 - replies.year).astype(np.int64)  # 0 if the year is not known
    width = int(place.max(initial=0)) + 1
    dead = np.bincount(cell[replies.dead] * width + place, people.weight[replies.dead], cells * width)
    listed = dead > 0
    listed[::width] = True
    row_cell, row_place = np.divmod(np.flatnonzero(listed), width)
    undated = row_place == 0
    births = interview.remember("births by mother's age", lambda: _births(interview), RESPONDENT_ERRORS)
    columns = {
        **({"cluster": row_cell // len(GROUPS)} if interview.is_sample else {}),
        "age_group": pd.Categorical.from_codes(row_cell % len(GROUPS), GROUPS),
        "year_of_death": np.where(undated, np.nan, newest + 1 - row_place),
        "alive": np.bincount(cell, people.weight * replies.alive, cells)[row_cell] * undated,
        "dead": dead[listed],
        "births": births[row_cell] * undated,
        **({"age_gap": _age_gap(interview)} if parent == "father" else {}),
        "parent": pd.Categorical.from_codes(np.zeros(len(row_cell), np.int8), [parent]),
        "date": interview.date,
    }
    return pd.DataFrame(columns)


def _cells(interview: Interview, people: Respondents) -> tuple[NDArray[np.int64], int]:
    """Each person's cell of cluster and age group, and the number of cells."""
    if interview.is_sample:
        return people.cluster * len(GROUPS) + people.age // 5, interview.clusters * len(GROUPS)
    return people.age // 5, len(GROUPS)


def _births(interview: Interview) -> NDArray[np.float64]:
    """Births in the last 12 months by the mother's cell, from which an analyst takes her mean age."""
    ledger, women = interview.ledger, interview.respondents(10, OLDEST, FEMALE)
    cell, cells = _cells(interview, women)
    had_birth = ledger.mother[ledger.born_between(interview.date - 1, interview.date)]
    place = np.searchsorted(women.rows, had_birth)
    place = place[np.append(women.rows, UNKNOWN - 1)[place] == had_birth]
    return np.bincount(cell[place], women.weight[place], cells).astype(float)


def _age_gap(interview: Interview) -> float:
    """Mean years by which men are older than their partners.

    The ledger keeps unions only as they stand at its end, so couples at a survey are taken to be the
    parents of respondents under 5, where both are living in the country. Their ages are exact.
    """
    ledger, children = interview.ledger, interview.respondents(0, 5)
    mother, father = ledger.mother[children.rows], ledger.father[children.rows]
    present = ledger.arrived if interview.stage == "complete" else ledger.resident
    couple = (mother != UNKNOWN) & (father != UNKNOWN)
    couple &= present(interview.date, mother) & present(interview.date, father)
    if not couple.any():
        return np.nan
    gaps = ledger.birth[mother[couple]] - ledger.birth[father[couple]]
    return float(np.average(gaps, weights=children.weight[couple]))
