"""What women aged 15-49 report of their mothers' other children. Several may report the same one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from simbench.population.ledger import FEMALE, SEXES, Ledger, Mask, Rows
from simbench.surveys.dhs import WEIGHT_SCALE, interview_month, month_of, sex_code
from simbench.surveys.interview import RESPONDENT_ERRORS, Interview, Respondents
from simbench.surveys.omission import with_odds
from simbench.surveys.registry import Answers, questionnaire
from simbench.truth.lexis import Floats

SIBLING_ERRORS = ("omitted_siblings",)
AGE_GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]


class Reports(NamedTuple):
    """A record for each time that a sibling is reported."""

    women: Respondents
    respondent: Rows
    """Position among `women`."""
    row: Rows


class Facts(NamedTuple):
    """What would be said of each person born by the survey. Dates are century-month codes."""

    born: NDArray[np.int32]
    died: NDArray[np.int32]
    """The month of the interview for the living."""
    dead: Mask
    reached_15: Mask
    """By the months reported, as an analyst would judge it."""
    woman_15_to_49: Mask
    """Or would have been, if dead."""


@questionnaire("siblings", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings(interview: Interview) -> list[Answers]:
    """A row per sibling reported. Where everyone answers, only those who reached 15, and like ones merged."""
    reports, facts = _reports(interview), _facts(interview)
    women, respondent, row = reports
    weight, reporters = women.weight[respondent], _reporters(interview, reports)
    if interview.is_sample:
        first = {"caseid": respondent + 1, "v012": women.age[respondent]}
    else:
        kept, weight, reporters = _merged(_kinds(interview, reports), weight, reporters)
        respondent, row, first = respondent[kept], row[kept], {}
    dead = facts.dead[row]
    columns = first | {
        "v005": np.rint(WEIGHT_SCALE * weight).astype(np.int64),
        "v008": np.int32(interview_month(interview.date)),
        "v021": (women.cluster + 1).astype(np.int32)[respondent],
        "mm1": sex_code(interview.ledger.sex[row]),
        "mm2": (~dead).astype(np.int8),
        "mm4": facts.born[row],
        "mm8": np.where(dead, facts.died[row], np.nan),
        "reporters": reporters,
    }
    return [Answers("", pd.DataFrame(columns, copy=False))]


@questionnaire("siblings-alive", errors=SIBLING_ERRORS, kinds=("sample",))
def siblings_alive(interview: Interview) -> list[Answers]:
    """Sisters and brothers who reached 15, alive and dead, by cluster and respondent's age."""
    (women, respondent, row), facts = _reports(interview), _facts(interview)
    size = interview.clusters * len(AGE_GROUPS)
    cell = 4 * (women.cluster * len(AGE_GROUPS) + (women.age - 15) // 5)
    kind = 2 * interview.ledger.sex[row] + facts.dead[row]
    counts = np.bincount(cell[respondent] + kind, women.weight[respondent] * facts.reached_15[row], 4 * size)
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
    return Reports(women, respondent[kept], row[kept].astype(np.intp))


def _facts(interview: Interview) -> Facts:
    return interview.once(Facts, lambda: _facts_at(interview.ledger, interview.date))


def _facts_at(ledger: Ledger, date: float) -> Facts:
    rows, now = ledger.born_between(-np.inf, date), interview_month(date)
    born = month_of(ledger.birth[rows], date).astype(np.int32)
    died = np.minimum(month_of(ledger.death[rows], date), now).astype(np.int32)
    woman = (ledger.sex[rows] == FEMALE) & (born <= now - 15 * 12) & (born > now - 50 * 12)
    return Facts(born, died, died < now, died - born >= 15 * 12, woman)


def _omitted(interview: Interview, respondent: Rows, sibling: Rows) -> Mask:
    error = interview.errors.omitted_siblings
    if not error.enabled:
        return np.zeros(len(sibling), bool)
    years_ago = interview.date - interview.ledger.death[sibling]
    chance, dead = np.full(len(sibling), error.living), years_ago >= 0
    chance[dead] = with_odds(error.dead, error.odds_ratio ** (years_ago[dead] / 10))
    return interview.uniform("omitted_siblings", respondent * len(interview.ledger) + sibling) < chance


def _reporters(interview: Interview, reports: Reports) -> Floats:
    """How many women could report each sibling, as the respondent tells it. At `complete` the dead could."""
    facts = _facts(interview)
    able = facts.woman_15_to_49 if interview.stage == "complete" else facts.woman_15_to_49 & ~facts.dead
    eligible = able[reports.row]
    return (1.0 + np.bincount(reports.respondent, eligible))[reports.respondent] - eligible


def _kinds(interview: Interview, reports: Reports) -> Rows:
    """A number that the living of one cluster, month of birth and sex share. Each of the dead has their own.

    It is -1 for those who did not reach 15.
    """
    facts, clusters, row = _facts(interview), interview.clusters, reports.row
    months = interview_month(interview.date) - facts.born[row]
    kind = (2 * months + interview.ledger.sex[row]) * clusters + reports.women.cluster[reports.respondent]
    return np.where(facts.reached_15[row], np.where(facts.dead[row], kind.max(initial=0) + 1 + row, kind), -1)


@njit(cache=True)
def _merged(kind: Rows, weight: Floats, reporters: Floats) -> tuple[Rows, Floats, Floats]:
    """One report of each kind, the weights of all added, and reporters that keep weight / reporters."""
    place = np.zeros(kind.max() + 1 if len(kind) else 0, np.int32)
    kept, total, shared = np.empty(len(kind), np.intp), np.empty(len(kind)), np.empty(len(kind))
    count = 0
    for report, own in enumerate(kind):
        if own >= 0:
            if not place[own]:
                kept[count], total[count], shared[count] = report, 0.0, 0.0
                count += 1
                place[own] = count
            total[place[own] - 1] += weight[report]
            shared[place[own] - 1] += weight[report] / reporters[report]
    for one in range(count):
        shared[one] = max(total[one] / shared[one], 1.0)
    return kept[:count], total[:count], shared[:count]
