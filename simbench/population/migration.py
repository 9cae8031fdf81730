"""Migration. Immigrants come from families abroad that live on the same ledger, so they have real kin."""

from __future__ import annotations

from simbench.population.adults import age_of, cohorts_aged
from simbench.population.compiling import compiled, inlined
from simbench.population.draws import between, exponential, moment
from simbench.population.records import NEVER, NOBODY, Record, World

DEPENDENT_AGE = 15
MOVING_AGES = (DEPENDENT_AGE + 0.25, 65.0)
TRIES = 1000
REACH = 4
"""If a cohort has nobody abroad, an immigrant is sought this many quarter-year cohorts to either side."""


@compiled
def migrate(w: World) -> None:
    """Pick adults at random at the rates for their age. A pick counts only if it is a living resident,
    who then leaves, or stands for one arrival of the same age and sex."""
    s, now = w.state, w.trends[w.state.step]
    oldest, youngest = cohorts_aged(w, *MOVING_AGES)
    for arriving in (True, False):
        rate = (now.immigration if arriving else now.emigration) * (s.next_t - s.t)
        wait = exponential(s)
        for sex in range(2 if rate > 0 else 0):
            for cohort in range(oldest, youngest):
                first, last = w.first_slot[sex, cohort], w.first_slot[sex, cohort + 1]
                wait -= rate * w.rules.migration_ages[sex, int(age_of(cohort, s.t))] * (last - first)
                while wait < 0:
                    wait += exponential(s)
                    slot, date = between(s, first, last), moment(s)
                    if not _resident(w.people[w.adults[slot].row], date):
                        continue
                    if arriving:
                        slot = _find_abroad(w, sex, cohort, date)
                    if slot != NOBODY:
                        _move(w, w.adults[slot], date, arriving)


@inlined
def _resident(person: Record, date: float) -> bool:
    return person.immigrated < date < person.death and person.emigrated == NEVER


@inlined
def _abroad(person: Record, date: float) -> bool:
    """Emigrants do not return, so these are the people who have never been in the country."""
    return person.immigrated == NEVER and person.death > date


@inlined
def _find_abroad(w: World, sex: int, cohort: int, date: float) -> int:
    oldest, youngest = cohorts_aged(w, *MOVING_AGES)
    for reach in (0, REACH):
        first = w.first_slot[sex, max(cohort - reach, oldest)]
        last = w.first_slot[sex, min(cohort + reach + 1, youngest)]
        for _ in range(min(TRIES, 5 * (last - first))):
            slot = between(w.state, first, last)
            if _abroad(w.people[w.adults[slot].row], date):
                return slot
    w.state.unplaced_arrivals += 1
    return NOBODY


@inlined
def _move(w: World, adult: Record, date: float, arriving: bool) -> None:
    """Move an adult, and her young children who live where she does."""
    row, following = adult.row, adult.last_child
    while True:
        person = w.people[row]
        goes = row == adult.row or person.parity == 0  # a girl with a baby stays with it
        if goes and arriving and _abroad(person, date):
            person.immigrated = date
        elif goes and not arriving and _resident(person, date):
            person.emigrated = date
        if following == NOBODY or w.people[following].birth <= date - DEPENDENT_AGE:
            return
        row, following = following, w.people[following].elder
