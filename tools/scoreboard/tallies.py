"""Who stands behind each simulated figure, counted by whatever decides a reporting error.

From these counts `expected` works out a figure under any sizes of error, without asking anybody again.
"""

from __future__ import annotations

import numpy as np

from estimators.arrays import Floats, Mask
from simbench.population.ledger import FEMALE, SEXES
from simbench.scenario.reporting import Reporting
from simbench.surveys.histories import births_since
from simbench.surveys.interview import Interview
from simbench.surveys.omission import CUT_OFF, mortality_at
from simbench.surveys.parents import father_is_absent, foster_parents
from simbench.surveys.sharing import remembered
from simbench.surveys.siblings import able_to_report, facts, reports
from tools.scoreboard.asking import answering
from tools.scoreboard.gaps import Figure, ends

YEARS = np.arange(51)
"""The edges of the years since a death."""
AGES_AT_ORPHANING = np.arange(-1, 51)
DEATHS = {
    "later": (False, False),
    "neonatal": (True, False),
    "recent later": (False, True),
    "recent neonatal": (True, True),
}
"""Children's deaths, by whether they were in the first month, and whether the birth was after the cut-off."""
Tally = dict[str, Floats | float]


def _by_year(years_ago: Floats, weights: Floats | None = None) -> Floats:
    return np.histogram(np.minimum(years_ago, YEARS[-1]), YEARS, weights=weights)[0].astype(float)


@remembered(())
def _births(interview: Interview) -> tuple[Floats, Floats, Floats, Floats]:
    """For each child reported: years since the birth, age at death, the mother's age, and the stillbirths
    that follow it, if there is one for each neonatal death."""
    births = births_since(interview)
    stillbirths = mortality_at(interview, "nmr", births.birth + 1.5)
    return (
        interview.date - births.birth,
        births.death - births.birth,
        interview.roster().age[births.mother],
        stillbirths,
    )


def _children(interview: Interview, figure: Figure) -> Tally:
    """Counts are shares of the figure's deaths. `transferable` is what it would gain if every dead child born
    in the year after the cut-off were moved across it."""
    born, age, mother, stillbirths = _births(interview)
    first, last = ends(figure.group)
    died, moved = born - age, 0.0
    if figure.question == "brass":
        own = (mother >= first) & (mother <= last)
        counted = own & np.isfinite(age)
        # A stillbirth comes one to two years after a live birth.
        stillborn = stillbirths[own] @ np.clip(born[own] - 1, 0, 1)
        proportion_dead = counted.sum() / own.sum()
    else:

        def inside(years_ago: Floats) -> Floats:
            return (years_ago >= first) & (years_ago < last + 1)

        counted = (age < 5) & inside(died)
        stillborn, transferable = stillbirths @ inside(born - 1.5), (age < 5) & (born // 1 == CUT_OFF - 1)
        moved = inside(died[transferable] + 1).sum() - inside(died[transferable]).sum()
        proportion_dead = interview.truth.value(
            "5q0", "both", 0, interview.date - last - 1, interview.date - first
        )
    neonatal, deaths = age < 1 / 12, max(counted.sum(), 1)
    recent = (born < CUT_OFF) & (figure.kind == "sample")
    return {
        **{
            name: _by_year(died[counted & (neonatal == is_neonatal) & (recent == is_recent)]) / deaths
            for name, (is_neonatal, is_recent) in DEATHS.items()
        },
        "stillbirths": stillborn / deaths,
        "transferable": moved / deaths,
        "proportion_dead": proportion_dead,
        "level": mortality_at(interview, "5q0", interview.date - YEARS[:-1] - 0.5),
    }


@remembered(())
def _named(interview: Interview, sex: str) -> tuple[Floats, Floats, Floats, Mask]:
    """For each report of an adult sibling: the respondent's age, the years since the birth and the death, and
    whether the death was from AIDS."""
    told = reports(interview, interview.respondents(15, 50, FEMALE), able_to_report(interview))
    own = facts(interview).reached_15[told.row] & (interview.ledger.sex[told.row] == SEXES.index(sex))
    rows, ledger = told.row[own], interview.ledger
    return (
        told.women.age[told.respondent[own]],
        interview.date - ledger.birth[rows],
        interview.date - ledger.death[rows],
        ledger.aids_death[rows],
    )


def _siblings(interview: Interview, figure: Figure) -> Tally:
    """`deaths` are by the years since, each as its share of a rate at its age. `exposure` is the window's, by
    the years since the sibling's death, and last that of the living."""
    (_, born, died, aids), (first, last) = _named(interview, figure.variant), ends(figure.group)

    def years_lived(youngest: int, oldest: int) -> Floats:
        since, until = (
            np.minimum(born - youngest, last + 1),
            np.maximum(np.maximum(born - oldest, died), first),
        )
        return np.maximum(since - until, 0)

    years, dead = years_lived(15, 50), died >= 0
    counted = dead & (born - died < 50)
    by_age = np.array([max(years_lived(age, age + 5).sum(), 1) for age in range(15, 50, 5)])
    weights = 1 / by_age.take(((born - died)[counted] // 5 - 3).astype(int), mode="clip")
    return {
        "deaths": _by_year(died[counted], weights),
        "aids": _aids_share(died[counted], aids[counted], weights),
        "exposure": np.append(_by_year(died[dead], years[dead]), years[~dead].sum()),
        "inside": 1.0 * ((YEARS[:-1] >= first) & (YEARS[:-1] <= last)),
    }


def _siblings_alive(interview: Interview, figure: Figure) -> Tally:
    (age, _, died, aids), (first, last) = _named(interview, figure.variant), ends(figure.group)
    own, dead = (age >= first) & (age <= last), died >= 0
    return {
        "deaths": _by_year(died[own & dead]),
        "aids": _aids_share(died[own & dead], aids[own & dead], 1.0),
        "living": float(np.sum(own & ~dead)),
    }


def _aids_share(years_ago: Floats, aids: Mask, weights: Floats | float) -> Floats:
    of_aids, others = (_by_year(years_ago, weights * cause) for cause in (aids, ~aids))
    return np.divide(of_aids, of_aids + others, out=np.zeros(len(others)), where=of_aids > 0)


def _parents(interview: Interview, figure: Figure) -> Tally:
    """`adoptable` are the orphans whose foster parent is alive, by year of age at orphaning."""
    ledger, date = interview.ledger, interview.date
    rows = answering(interview, figure.group, figure.variant)
    rows = rows[getattr(ledger, figure.question)[rows] >= 0]
    parents, first = getattr(ledger, figure.question)[rows], ends(figure.group)[0]
    orphan = ledger.death[parents] <= date
    fostered = np.flatnonzero(orphan)[ledger.death[foster_parents(ledger, parents[orphan])] > date]
    age_then = ledger.death[parents[fostered]] - ledger.birth[rows[fostered]]
    absent = ~orphan & father_is_absent(interview, rows, parents) & (figure.question == "father")
    return {
        "age": first + 2.5,
        "daughters": float(np.mean(ledger.sex[rows] == FEMALE)),
        "orphans": orphan.mean(),
        "absent": absent.mean(),
        "adoptable": np.histogram(age_then, AGES_AT_ORPHANING)[0] / len(rows),
    }


TALLIES = {
    "direct": _children,
    "brass": _children,
    "siblings": _siblings,
    "siblings-alive": _siblings_alive,
    "mother": _parents,
    "father": _parents,
}


def without_the_tallied(errors: Reporting) -> Reporting:
    """The errors that are made when people are counted. `expected` adds the others."""
    tallied = {
        *(
            "omitted_child_deaths",
            "omitted_recent_deaths",
            "stillbirths_counted",
            "omitted_siblings",
            "sibling_death_dates",
        ),
        *("adoption", "omitted_parent_deaths", "absent_fathers", "miscoded_parents", "parent_status_unknown"),
        *("age_heaping", "birth_transference"),
    }
    return errors.only(set(errors.enabled_kinds()) - tallied)


def tally(interview: Interview, figure: Figure) -> Tally:
    count = TALLIES.get(figure.question)
    return count(interview, figure) if count else {}
