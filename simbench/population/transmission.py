"""Sexual transmission, from a source to the spouse or to an outside partner."""

from __future__ import annotations

import math

import numpy as np

from simbench.population.adults import cohorts_aged, living_15_49, slots_born
from simbench.population.compiling import compiled, inlined
from simbench.population.draws import between, exponential, first_above, moment, uniform
from simbench.population.infection import infect
from simbench.population.ledger import SEXUAL
from simbench.population.records import NEVER, NOBODY, OFF_TARGET, UNINFECTED, Record, World
from simbench.population.vertical import ACUTE_YEARS, expose_nursling

LATE_YEARS = 1.0
PARTNER_QUANTILES = 64
TRIES = 100


@inlined
def _contacts(w: World, case: Record) -> tuple[float, float]:
    """Relative rates of contact with a spouse, if there is one, and with others."""
    age = int(w.state.t - case.birth)
    return w.rules.spouse_contacts[case.sex, age], w.rules.outside_contacts[
        int(case.high_risk), case.sex, age
    ]


@inlined
def source_weight(w: World, case: Record) -> float:
    """Infectiousness summed over the step, times contacts.

    Someone infected in the last step makes up here for the part of it that they missed, so the length
    of the step does not change how many they infect.
    """
    s, rules = w.state, w.rules
    start = np.float64(case.infected) if case.infected >= 2 * s.t - s.next_t else s.t
    span = s.next_t - start
    acute = min(max(case.infected + ACUTE_YEARS - start, 0.0), span)
    late = min(max(s.next_t - case.aids_death + LATE_YEARS, 0.0), span - acute)
    untreated = span + acute * (rules.acute - 1) + late * (rules.late - 1)
    spouse, outside = _contacts(w, case)
    return (untreated if case.art_since == NEVER else span * rules.art_infectiousness) * (spouse + outside)


@compiled
def spread(w: World) -> None:
    s, rules, now = w.state, w.rules, w.trends[w.state.step]
    total = w.weights[0, s.swept - 1] if s.swept else 0.0
    adults = living_15_49(w)
    if rules.steered:
        wanted = now.prevalence * adults
        for _ in range(TRIES * int(wanted - s.infected_15_49 + 0.5)):
            _contact(w, total)
            if s.infected_15_49 >= wanted - 0.5:
                break
        if abs(s.infected_15_49 - wanted) > rules.tolerance * adults + 3 * math.sqrt(wanted + 1):
            s.status, s.prevalence = OFF_TARGET, s.infected_15_49 / max(adults, 1.0)
    elif s.step == rules.introduced:
        for _ in range(int(TRIES * adults)):
            _contact(w, np.float64(0))
            if s.infected_15_49 >= rules.initial_prevalence * adults:
                break
    else:
        expected = now.intensity * total - exponential(s)
        while expected > 0:
            _contact(w, total)
            expected -= exponential(s)


@compiled
def _contact(w: World, total: float) -> None:
    """One infectious contact. With no source in the population, it comes from outside."""
    s = w.state
    date = moment(s)
    if total > 0:
        slot = _partner(w, w.cases[first_above(w.weights[0], 0, s.swept, total * uniform(s))], date)
    else:
        slot = _first_case(w, date)
    if slot != NOBODY:
        adult = w.adults[slot]
        if adult.hiv == UNINFECTED and adult.death > date:
            infect(w, np.int64(adult.row), date, np.int64(SEXUAL))
            expose_nursling(w, np.int64(adult.last_child), date)


@inlined
def _partner(w: World, source: Record, date: float) -> int:
    s, rules = w.state, w.rules
    if source.slot == NOBODY or source.death <= date:
        return NOBODY
    spouse, outside = _contacts(w, source)
    if uniform(s) * (spouse + outside) < spouse:
        adult = w.adults[source.slot]
        return adult.spouse if adult.parted > date else NOBODY
    ages = rules.partner_age[source.sex, int(s.t - source.birth)]
    place = between(s, 0, PARTNER_QUANTILES)
    age = ages[place] + uniform(s) * (ages[place + 1] - ages[place])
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
