"""The brothers and sisters whom women aged 15-49 report. Several women may report the same one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from estimators.arrays import Floats, Mask
from simbench.population.ledger import FEMALE, SEXES, Rows
from simbench.scenario.reporting.histories import OmittedSiblings
from simbench.surveys import blocks
from simbench.surveys.dhs import interview_month
from simbench.surveys.histories import AGE_GROUPS
from simbench.surveys.interview import Interview
from simbench.surveys.omission import with_odds
from simbench.surveys.roster import Respondents
from simbench.surveys.sharing import remembered
from simbench.surveys.sibling_dates import DATE_ERRORS, stated_months

SIBLING_ERRORS = ("omitted_siblings", *DATE_ERRORS)


class Facts(NamedTuple):
    """What would be said of each person born by the survey."""

    reached_15: Mask
    """By the months reported, as an analyst would judge it."""
    woman_15_to_49: Mask
    """Or would have been, if dead."""


class Reports(NamedTuple):
    """A record for each time that a sibling is reported."""

    women: Respondents
    respondent: Rows
    """Position among `women`."""
    row: Rows
    reporters: Floats
    """How many women could report the sibling, as the respondent tells it."""


@remembered(DATE_ERRORS)
def facts(interview: Interview) -> Facts:
    ledger, now = interview.ledger, interview_month(interview.date)
    size = len(interview.dead)
    reached_15, of_age = np.empty((2, size), bool)
    for span in blocks.spans(0, size):
        born, died = stated_months(interview, np.arange(span.start, span.stop))
        reached_15[span] = np.fmin(died, now) - born >= 15 * 12
        of_age[span] = (born <= now - 15 * 12) & (born > now - 50 * 12)
    return Facts(reached_15, of_age & (ledger.sex[:size] == FEMALE))


def able_to_report(interview: Interview) -> Mask:
    """By row, who is taken to be eligible for interview. At `complete` the dead are."""
    women = facts(interview).woman_15_to_49
    return women if interview.stage == "complete" else women & ~interview.dead


def reports(interview: Interview, women: Respondents, able: Mask) -> Reports:
    """What `women` report, with this stage's omissions."""
    ledger = interview.ledger
    respondent, row = ledger.children_of(ledger.mother[women.rows], interview.date)
    asked = women.rows[respondent]
    draw = interview.uniform("omitted_siblings", asked * len(ledger) + row)
    kept = np.flatnonzero((row != asked) & (draw >= chance_of_omission(interview, row)))
    respondent, row = respondent[kept], row[kept].astype(np.intp)
    eligible = able[row]
    return Reports(women, respondent, row, (1.0 + np.bincount(respondent, eligible))[respondent] - eligible)


def no_adults(interview: Interview) -> Floats:
    """Room for counts of siblings who reached 15: by cluster, respondent's age, sex, then living or dead."""
    return np.zeros((interview.clusters, len(AGE_GROUPS), len(SEXES), 2))


def count_adults(interview: Interview, told: Reports) -> Floats:
    """Weighted counts of the siblings who reached 15, laid out as `no_adults`."""
    (women, respondent, row, _), empty = told, no_adults(interview)
    cell = 4 * (women.cluster * len(AGE_GROUPS) + women.age // 5 - 3)
    kind = 2 * interview.ledger.sex[row] + interview.dead[row]
    weight = women.weight[respondent] * facts(interview).reached_15[row]
    return empty + np.bincount(cell[respondent] + kind, weight, empty.size).reshape(empty.shape)


def chance_of_omission(interview: Interview, siblings: Rows) -> Floats:
    """The chance that a respondent leaves out each of `siblings`."""
    error = interview.errors.omitted_siblings
    if not error.enabled:
        return np.zeros(len(siblings))
    chance, dead = np.full(len(siblings), error.living), np.flatnonzero(interview.dead[siblings])
    years_ago = interview.date - interview.ledger.death[siblings[dead]]
    chance[dead] = chance_of_omitted_death(error, years_ago, interview.ledger.aids_death[siblings[dead]])
    return chance


def chance_of_omitted_death(error: OmittedSiblings, years_ago: Floats, aids: Mask) -> Floats:
    by_decade = error.odds_ratio * np.where(aids, error.aids_ratio, 1.0)
    return with_odds(error.dead, by_decade ** (np.minimum(years_ago, error.levels_off) / 10))
