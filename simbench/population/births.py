"""Births: the schedule says how many each cohort of women has, and weights say who has them."""

from __future__ import annotations

from typing import Any

import numpy as np

from simbench.population.adults import age_of, cohorts_aged
from simbench.population.compiling import as_int, compiled, inlined, prefetch
from simbench.population.draws import between, exponential, quantile, uniform
from simbench.population.ledger import FEMALE, MALE, NOT_INFECTED
from simbench.population.records import (
    BLOCK,
    FULL,
    GESTATION,
    NEVER,
    NOBODY,
    RING,
    SHORTEST_INTERVAL,
    TREATED,
    UNINFECTED,
    UNTREATED,
    Record,
    World,
)
from simbench.population.unions import outside_father, propose_man
from simbench.population.vertical import expose_newborn
from simbench.scenario.rates import FERTILE_AGES

YOUNGEST_MOTHER, OLDEST_MOTHER = FERTILE_AGES[0] + 0.125, FERTILE_AGES[1] - 0.125
TRIES = 150


@compiled
def give_births(w: World) -> None:
    s = w.state
    count = _draw_births(w)
    if s.people + count > len(w.people):
        s.status = FULL
        return
    for first in range(0, count, BLOCK):
        size, row = min(BLOCK, count - first), s.people
        for birth in range(size):
            s.dates[birth] = s.t + (first + birth + uniform(s)) / count * (s.next_t - s.t)
        _choose_mothers(w, w.queue[first : first + size])
        for birth in range(size):
            if s.women[birth] == NOBODY:
                s.unplaced_births += 1
            else:
                _conceive(w, w.adults[s.women[birth]], np.float64(s.dates[birth]))
        for birth in range(size):
            if s.women[birth] != NOBODY:
                _deliver(w, row, s.women[birth])
                row += 1
    w.first_row[s.step + 1] = s.people


@inlined
def _draw_births(w: World) -> int:
    """Queue a Poisson number of births for each cohort, in random order."""
    s = w.state
    scale, middle = w.trends[s.step].tfr * (s.next_t - s.t), (s.t + s.next_t) / 2
    year, count, wait = s.step // w.rules.steps_per_year, 0, exponential(s)
    oldest, youngest = cohorts_aged(w, YOUNGEST_MOTHER, OLDEST_MOTHER)
    for cohort in range(oldest, youngest):
        position = 4 * age_of(cohort, middle)
        age = int(position)
        rate = w.fertility[year, age] + (position - age) * (
            w.fertility[year, age + 1] - w.fertility[year, age]
        )
        women = s.living[FEMALE, cohort % RING] - w.deaths[s.step, FEMALE, cohort % RING] / 2
        wait -= scale * rate * women
        while wait < 0 and count < len(w.queue):
            wait += exponential(s)
            place = between(s, 0, count + 1)
            w.queue[count] = w.queue[place]
            w.queue[place] = cohort
            count += 1
    return count


@inlined
def _weight(w: World, woman: Record, date: float) -> float:
    """Her chance of a birth, at most 255, before HIV."""
    union = 1.0 if woman.parted > date - GESTATION else w.rules.outside_fertility
    return np.float64(woman.fecundity) * union * ((woman.ready <= date) & (woman.death > date))


@inlined
def _age_group(age: float) -> int:
    return min(max(int(age * 0.2) - 3, 0), 6)


@inlined
def _choose_mothers(w: World, cohorts: Any) -> None:
    """For each birth, try random women of its cohort until one accepts it, by her weight."""
    s, waiting = w.state, len(cohorts)
    for birth in range(waiting):
        s.pending[birth] = birth
    for _ in range(TRIES):
        for place in range(waiting):
            birth = s.pending[place]
            s.women[birth] = between(
                s, w.first_slot[FEMALE, cohorts[birth]], w.first_slot[FEMALE, cohorts[birth] + 1]
            )
            prefetch(w.adults, s.women[birth])
        tried, waiting = waiting, 0
        for place in range(tried):
            birth = s.pending[place]
            woman, date = w.adults[s.women[birth]], np.float64(s.dates[birth])
            accepts = 255 * uniform(s) < _chance(w, woman, date)
            woman.ready = NEVER if accepts else woman.ready
            s.pending[waiting] = birth
            waiting += not accepts
        if waiting == 0:
            return
    for birth in s.pending[:waiting]:
        s.women[birth] = _any_mother(w, as_int(cohorts[birth]), np.float64(s.dates[birth]))
        if s.women[birth] != NOBODY:
            w.adults[s.women[birth]].ready = NEVER


@inlined
def _chance(w: World, woman: Record, date: float) -> float:
    return _weight(w, woman, date) * w.state.hiv_fertility[_age_group(date - woman.birth), woman.hiv]


@compiled
def _any_mother(w: World, cohort: int, date: float) -> int:
    """When a cohort has nobody ready, try nearby cohorts, then cut a rest short: the schedule comes first."""
    oldest, youngest = cohorts_aged(w, YOUNGEST_MOTHER, OLDEST_MOTHER)
    for reach, rested in ((4, True), (4, False), (20, False)):
        first = w.first_slot[FEMALE, max(cohort - reach, oldest)]
        last = w.first_slot[FEMALE, min(cohort + reach + 1, youngest)]
        for _ in range(TRIES):
            slot = between(w.state, first, last)
            woman = w.adults[slot]
            if rested:
                if 255 * uniform(w.state) < _chance(w, woman, date):
                    return slot
            elif (
                woman.death > date
                and woman.ready < NEVER
                and (
                    woman.last_child == NOBODY or w.people[woman.last_child].birth + SHORTEST_INTERVAL <= date
                )
            ):
                return slot
    return NOBODY


@inlined
def _conceive(w: World, mother: Record, date: float) -> None:
    """Begin a row from the mother's slot alone. `father` holds a man's slot until the delivery."""
    s = w.state
    child = w.people[s.people]
    child.birth, child.mother, child.elder = date, mother.row, mother.last_child
    child.born_in_union = mother.parted > date - GESTATION
    child.father = mother.spouse if child.born_in_union else propose_man(w, mother, date)
    prefetch(w.people, mother.row)
    prefetch(w.adults, child.father)
    mother.last_child = s.people
    mother.ready = date + SHORTEST_INTERVAL + w.trends[s.step].rest * quantile(w.rules.rest, uniform(s))
    s.people += 1


@inlined
def _deliver(w: World, row: int, slot: int) -> None:
    s, child, adult = w.state, w.people[row], w.adults[slot]
    mother, date = w.people[child.mother], np.float64(child.birth)
    if child.born_in_union:
        child.father = w.adults[child.father].row
    else:
        child.father = outside_father(w, adult, date, child.father)
    child.sex = MALE if uniform(s) < w.rules.male_share else FEMALE
    child.death = child.other_death = child.infected = NEVER
    child.slot = child.case = NOBODY
    child.route, child.pmtct, child.parity = NOT_INFECTED, False, 0
    child.group, child.frailty, child.mother_death = mother.group, adult.frailty, mother.death
    child.risk, child.stamina = _child_risk(w, child, mother), exponential(s)
    # A child is born where its mother is, and shares any move that she makes later in this step.
    abroad = mother.emigrated <= date
    child.immigrated = NEVER if abroad else mother.immigrated if mother.immigrated > date else -NEVER
    child.emigrated = NEVER if abroad else mother.emigrated
    mother.parity += 1
    if adult.hiv != UNINFECTED:
        expose_newborn(w, row)


@inlined
def _child_risk(w: World, child: Record, mother: Record) -> float:
    rules, age = w.rules, child.birth - mother.birth
    risk = rules.child_frailty[child.frailty] * rules.birth_order[mother.parity]
    risk *= rules.young_mother if age < 20 else rules.old_mother if age >= 35 else 1.0
    risk *= rules.hiv_exposed if mother.infected <= child.birth else 1.0
    return risk * (rules.group_risk if child.group else 1.0)


@compiled
def weigh_hiv_fertility(w: World) -> None:
    """Set the weights that give infected women the scenario's relative fertility.

    The ratio itself would not do, because women who have fewer births are more often ready for one.
    """
    s = w.state
    for group in range(7):
        oldest, youngest = cohorts_aged(w, 15 + 5 * group, 20 + 5 * group)
        for hiv in range(3):
            s.mean_weight[hiv, 0] = s.mean_weight[hiv, 1] = 0
        for slot in range(w.first_slot[FEMALE, oldest], w.first_slot[FEMALE, youngest]):
            woman = w.adults[slot]
            prefetch(w.adults, slot + 64)
            s.mean_weight[woman.hiv, 0] += _weight(w, woman, s.t)
            s.mean_weight[woman.hiv, 1] += woman.death > s.t
        usual = (s.mean_weight[UNINFECTED, 0] + 1) / (s.mean_weight[UNINFECTED, 1] + 1)
        s.hiv_fertility[group, UNINFECTED] = largest = 1.0
        for hiv in (UNTREATED, TREATED):
            # Five women of the usual weight steady the mean of a handful.
            mean = (s.mean_weight[hiv, 0] + 5 * usual) / (s.mean_weight[hiv, 1] + 5)
            s.hiv_fertility[group, hiv] = min(w.rules.hiv_fertility[hiv - 1, group] * usual / mean, 6.0)
            if s.mean_weight[hiv, 1] > 0:
                largest = max(largest, s.hiv_fertility[group, hiv])
        for hiv in range(3):
            s.hiv_fertility[group, hiv] /= largest
