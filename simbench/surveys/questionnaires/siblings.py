"""What women aged 15-49 report of their mothers' other children."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.arrays import Floats, Mask
from simbench.population.caching import cached
from simbench.population.ledger import FEMALE, SEXES, Rows
from simbench.surveys.dhs import Months, design_columns, interview_month, sex_code
from simbench.surveys.histories import AGE_GROUPS
from simbench.surveys.interview import RESPONDENT_ERRORS, Interview
from simbench.surveys.registry import Answers, questionnaire
from simbench.surveys.sharing import remembered
from simbench.surveys.sibling_dates import MOST_YEARS_ADDED, stated_months
from simbench.surveys.siblings import (
    SIBLING_ERRORS,
    able_to_report,
    count_adults,
    reports,
)
from simbench.surveys.sibships import Named, ask_each_sibship
from simbench.surveys.tabulation import months_spanned, stacked


class Records(NamedTuple):
    """The rows of a sibling file."""

    weight: Floats
    cluster: Rows
    reporters: Floats
    sex: Rows
    born: Months
    died: Months
    """NaN for the living."""


@questionnaire("siblings", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings(interview: Interview) -> list[Answers]:
    """A row per sibling reported. Where everyone answers, only those who reached 15, and like ones merged."""
    return [Answers("", _tables(interview)[0])]


@questionnaire("siblings-alive", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings_alive(interview: Interview) -> list[Answers]:
    """Sisters and brothers who reached 15, alive and dead, by cluster and respondent's age."""
    counts = _tables(interview)[1].reshape(-1, len(SEXES), 2)
    layout = {
        "cluster": np.repeat(np.arange(1, interview.clusters + 1), len(AGE_GROUPS)),
        "age_group": AGE_GROUPS * interview.clusters,
    }
    return [
        Answers(
            sex, pd.DataFrame(layout | {"alive": alive, "dead": dead, "sex": sex, "date": interview.date})
        )
        for sex, (alive, dead) in zip(SEXES, counts.transpose(1, 2, 0), strict=True)
    ]


@remembered((*SIBLING_ERRORS, *RESPONDENT_ERRORS))
def _tables(interview: Interview) -> tuple[pd.DataFrame, Floats]:
    """The sibling file, and the counts of those who reached 15."""
    return _of_a_sample(interview) if interview.is_sample else _of_everyone(interview)


def _of_a_sample(interview: Interview) -> tuple[pd.DataFrame, Floats]:
    ledger = interview.ledger
    told = reports(interview, interview.respondents(15, 50, FEMALE), able_to_report(interview))
    women, respondent = told.women, told.respondent
    age, weight, cluster = women.age[respondent], women.weight[respondent], women.cluster[respondent]
    born, died = stated_months(interview, told.row)
    records = Records(weight, cluster, told.reporters, ledger.sex[told.row], born, died)
    columns = {"caseid": respondent + 1, "v012": age} | _columns(interview, records)
    return pd.DataFrame(columns, copy=False), count_adults(interview, told)


def _of_everyone(interview: Interview) -> tuple[pd.DataFrame, Floats]:
    named, adults = ask_each_sibship(interview)
    return stacked([_columns(interview, records) for records in _merged(interview, named)]), adults


def _merged(interview: Interview, named: list[Named]) -> Iterator[Records]:
    """A record for each of the dead, then one for the living of each month of birth, sex and cluster.

    Its weight is that of all the reports, and its reporters keep their sum of weight / reporters.
    """
    ledger, now = interview.ledger, interview_month(interview.date)
    months = months_spanned(interview, ~interview.dead) + 12 * MOST_YEARS_ADDED
    living = np.zeros((months, len(SEXES), interview.clusters, 2))
    for row, weight, shares in named:
        (born, died), sex = stated_months(interview, row), ledger.sex.take(row)
        cluster, is_dead = interview.roster().cluster.take(ledger.mother.take(row)), interview.dead.take(row)
        _add_living(living, now - born, sex, cluster, weight, shares, is_dead)
        dead = np.flatnonzero(is_dead)
        died, weight = died.take(dead), weight.take(dead)
        yield Records(
            weight, cluster.take(dead), weight / shares.take(dead), sex.take(dead), born.take(dead), died
        )
    used = np.flatnonzero(living[..., 0] > 0)
    ago, sexes, clusters = np.unravel_index(used, living.shape[:-1])
    weight, shares = living.reshape(-1, 2).take(used, axis=0).T
    yield Records(
        weight, clusters, weight / shares, sexes, now - ago.astype(float), np.full(len(used), np.nan)
    )


@cached
def _add_living(
    living: Floats, ago: Months, sex: Rows, cluster: Rows, weight: Floats, shares: Floats, dead: Mask
) -> None:
    for one in range(len(ago)):
        if not dead[one]:
            month, code, place = np.uintp(ago[one]), np.uintp(sex[one]), np.uintp(cluster[one])
            living[month, code, place, 0] += weight[one]
            living[month, code, place, 1] += shares[one]


def _columns(interview: Interview, records: Records) -> dict[str, np.ndarray]:
    return {
        **design_columns(interview.date, records.weight, records.cluster),
        "mm1": sex_code(records.sex.astype(np.int8)),
        "mm2": np.isnan(records.died).astype(np.int8),
        "mm4": records.born.astype(np.int32),
        "mm8": records.died,
        "reporters": np.maximum(records.reporters, 1),
    }
