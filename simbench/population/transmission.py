"""Sexual transmission, from a source to the spouse or to an outside partner."""

from __future__ import annotations

import math

from simbench.population.adults import cohorts_aged, living_15_49, slots_born
from simbench.population.cases import next_case
from simbench.population.compiling import as_int, compiled, inlined, prefetch
from simbench.population.draws import between, moment, poisson, uniform
from simbench.population.infection import contacts, infect, infectiousness, total_weight
from simbench.population.ledger import SEXUAL
from simbench.population.mixing import YOUNGEST, note_infection, partner_age
from simbench.population.records import (
    CONTACT_AGES,
    INFECTED_15_49,
    INFECTIOUS,
    NOBODY,
    OFF_TARGET,
    UNINFECTED,
    Record,
    World,
)
from simbench.population.vertical import expose_nursling

TRIES = 100
LONGEST_NURSING = 7.0
"""Beyond the longest breastfeeding that the settings allow."""


@compiled
def spread(w: World) -> None:
    s, rules, now = w.state, w.rules, w.trends[w.state.step]
    if rules.steered:
        adults = living_15_49(w) if s.cases or now.prevalence else 0.0
        wanted = now.prevalence * adults
        _infect_until(w, wanted, s.cases)
        infected = w.stocks[s.step, INFECTED_15_49]
        if abs(infected - wanted) > rules.tolerance * adults + 3 * math.sqrt(wanted + 1):
            s.status, s.prevalence = OFF_TARGET, infected / max(adults, 1.0)
    elif s.step == rules.introduced:
        _infect_until(w, rules.initial_prevalence * living_15_49(w), as_int(0))
    else:
        _run_free(w, now.intensity * (s.next_t - s.t))


@compiled
def _infect_until(w: World, wanted: float, sources: int) -> None:
    """Make contacts from the first `sources` cases until enough adults are infected.

    Where there are none, or none can infect anyone, the infections come from outside.
    """
    for imported in (total_weight(w, INFECTIOUS, sources) == 0, True):
        for attempt in range(TRIES * int(wanted - w.stocks[w.state.step, INFECTED_15_49] + 0.5)):
            if imported:
                date = moment(w.state)
                _expose(w, _first_case(w, date), date, False)
            else:
                _contact(w, next_case(w, INFECTIOUS, 0, sources, attempt))
            if w.stocks[w.state.step, INFECTED_15_49] >= wanted - 0.5:
                return


@inlined
def _run_free(w: World, intensity: float) -> None:
    """Those infected in this step get their own round, so the step's length does not slow the epidemic."""
    s, first = w.state, as_int(0)
    while first < s.cases:
        last = s.cases
        weight = total_weight(w, INFECTIOUS, last) - total_weight(w, INFECTIOUS, first)
        for attempt in range(poisson(s, intensity * weight)):
            _contact(w, next_case(w, INFECTIOUS, first, last, attempt))
        first = last


@compiled
def _contact(w: World, source: Record) -> None:
    """Perhaps make one infectious contact."""
    s = w.state
    date = moment(s)
    if source.slot == NOBODY or not source.infected < date < source.death:
        return
    if uniform(s) * source.most_infectious > infectiousness(w, source, date, date):
        return
    spouse, outside = contacts(w, source)
    if uniform(s) * (spouse + outside) > spouse:
        _expose(w, _outside_partner(w, source, date), date, False)
    elif w.adults[source.slot].parted > date:
        _expose(w, as_int(w.adults[source.slot].spouse), date, True)


@inlined
def _expose(w: World, slot: int, date: float, by_spouse: bool) -> None:
    if slot != NOBODY and w.adults[slot].hiv == UNINFECTED and w.adults[slot].death > date:
        adult = w.adults[slot]
        nursing = adult.ready > date - LONGEST_NURSING
        prefetch(w.adults, adult.spouse)
        prefetch(w.people, adult.last_child if nursing else adult.row)
        infect(w, as_int(adult.row), date, as_int(SEXUAL))
        note_infection(w, w.people[adult.row].sex, date - adult.birth, by_spouse)
        if nursing:
            expose_nursling(w, as_int(adult.last_child), date)


@inlined
def _outside_partner(w: World, source: Record, date: float) -> int:
    s, rules = w.state, w.rules
    age = partner_age(w, source.sex, min(max(int(date - source.birth), YOUNGEST), CONTACT_AGES - 1))
    first, last = slots_born(w, 1 - source.sex, date - age)
    high_risk = uniform(s) < rules.high_risk_partner[int(source.high_risk)]
    for _ in range(TRIES if last > first else 0):
        slot = between(s, first, last)
        if (w.adults[slot].high_risk == high_risk) & (w.adults[slot].death > date):
            return slot
    return NOBODY


@inlined
def _first_case(w: World, date: float) -> int:
    """An adult drawn in proportion to outside contacts, or NOBODY."""
    s, sex = w.state, between(w.state, 0, 2)
    oldest, youngest = cohorts_aged(w, 15, 50)
    first, last = w.first_slot[sex, oldest], w.first_slot[sex, youngest]
    if first == last:
        return NOBODY
    slot = between(s, first, last)
    adult = w.adults[slot]
    contacts = w.rules.activity[int(adult.high_risk), sex, int(date - adult.birth)]
    return slot if uniform(s) < contacts else NOBODY
