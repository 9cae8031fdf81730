"""Everyone's reports of siblings, from a few counts for each mother.

If nobody is left out, each woman reports all her mother's children but herself. So the sums that
`siblings.ask_each_woman` takes over pairs of people follow from one visit to each person.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import njit

from simbench.population.ledger import FEMALE, UNKNOWN, Mask, Rows
from simbench.surveys import blocks
from simbench.surveys.interview import Interview
from simbench.surveys.siblings import Named, able_to_report, facts, no_adults
from simbench.truth.lexis import Floats

# Of a mother's children: those able to report; the weight of those who answer, able or not, since a stated
# age can differ from the true one; and those who reached 15, by sex, then living or dead.
SIBSHIP = np.dtype(
    [("able", "u1"), ("able_weight", "u1"), ("other_weight", "u1"), ("adults", "u1", (2, 2))], align=True
)


def ask_each_sibship(interview: Interview) -> tuple[Iterator[Named], Floats]:
    """As `siblings.ask_each_woman`, where nobody is sampled and nobody omitted."""
    ledger, roster, dead = interview.ledger, interview.roster(), interview.dead
    able, reached_15 = able_to_report(interview), facts(interview).reached_15
    answering = interview.answering(15, 50, FEMALE) & (ledger.mother[: len(dead)] != UNKNOWN)
    weight, members = roster.times * answering, _with_a_sister_in(interview, answering)
    sibships = np.zeros(len(dead), SIBSHIP)
    for rows in blocks.rows_where(members):
        _add_members(sibships, rows, ledger.mother, ledger.sex, dead, reached_15, able, weight)
    adults = no_adults(interview)
    for rows in blocks.rows_where(answering):
        women = roster.people(rows)
        _add_adults(adults, sibships.take(ledger.mother.take(rows)), dead[rows], reached_15[rows], *women[1:])
    named = (
        _named(rows, sibships.take(ledger.mother.take(rows)), able.take(rows), weight.take(rows))
        for rows in blocks.rows_where(members & reached_15)
    )
    return named, adults


def _with_a_sister_in(interview: Interview, women: Mask) -> Mask:
    """All the children of these women's mothers."""
    mother = interview.ledger.mother
    is_mother = np.zeros(len(women) + 1, bool)  # the last is for an UNKNOWN mother
    for rows in blocks.rows_where(women):
        is_mother[mother.take(rows)] = True
    return blocks.look_up(is_mother, mother[: len(women)])


@njit(cache=True)
def _add_members(
    sibships: Any, rows: Rows, mother: Rows, sex: Rows, dead: Mask, reached_15: Mask, able: Mask, weight: Rows
) -> None:
    for row in rows:
        sibship = sibships[mother[row]]
        sibship["able"] += able[row]
        sibship["able_weight"] += weight[row] * able[row]
        sibship["other_weight"] += weight[row] * (not able[row])
        sibship["adults"][sex[row], np.intp(dead[row])] += reached_15[row]


@njit(cache=True)
def _add_adults(
    adults: Floats, sibships: Any, dead: Mask, reached_15: Mask, age: Rows, weight: Floats, cluster: Rows
) -> None:
    """Each woman reports the adults of her sibship, less herself."""
    for woman in range(len(age)):
        place, group = cluster[woman], age[woman] // 5 - 3
        for sex in range(2):
            for fate in range(2):
                adults[place, group, sex, fate] += weight[woman] * sibships[woman]["adults"][sex, fate]
        adults[place, group, FEMALE, np.intp(dead[woman])] -= weight[woman] * reached_15[woman]


def _named(rows: Rows, sibships: Any, able: Mask, own_weight: Rows) -> Named:
    """A sibling's reporters are the others who are able, and the respondent if she is not one of those."""
    others_able = (sibships["able"] - able).astype(float)
    by_able = sibships["able_weight"] - own_weight * able
    by_other = sibships["other_weight"] - own_weight * ~able
    shares = by_able / np.maximum(others_able, 1) + by_other / (others_able + 1)
    named = np.flatnonzero(shares > 0)
    return Named(rows.take(named), (by_able + by_other).take(named).astype(float), shares.take(named))
