"""Is your mother alive? Is your father? In what year did they die?"""

from __future__ import annotations

from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import UNKNOWN, Rows
from simbench.surveys.interview import Interview, Respondents, shared
from simbench.surveys.parents import KINDS, Parent, ask_about
from simbench.surveys.registry import Answers, questionnaire

OLDEST = 60
"""Reconstructing ages 45-49 ten years before the survey takes respondents up to 59."""
GROUPS = [f"{age}-{age + 4}" for age in range(0, OLDEST, 5)]


@questionnaire("parents", errors=KINDS)
def parents(interview: Interview) -> list[Answers]:
    """Parents alive, and dead by year, by the respondent's age; in a sample, also by cluster."""
    return [Answers(parent, table) for parent, table in _tables(interview).items()]


@questionnaire("mothers", errors=KINDS)
def mothers(interview: Interview) -> list[Answers]:
    """The mothers' table alone, for methods that have nothing for fathers."""
    return [Answers("", _tables(interview)["mother"])]


@shared
def _tables(interview: Interview) -> dict[str, pd.DataFrame]:
    people = interview.respondents(0, OLDEST)
    cell, births = _cell(interview, people.age, people.cluster), _births(interview)
    return {parent: _tabulate(interview, parent, people, cell, births) for parent in get_args(Parent)}


def _tabulate(
    interview: Interview, parent: Parent, people: Respondents, cell: Rows, births: NDArray[np.float64]
) -> pd.DataFrame:
    """For each cluster and age group, a row for the living and the undated deaths, then one for each year."""
    replies, cells = ask_about(interview, parent, people.rows), len(births)
    newest, bereaved = int(interview.date), np.flatnonzero(replies.dead)
    place = np.fmax(newest + 1 - replies.year, 0).astype(np.int64)  # 0 if the year is not known
    width = int(place.max(initial=0)) + 1
    dead = np.bincount(cell[bereaved] * width + place, people.weight[bereaved], cells * width)
    listed = dead > 0
    listed[::width] = True
    row_cell, row_place = np.divmod(np.flatnonzero(listed), width)
    undated = row_place == 0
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


def _cell(interview: Interview, age: Rows, cluster: Rows) -> Rows:
    """Each person's cell of cluster and age group."""
    return cluster * len(GROUPS) + age // 5 if interview.is_sample else age // 5


def _births(interview: Interview) -> NDArray[np.float64]:
    """Births in the last 12 months by the mother's cell, from which an analyst takes her mean age."""
    ledger, listed = interview.ledger, interview.roster()
    had_birth = np.sort(ledger.mother[ledger.born_between(interview.date - 1, interview.date)])
    place = np.searchsorted(listed.rows, had_birth)
    place = place[np.append(listed.rows, np.int32(UNKNOWN - 1))[place] == had_birth]
    place = place[(listed.age[place] >= 10) & (listed.age[place] < OLDEST)]
    cell = _cell(interview, listed.age[place], listed.cluster[place])
    cells = len(GROUPS) * (interview.clusters if interview.is_sample else 1)
    return np.bincount(cell, listed.weight[place], cells).astype(float)


def _age_gap(interview: Interview) -> float:
    """Mean years by which men are older than their partners.

    The ledger keeps unions only as they stand at its end, so couples at a survey are taken to be the
    parents of respondents under 5, where both are living in the country. Their ages are exact.
    """
    ledger, children = interview.ledger, interview.respondents(0, 5)
    mother, father = (column[children.rows].astype(np.intp) for column in (ledger.mother, ledger.father))
    couple = (mother != UNKNOWN) & (father != UNKNOWN)
    couple &= interview.present[mother] & interview.present[father]
    if not couple.any():
        return np.nan
    gaps = ledger.birth[mother[couple]] - ledger.birth[father[couple]]
    return float(np.average(gaps, weights=children.weight[couple]))
