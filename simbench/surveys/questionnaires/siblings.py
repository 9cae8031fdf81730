"""What women aged 15-49 report of their mothers' other children. Several may report the same one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from simbench.population.ledger import FEMALE, SEXES, Mask, Rows
from simbench.surveys.dhs import WEIGHT_SCALE, Months, interview_month, month_of, sex_code
from simbench.surveys.interview import RESPONDENT_ERRORS, Interview, Respondents
from simbench.surveys.omission import with_odds
from simbench.surveys.registry import Answers, questionnaire

SIBLING_ERRORS = ("omitted_siblings",)
AGE_GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]


class Reports(NamedTuple):
    """A record for each time that a sibling is reported."""

    women: Respondents
    respondent: Rows
    """Position among `women`."""
    row: Rows
    born: Months
    died: Months
    """Infinite for a sibling alive at the interview."""
    sex: NDArray[np.int8]
    reached_15: Mask
    """By the months reported, as an analyst would judge it."""


@questionnaire("siblings", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings(interview: Interview) -> list[Answers]:
    """A row per sibling reported. Where everyone answers, a row per sibling who reached 15, weights added."""
    reports = _reports(interview)
    women, respondent = reports.women, reports.respondent
    weight, reporters = women.weight[respondent], _reporters(interview, reports)
    if interview.is_sample:
        kept: Rows = np.arange(len(respondent))
        first = {"caseid": respondent + 1, "v012": women.age[respondent]}
    else:
        kept, weight, reporters = _merged(reports.row, reports.reached_15, weight, reporters)
        first = {}
    died = reports.died[kept]
    columns = first | {
        "v005": np.rint(WEIGHT_SCALE * weight).astype(np.int64),
        "v008": interview_month(interview.date),
        "v021": women.cluster[respondent[kept]] + 1,
        "mm1": sex_code(reports.sex[kept]),
        "mm2": np.isinf(died).astype(np.int8),
        "mm4": reports.born[kept].astype(np.int64),
        "mm8": np.where(np.isinf(died), np.nan, died),
        "reporters": reporters,
    }
    return [Answers("", pd.DataFrame(columns, copy=False))]


@questionnaire("siblings-alive", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings_alive(interview: Interview) -> list[Answers]:
    """Sisters and brothers who reached 15, alive and dead, by cluster and respondent's age."""
    reports = _reports(interview)
    women, size = reports.women, interview.clusters * len(AGE_GROUPS)
    cell = (women.cluster * len(AGE_GROUPS) + (women.age - 15) // 5)[reports.respondent]
    weight = women.weight[reports.respondent] * reports.reached_15
    counts = np.bincount(4 * cell + (2 * reports.sex + np.isfinite(reports.died)), weight, 4 * size)
    layout = {
        "cluster": np.repeat(np.arange(1, interview.clusters + 1), len(AGE_GROUPS)),
        "age_group": AGE_GROUPS * interview.clusters,
    }
    return [
        Answers(
            sex, pd.DataFrame(layout | {"alive": alive, "dead": dead, "sex": sex, "date": interview.date})
        )
        for sex, (alive, dead) in zip(SEXES, counts.reshape(size, 2, 2).transpose(1, 2, 0), strict=True)
    ]


def _reports(interview: Interview) -> Reports:
    return interview.remember(Reports, lambda: _ask(interview), (*SIBLING_ERRORS, *RESPONDENT_ERRORS))


def _ask(interview: Interview) -> Reports:
    ledger, date, women = interview.ledger, interview.date, interview.respondents(15, 50, "female")
    respondent, row = ledger.children_of(ledger.mother[women.rows], date)
    asked = women.rows[respondent]
    kept = np.flatnonzero((row != asked) & ~_omitted(interview, asked, row))
    row = row[kept].astype(np.intp)
    born, died = month_of(ledger.birth[row], date), month_of(ledger.death[row], date)
    reached_15 = np.minimum(died, interview_month(date)) - born >= 15 * 12
    died[died >= interview_month(date)] = np.inf
    return Reports(women, respondent[kept], row, born, died, ledger.sex[row], reached_15)


def _omitted(interview: Interview, respondent: Rows, sibling: Rows) -> Mask:
    error = interview.errors.omitted_siblings
    if not error.enabled:
        return np.zeros(len(sibling), bool)
    years_ago = interview.date - interview.ledger.death[sibling]
    chance, dead = np.full(len(sibling), error.living), years_ago >= 0
    chance[dead] = with_odds(error.dead, error.odds_ratio ** (years_ago[dead] / 10))
    return interview.uniform("omitted_siblings", respondent * len(interview.ledger) + sibling) < chance


def _reporters(interview: Interview, reports: Reports) -> NDArray[np.float64]:
    """How many women could report each sibling, as the respondent tells it. At `complete` the dead could."""
    now = interview_month(interview.date)
    eligible = (reports.sex == FEMALE) & (reports.born <= now - 15 * 12) & (reports.born > now - 50 * 12)
    if interview.stage != "complete":
        eligible &= np.isinf(reports.died)
    return 1 + np.bincount(reports.respondent, eligible)[reports.respondent] - eligible


@njit(cache=True)
def _merged(
    row: Rows, wanted: Mask, weight: NDArray[np.float64], reporters: NDArray[np.float64]
) -> tuple[Rows, NDArray[np.float64], NDArray[np.float64]]:
    """One report of each sibling, the weights of all added, and reporters that keep weight / reporters."""
    place = np.full(row.max() + 1 if len(row) else 0, -1, np.int32)
    kept, total, shared = np.empty(len(row), np.intp), np.zeros(len(row)), np.zeros(len(row))
    count = 0
    for report in range(len(row)):
        if wanted[report]:
            if place[row[report]] < 0:
                place[row[report]], kept[count] = count, report
                count += 1
            total[place[row[report]]] += weight[report]
            shared[place[row[report]]] += weight[report] / reporters[report]
    return kept[:count], total[:count], np.maximum(total[:count] / shared[:count], 1)
