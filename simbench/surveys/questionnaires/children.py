"""How many children has she borne, how many have died, and how many did she bear in the past year?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simbench.population.ledger import FEMALE, MALE, Ledger
from simbench.surveys.interview import Interview, shared
from simbench.surveys.omission import CHILD_ERRORS, women_and_children
from simbench.surveys.registry import Answers, questionnaire
from simbench.surveys.tabulation import merge_like, tabulate

AGE_GROUPS = tuple(f"{age}-{age + 4}" for age in range(15, 50, 5))
ERRORS = (*CHILD_ERRORS, "miscounted_children")


class Counts(NamedTuple):
    """Each woman's answers."""

    ever_born: NDArray[np.int64]
    dead: NDArray[np.int64]
    births_last_year: NDArray[np.int64]


@shared
def _counts(interview: Interview) -> Counts:
    women, born = women_and_children(interview)
    ever_born, dead, recent = (
        np.bincount(born.mother[which], minlength=len(women.rows))
        for which in (slice(None), np.flatnonzero(born.death < np.inf), born.birth > interview.date - 1)
    )
    error = interview.errors.miscounted_children
    if error.enabled:
        ever_born -= (ever_born > dead) & (interview.uniform("miscounted_children", women.rows) < error.share)
    return Counts(ever_born, dead, recent)


@shared
def _by_age(interview: Interview) -> pd.DataFrame:
    women, _ = women_and_children(interview)
    group, counts = women.age // 5 - 3, _counts(interview)._asdict()
    return tabulate(
        interview, {"age_group": AGE_GROUPS}, group, women.weight, women.cluster, women=1.0, **counts
    )


@questionnaire("children", errors=ERRORS)
def children(interview: Interview) -> list[Answers]:
    """Children ever born and dead, by mother's age."""
    return [Answers("", _by_age(interview))]


@questionnaire("parities", errors=ERRORS)
def parities(interview: Interview) -> list[Answers]:
    """Children ever born and births in the past year, by mother's age."""
    return [Answers("", _by_age(interview).drop(columns="dead"), _true_fertility(interview))]


@questionnaire("births-last-year", errors=CHILD_ERRORS)
def births_last_year(interview: Interview) -> list[Answers]:
    """Births in the past year, by mother's age.

    At the `complete` stage the women are those who were resident in the middle of that year: women long dead
    had no chance of a birth, and would only dilute the rates.
    """
    women, _ = women_and_children(interview)
    weight = women.weight
    if interview.stage == "complete":
        weight = weight * interview.ledger.resident(interview.date - 0.5, women.rows)
    births = _counts(interview).births_last_year
    table = tabulate(
        interview,
        {"age_group": AGE_GROUPS},
        women.age // 5 - 3,
        weight,
        women.cluster,
        women=1.0,
        births_last_year=births,
    )
    return [Answers("", table, _true_fertility(interview))]


def _true_fertility(interview: Interview) -> dict[str, float]:
    return interview.once(_true_fertility, lambda: _fertility(interview.ledger, interview.date))


def _fertility(ledger: Ledger, date: float) -> dict[str, float]:
    """Births to residents in the past year: the mothers' mean age, and rates by their age at the birth."""
    born = ledger.born_between(date - 1, date)
    known = ledger.arrived(ledger.birth[born], born) & (ledger.mother[born] >= 0)
    age = (ledger.birth[born] - ledger.birth[ledger.mother[born]])[known]
    cohorts = ledger.born_between(date - 50.5, date - 15.5)
    women = ledger.birth[cohorts][ledger.resident(date - 0.5, cohorts) & (ledger.sex[cohorts] == FEMALE)]
    edges = np.arange(15, 51, 5)
    births, exposure = np.histogram(age, edges)[0], np.histogram(date - 0.5 - women, edges)[0]
    rates = {f"asfr/{g}": b / e for g, b, e in zip(AGE_GROUPS, births, exposure, strict=True) if e}
    return rates | {"mean_age_of_mothers": float(age.mean()) if len(age) else np.nan}


@questionnaire("cluster-counts", errors=ERRORS, kinds=("sample",))
def cluster_counts(interview: Interview) -> list[Answers]:
    """Dead among children ever born, by mother's age and cluster. The truth is everyone's answer."""
    women, counts = women_and_children(interview)[0], _counts(interview)
    size = interview.clusters * len(AGE_GROUPS)
    cell = women.cluster * len(AGE_GROUPS) + women.age // 5 - 3
    # Counts stay unweighted, as the random error needs the true number of children.
    total, weighted, events = (
        np.bincount(cell, count, size)
        for count in (counts.ever_born, women.weight * counts.ever_born, women.weight * counts.dead)
    )
    weight = np.divide(weighted, total, out=np.ones(size), where=total > 0)
    table = pd.DataFrame(
        {
            "group": np.tile(AGE_GROUPS, interview.clusters),
            "cluster": np.arange(size) // len(AGE_GROUPS) + 1,
            "total": total,
            "events": np.minimum(events / weight, total),
            "weight": weight,
            "date": interview.date,
        }
    )
    everyone = _by_age(interview.everyone())
    truth = {
        f"proportion/{g}": p
        for g, p in zip(AGE_GROUPS, everyone["dead"] / everyone["ever_born"], strict=True)
    }
    return [Answers("", table, truth)]


@questionnaire("parity-answers", errors=ERRORS)
def parity_answers(interview: Interview) -> list[Answers]:
    """Each woman's total, and her sons and daughters born and dead. Like answers share a weighted row."""
    women, born = women_and_children(interview)
    kind = 2 * (interview.ledger.sex[born.row] == MALE) + (born.death < np.inf)
    girls, dead_girls, boys, dead_boys = (
        np.bincount(4 * born.mother + kind, minlength=4 * len(women.rows)).reshape(-1, 4).T
    )
    answers = {
        "age": women.age // 5 * 5,
        "ever_born": _counts(interview).ever_born,
        "sons_ever_born": boys + dead_boys,
        "sons_surviving": boys,
        "sons_dead": dead_boys,
        "daughters_ever_born": girls + dead_girls,
        "daughters_surviving": girls,
        "daughters_dead": dead_girls,
    }
    if interview.is_sample:
        table = pd.DataFrame(answers | {"weight": women.weight, "cluster": women.cluster + 1})
    else:
        traits = (answers["age"], answers["ever_born"], girls, dead_girls, boys, dead_boys)
        kept, weight = merge_like(women.weight, *traits)
        table = pd.DataFrame({name: column[kept] for name, column in answers.items()} | {"weight": weight})
    return [Answers("", table.assign(date=interview.date))]
