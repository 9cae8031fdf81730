"""What women aged 15-49 report of their mothers' other children. Several may report the same one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import FEMALE, SEXES, Dates, Mask, Rows
from simbench.surveys.dhs import WEIGHT_SCALE, interview_month, month_of, sex_code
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
    birth: Dates
    death: Dates
    """Infinite for a sibling alive at the interview."""
    sex: NDArray[np.int8]


@questionnaire("siblings", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings(interview: Interview) -> list[Answers]:
    """A row per sibling reported. Where everyone answers, a row per sibling who reached 15, weights added."""
    reports = _reports(interview)
    women, respondent = reports.women, reports.respondent
    weight, reporters = women.weight[respondent], _reporters(interview, reports)
    if interview.is_sample:
        kept = np.arange(len(respondent))
        first = {"caseid": respondent + 1, "v012": women.age[respondent]}
    else:
        # Summed so that weight / reporters is also the sum over the sibling's reports.
        total, shared = (np.bincount(reports.row, amount) for amount in (weight, weight / reporters))
        last_report = np.full(len(total), -1)
        last_report[reports.row] = np.where(_reached_15(interview, reports), np.arange(len(weight)), -1)
        kept = last_report[last_report >= 0]
        weight = total[reports.row[kept]].astype(float)
        reporters, first = np.maximum(weight / shared[reports.row[kept]], 1), {}
    dead = np.isfinite(reports.death[kept])
    columns = first | {
        "v005": np.rint(WEIGHT_SCALE * weight).astype(np.int64),
        "v008": interview_month(interview.date),
        "v021": women.cluster[respondent[kept]] + 1,
        "mm1": sex_code(reports.sex[kept]),
        "mm2": (~dead).astype(np.int8),
        "mm4": month_of(reports.birth[kept], interview.date).astype(np.int64),
        "mm8": np.where(dead, month_of(reports.death[kept], interview.date), np.nan),
        "reporters": reporters,
    }
    return [Answers("", pd.DataFrame(columns, copy=False))]


@questionnaire("siblings-alive", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings_alive(interview: Interview) -> list[Answers]:
    """Sisters and brothers who reached 15, alive and dead, by cluster and respondent's age."""
    reports = _reports(interview)
    women, size = reports.women, interview.clusters * len(AGE_GROUPS)
    cell = (women.cluster * len(AGE_GROUPS) + (women.age - 15) // 5)[reports.respondent]
    weight = women.weight[reports.respondent] * _reached_15(interview, reports)
    counts = np.bincount(4 * cell + 2 * reports.sex + np.isfinite(reports.death), weight, 4 * size)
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
    ledger, women = interview.ledger, interview.respondents(15, 50, "female")
    respondent, row = ledger.children_of(ledger.mother[women.rows], interview.date)
    asked, death = women.rows[respondent], ledger.death[row]
    death[death > interview.date] = np.inf
    kept = np.flatnonzero((row != asked) & ~_omitted(interview, asked, row, death))
    row = row[kept]
    return Reports(women, respondent[kept], row, ledger.birth[row], death[kept], ledger.sex[row])


def _omitted(interview: Interview, respondent: Rows, sibling: Rows, death: Dates) -> Mask:
    error = interview.errors.omitted_siblings
    if not error.enabled:
        return np.zeros(len(sibling), bool)
    chance, dead = np.full(len(sibling), error.living), np.isfinite(death)
    chance[dead] = with_odds(error.dead, error.odds_ratio ** ((interview.date - death[dead]) / 10))
    return interview.uniform("omitted_siblings", respondent * len(interview.ledger) + sibling) < chance


def _reached_15(interview: Interview, reports: Reports) -> Mask:
    """By the months reported, as an analyst would judge it."""
    end = np.minimum(month_of(reports.death, interview.date), interview_month(interview.date))
    return end - month_of(reports.birth, interview.date) >= 15 * 12


def _reporters(interview: Interview, reports: Reports) -> NDArray[np.float64]:
    """How many women could report each sibling, as the respondent tells it. At `complete` the dead could."""
    age = (interview_month(interview.date) - month_of(reports.birth, interview.date)) / 12
    eligible = (reports.sex == FEMALE) & (age >= 15) & (age < 50)
    if interview.stage != "complete":
        eligible &= np.isinf(reports.death)
    return 1 + np.bincount(reports.respondent, eligible)[reports.respondent] - eligible
