"""Two rounds: everyone listed in the round before is traced in this one."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from simbench.population.ledger import SEXES
from simbench.surveys import deaths
from simbench.surveys.interview import Interview
from simbench.surveys.registry import Answers, questionnaire
from simbench.surveys.roster import Respondents
from simbench.surveys.tabulation import merge_like

STEPS = 4
"""Exits, and the ages of children under 5, are recorded to the quarter-year, so that rows can be merged."""
GROUPS = ("group 0", "group 1")
FOUND, DIED, LEFT, LOST = range(4)


@questionnaire("follow-up", errors=("household_dissolution",), asks_the_dead=False)
def follow_up(interview: Interview) -> list[Answers]:
    """For each sex, with social group as the risk factor. A death that dissolves a household passes for a
    departure at an unknown date."""
    first = interview.earlier()
    merged = [_merged(*_traced(interview, listed)) for listed in first.respondents_in_blocks()]
    weight, sex, cluster, group, age, outcome, step = _merged(*map(np.concatenate, zip(*merged, strict=True)))
    steps = _steps(interview)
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


def _steps(interview: Interview) -> int:
    return math.ceil(STEPS * interview.survey.interval)


def _traced(interview: Interview, listed: Respondents) -> tuple[np.ndarray, ...]:
    """Each person's weight, sex, cluster, group, age in steps, outcome, and step of exit."""
    ledger, first, steps = interview.ledger, interview.earlier(), _steps(interview)
    age = listed.age * STEPS
    young = np.flatnonzero(listed.age < 5)
    age[young] += ((first.date - ledger.birth[listed.rows[young]]) % 1 * STEPS).astype(np.int64)

    gone = np.flatnonzero(~interview.resident[listed.rows])
    death, departure = ledger.death[listed.rows[gone]], ledger.emigrated[listed.rows[gone]]
    outcome, step = np.zeros((2, len(age)), np.int32)
    lost = deaths.household_dissolved(interview, listed.rows[gone])
    outcome[gone] = np.select([departure <= death, lost], [LEFT, LOST], DIED)
    elapsed = (np.minimum(death, departure) - first.date) / interview.survey.interval
    step[gone] = np.minimum(elapsed * steps, steps - 1) * (outcome[gone] != LOST)

    cluster = listed.cluster if first.is_sample else np.zeros_like(age)
    return listed.weight, ledger.sex[listed.rows], cluster, ledger.group[listed.rows], age, outcome, step


def _merged(weight: np.ndarray, *traits: np.ndarray) -> tuple[np.ndarray, ...]:
    kept, weight = merge_like(weight, *traits)
    return weight, *(trait[kept] for trait in traits)
