"""Unions, and the choice of a child's father."""

from __future__ import annotations

from simbench.population.adults import age_of, cohorts_aged, slots_born
from simbench.population.compiling import compiled, inlined, prefetch
from simbench.population.draws import between, exponential, moment, quantile, uniform
from simbench.population.ledger import FEMALE, MALE
from simbench.population.records import BLOCK, GESTATION, NO_MEN, NOBODY, Record, World

YOUNGEST_MAN = 16.0
GAPS_TRIED, MEN_TRIED = 3, 8


@compiled
def form_unions(w: World) -> None:
    """Offer a union to women at random, at the rate for their age. Only the living and single can accept."""
    s = w.state
    rate = w.trends[s.step].formation * (s.next_t - s.t)
    wait, offers = exponential(s), 0
    oldest, youngest = cohorts_aged(w, 14, 60)
    for cohort in range(oldest, youngest):
        first, last = w.first_slot[FEMALE, cohort], w.first_slot[FEMALE, cohort + 1]
        wait -= rate * w.rules.union_ages[int(age_of(cohort, s.t))] * (last - first)
        while wait < 0 and offers < len(w.queue):
            wait += exponential(s)
            w.queue[offers] = between(s, first, last)
            offers += 1
    for first in range(0, offers, BLOCK):
        size = 0
        for offer in range(first, min(first + BLOCK, offers)):
            s.women[size], s.dates[size] = w.queue[offer], moment(s)
            prefetch(w.adults, w.queue[min(offer + 16, offers - 1)])
            size += _single(w.adults[s.women[size]], s.dates[size])
        for place in range(size):
            s.men[place] = propose_man(w, w.adults[s.women[place]], s.dates[place])
            prefetch(w.adults, s.men[place])
            prefetch(w.adults, s.men[place] + 2)
        for place in range(size):
            if _single(w.adults[s.women[place]], s.dates[place]):
                _find_husband(w, s.women[place], s.men[place], s.dates[place])


@inlined
def _single(adult: Record, date: float) -> bool:
    return (adult.parted <= date) & (adult.death > date)


@inlined
def _find_husband(w: World, slot: int, proposed: int, date: float) -> None:
    """The next few men by age are tried too, so that the gap is not drawn down to where most are single."""
    wife = w.adults[slot]
    for gap in range(GAPS_TRIED):
        first = propose_man(w, wife, date) if gap else proposed
        for man in range(
            first, min(first + MEN_TRIED, w.state.next_slot[MALE]) if first != NOBODY else first
        ):
            husband = w.adults[man]
            if husband.birth > min(w.adults[first].birth + 1, date - YOUNGEST_MAN):
                break
            if _single(husband, date):
                wife.spouse, husband.spouse = man, slot
                schedule_parting(w, wife, husband, date)
                return


@inlined
def schedule_parting(w: World, one: Record, other: Record, date: float) -> None:
    """Separation has a constant rate, so it can be drawn afresh whenever either death is revised."""
    separation = date + exponential(w.state) * w.rules.union_years
    one.parted = min(separation, min(one.death, other.death))
    other.parted = one.parted


@inlined
def propose_man(w: World, woman: Record, date: float) -> int:
    """A man of a likely age, dead or alive, or NOBODY."""
    birth = woman.birth - quantile(w.rules.age_gap, uniform(w.state))
    first, last = slots_born(w, MALE, birth)
    return NOBODY if first == last or birth > date - YOUNGEST_MAN - 0.25 else between(w.state, first, last)


@inlined
def outside_father(w: World, mother: Record, date: float, man: int) -> int:
    """The row of a man who was alive at the conception, starting from a proposed one."""
    for _ in range(200):
        if man != NOBODY and w.adults[man].death > date - GESTATION:
            return w.adults[man].row
        man = propose_man(w, mother, date)
    return _youngest_man(w, date)


@compiled
def _youngest_man(w: World, date: float) -> int:
    """The last resort of a tiny population."""
    for man in range(w.state.next_slot[MALE] - 1, w.first_slot[MALE, 0] - 1, -1):
        if w.adults[man].death > date - GESTATION and w.adults[man].birth < date - YOUNGEST_MAN:
            return w.adults[man].row
    w.state.status = NO_MEN
    return NOBODY
