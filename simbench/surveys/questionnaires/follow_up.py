"""Two rounds: everyone listed in the round before is traced in this one."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from simbench.population.ledger import SEXES, Rows
from simbench.surveys import deaths
from simbench.surveys.interview import Interview
from simbench.surveys.registry import Answers, questionnaire
from simbench.surveys.roster import Respondents
from simbench.surveys.tabulation import merge_by_key

STEPS = 4
"""Exits, and the ages of children under 5, are recorded to the quarter-year, so that rows can be merged."""
GROUPS = ("group 0", "group 1")
FOUND, DIED, LEFT, LOST = range(4)


@questionnaire("follow-up", errors=("household_dissolution",), asks_the_dead=False)
def follow_up(interview: Interview) -> list[Answers]:
    """For each sex, with social group as the risk factor. A death that dissolves a household passes for a
    departure at an unknown date."""
    first, shape = interview.earlier(), _shape(interview)
    merged = [_merged(_kinds(interview, some, shape), some.weight) for some in first.respondents_in_blocks()]
    kind, weight = _merged(*map(np.concatenate, zip(*merged, strict=True)))
    (cluster, age, sex, group, outcome, step), steps = np.unravel_index(kind, shape), shape[-1]
    exit_ = first.date + (step + 0.5) / steps * interview.survey.interval
    columns = {
        "birth": first.date - np.where(age < 5 * STEPS, (age + 0.5) / STEPS, age / STEPS + 0.5),
        "exit": np.select([outcome == FOUND, outcome == LOST], [interview.date, np.nan], exit_),
        "died": (outcome == DIED).astype(np.int64),
        "factor": pd.Categorical.from_codes(group, GROUPS),
        "weight" if first.is_sample else "people": weight,
        **({"cluster": cluster} if first.is_sample else {}),
    }
    context = {"entry": first.date, "date2": interview.date, "reference": GROUPS[0]}
    return [
        Answers(
            label, pd.DataFrame({**{n: c[sex == code] for n, c in columns.items()}, **context, "sex": label})
        )
        for code, label in enumerate(SEXES)
    ]


def _shape(interview: Interview) -> tuple[int, ...]:
    """How many there are of clusters, ages in steps, sexes, groups, outcomes, and steps of exit."""
    first, steps = interview.earlier(), math.ceil(STEPS * interview.survey.interval)
    ages = STEPS * (int(first.roster().age.max(initial=0)) + 1)
    return first.clusters if first.is_sample else 1, ages, len(SEXES), len(GROUPS), LOST + 1, steps


def _kinds(interview: Interview, listed: Respondents, shape: tuple[int, ...]) -> Rows:
    """Each person's place in an array of `shape`."""
    ledger, first, (_, ages, sexes, groups, outcomes, steps) = interview.ledger, interview.earlier(), shape
    age = listed.age * STEPS
    young = np.flatnonzero(listed.age < 5)
    years = first.date - ledger.birth[listed.rows[young]]
    age[young] += ((years - np.floor(years)) * STEPS).astype(np.int64)
    kind = listed.cluster * ages + age if first.is_sample else age
    kind = kind * (sexes * groups) + (ledger.sex.take(listed.rows) * groups + ledger.group.take(listed.rows))
    kind *= outcomes * steps

    gone = np.flatnonzero(~interview.resident.take(listed.rows))
    rows = listed.rows[gone]
    death, departure = ledger.death[rows], ledger.emigrated[rows]
    outcome = np.select([departure <= death, deaths.household_dissolved(interview, rows)], [LEFT, LOST], DIED)
    elapsed = (np.minimum(death, departure) - first.date) / interview.survey.interval
    kind[gone] += outcome * steps + np.minimum(elapsed * steps, steps - 1).astype(np.int64) * (
        outcome != LOST
    )
    return kind


def _merged(kind: Rows, weight: deaths.Floats) -> tuple[Rows, deaths.Floats]:
    kept, weight = merge_by_key(weight, kind)
    return kind[kept], weight
