"""What each respondent says about a parent: alive, dead or not known, and the year of death."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from estimators.arrays import Floats, Mask
from simbench.population.caching import cached
from simbench.population.ledger import FEMALE, UNKNOWN, Dates, Ledger, Rows
from simbench.scenario.reporting.parents import Adoption, DeathYearUnknown
from simbench.surveys.interview import Interview

Parent = Literal["mother", "father"]
KINDS = (
    "adoption",
    "omitted_parent_deaths",
    "absent_fathers",
    "miscoded_parents",
    "parent_status_unknown",
    "death_year_unknown",
    "death_year_heaping",
    "death_year_telescoping",
)
ORPHANS_ONLY = (
    "adoption",
    "omitted_parent_deaths",
    "death_year_unknown",
    "death_year_heaping",
    "death_year_telescoping",
)
"""The errors that cannot touch the reply about a living parent."""


class Replies(NamedTuple):
    """One reply for each respondent. Those who do not know are neither `alive` nor `dead`."""

    alive: Mask
    dead: Mask
    year: Dates
    """For each of the `dead`, in order, the calendar year; NaN if it is not known."""


def ask_about(interview: Interview, parent: Parent, rows: Rows) -> Replies:
    """The replies of `rows`, with this stage's errors. Nobody knows of a parent who is not on the ledger."""
    ledger, date = interview.ledger, interview.date
    parents = (ledger.mother if parent == "mother" else ledger.father)[rows]
    known = parents != UNKNOWN
    death = ledger.death.take(parents)
    death[~known] = np.inf
    orphaned = death <= date
    if interview.errors.adoption.enabled:
        fostered = _adopted(interview, parent, rows, death, np.flatnonzero(orphaned))
        death[fostered] = ledger.death[foster_parents(ledger, parents[fostered])]
    if interview.errors.omitted_parent_deaths.enabled:
        death[_omitted(interview, parent, rows, np.flatnonzero(orphaned))] = np.inf
    if interview.errors.absent_fathers.enabled and parent == "father":
        absent = np.flatnonzero(known & ~orphaned & father_is_absent(interview, rows, parents))
        _report_dead(
            interview, "absent_fathers", interview.errors.absent_fathers.reported_dead, rows, death, absent
        )
    if (miscoded := interview.errors.miscoded_parents).enabled:
        living = np.flatnonzero(known & ~orphaned)
        _report_dead(interview, f"miscoded_parents/{parent}", miscoded.share, rows, death, living)
    if (unsure := interview.errors.parent_status_unknown).enabled:
        chances = np.where(orphaned, getattr(unsure, f"{parent}_dead"), getattr(unsure, f"{parent}_alive"))
        known &= interview.uniform(f"parent_status_unknown/{parent}", rows) >= chances
    dead = known & (death <= date)
    bereaved = np.flatnonzero(dead)
    return Replies(known & ~dead, dead, _year_of_death(interview, parent, rows[bereaved], death[bereaved]))


def father_is_absent(interview: Interview, rows: Rows, fathers: Rows) -> Mask:
    """Who was born outside a union, or has a father who does not live in the country."""
    return ~interview.ledger.born_in_union[rows] | ~interview.resident[fathers]


def _report_dead(
    interview: Interview, stream: str, chance: float, rows: Rows, death: Dates, at_risk: Rows
) -> None:
    """Give some living parents a date in `death`. `at_risk` are places in `rows`."""
    chosen = at_risk[interview.uniform(stream, rows[at_risk]) < chance]
    lifetime = interview.date - interview.ledger.birth[rows[chosen]]
    death[chosen] = interview.date - lifetime * interview.uniform(f"{stream}/year", rows[chosen])


def _share(error: Adoption | DeathYearUnknown, parent: Parent) -> float:
    return error.share if parent == "mother" else np.minimum(error.share * error.father_ratio, 1.0)


def chance_of_adoption(adoption: Adoption, parent: Parent, age_at_orphaning: Floats, age: Floats) -> Floats:
    """The chance that an orphan of this age reports on a foster parent."""
    by_age_then = np.clip(1 - age_at_orphaning / adoption.orphaned_before, 0, 1)
    return _share(adoption, parent) * by_age_then * np.exp2(-age / adoption.half_life)


def _adopted(interview: Interview, parent: Parent, rows: Rows, death: Dates, orphans: Rows) -> Rows:
    """Those of `orphans`, which are places in `rows`, who report on a foster parent."""
    birth = interview.ledger.birth[rows[orphans]]
    chance = chance_of_adoption(
        interview.errors.adoption, parent, death[orphans] - birth, interview.date - birth
    )
    return orphans[interview.uniform(f"adoption/{parent}", rows[orphans]) < chance]


def _omitted(interview: Interview, parent: Parent, rows: Rows, orphans: Rows) -> Rows:
    """Those of `orphans`, which are places in `rows`, who report the parent alive."""
    error, ledger = interview.errors.omitted_parent_deaths, interview.ledger
    adults = orphans[interview.date - ledger.birth[rows[orphans]] >= error.from_age]
    chance = np.where(ledger.sex[rows[adults]] == FEMALE, error.daughters, error.sons)
    return adults[interview.uniform(f"omitted_parent_deaths/{parent}", rows[adults]) < chance]


def foster_parents(ledger: Ledger, parents: Rows) -> Rows:
    """For each dead parent, the next-born resident of the same sex who outlived them.

    So siblings share a foster parent, who is of the parent's age and has the ordinary risk of dying.
    A parent with no such successor stands for themself.
    """
    foster, life = parents.astype(np.intp), (ledger.birth, ledger.immigrated, ledger.death, ledger.emigrated)
    _find_successors(foster, ledger.sex, *life)
    return foster


@cached
def _find_successors(
    rows: Rows, sex: Rows, birth: Dates, immigrated: Dates, death: Dates, emigrated: Dates
) -> None:
    for place in range(len(rows)):
        parent = rows[place]
        for row in range(parent + 1, len(sex)):
            resident = max(birth[row], immigrated[row]) <= death[parent] < min(death[row], emigrated[row])
            if resident and sex[row] == sex[parent]:
                rows[place] = row
                break


def _year_of_death(interview: Interview, parent: Parent, rows: Rows, death: Dates) -> Dates:
    errors, ago = interview.errors, interview.date - death
    if errors.death_year_telescoping.enabled:
        earliest = np.minimum(death, interview.ledger.birth[rows])
        death = np.maximum(death + errors.death_year_telescoping.shortening * ago, earliest)
    year = np.floor(death)
    if (heaping := errors.death_year_heaping).enabled:
        # A year halfway between two multiples is split evenly between them.
        rounded = np.round((death - 0.5) / heaping.multiple) * heaping.multiple
        heaped = interview.uniform(f"death_year_heaping/{parent}", rows) < heaping.share
        year = np.where(heaped & (rounded < interview.date), rounded, year)
    if (unknown := errors.death_year_unknown).enabled:
        at_ten_years = _share(unknown, parent)
        odds = at_ten_years * unknown.odds_ratio ** (ago / 10 - 1)
        chance = odds / (odds + 1 - at_ten_years)
        year[interview.uniform(f"death_year_unknown/{parent}", rows) < chance] = np.nan
    return year
