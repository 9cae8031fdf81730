"""Who has a birth: women of its cohort are tried at random until one accepts it, by her weight."""

from __future__ import annotations

from typing import Any

from simbench.population.adults import age_of, cohorts_aged
from simbench.population.compiling import compiled, inlined, prefetch
from simbench.population.draws import candidate
from simbench.population.ledger import FEMALE
from simbench.population.records import (
    ADVANCED,
    GESTATION,
    NOBODY,
    SHORTEST_INTERVAL,
    TREATED,
    UNINFECTED,
    UNTREATED,
    Record,
    World,
)
from simbench.scenario.rates import FERTILE_AGES

YOUNGEST_MOTHER, OLDEST_MOTHER = FERTILE_AGES[0] + 0.125, FERTILE_AGES[1] - 0.125
ROUNDS, TRIES = 40, 150
MOST_WEIGHED = 40_000
"""Women of an age group who are enough to tell its mean weights."""


@inlined
def _weight(w: World, woman: Record, date: float) -> float:
    """Her chance of a birth before HIV. It has no branches, which the processor could not predict."""
    able = (woman.ready <= date) & (woman.death > date)
    return int(able) * int(woman.fecundity) * w.rules.union_fertility[int(woman.parted > date - GESTATION)]


@inlined
def _chance(w: World, woman: Record, search: Record) -> float:
    return _weight(w, woman, search.date) * w.state.hiv_fertility[search.kind, woman.hiv]


@inlined
def propose_mothers(w: World, cohorts: Any) -> None:
    """Search for a block of births together. `confirm_mother` deals with the few that this leaves wrong."""
    s, waiting = w.state, len(cohorts)
    for birth in range(waiting):
        search, cohort = w.searches[birth], cohorts[birth]
        search.first, search.last = w.first_slot[FEMALE, cohort], w.first_slot[FEMALE, cohort + 1]
        search.kind = min(max(int(age_of(cohort, search.date) * 0.2) - 3, 0), 6)
        s.pending[birth] = birth
        _try_another(w, search)
    for _ in range(ROUNDS):
        tried, waiting = waiting, 0
        for place in range(tried):
            birth = s.pending[place]
            search = w.searches[birth]
            s.pending[waiting] = birth
            waiting += search.draw >= _chance(w, w.adults[search.slot], search)
        for place in range(waiting):
            _try_another(w, w.searches[s.pending[place]])


@inlined
def _try_another(w: World, search: Record) -> None:
    search.slot, search.draw = candidate(w.state, search.first, search.last)
    prefetch(w.adults, search.slot)


@inlined
def confirm_mother(w: World, search: Record, cohort: int) -> None:
    """The woman proposed may have refused, or have just taken an earlier birth of the block."""
    if search.draw >= _chance(w, w.adults[search.slot], search):
        search.slot = _any_mother(w, search, cohort)


@compiled
def _any_mother(w: World, search: Record, cohort: int) -> int:
    """When a cohort has nobody ready, try nearby cohorts, then cut a rest short: the schedule comes first."""
    oldest, youngest = cohorts_aged(w, YOUNGEST_MOTHER, OLDEST_MOTHER)
    for reach, rested in ((0, True), (4, True), (4, False), (20, False)):
        first = w.first_slot[FEMALE, max(cohort - reach, oldest)]
        last = w.first_slot[FEMALE, min(cohort + reach + 1, youngest)]
        for _ in range(TRIES):
            slot, draw = candidate(w.state, first, last)
            woman = w.adults[slot]
            if draw < _chance(w, woman, search) if rested else _could_bear(w, woman, search.date):
                return slot
    return NOBODY


@inlined
def _could_bear(w: World, woman: Record, date: float) -> bool:
    return woman.death > date and (
        woman.last_child == NOBODY or w.people[woman.last_child].birth + SHORTEST_INTERVAL <= date
    )


@compiled
def weigh_hiv_fertility(w: World) -> None:
    """Set the weights that give infected women the scenario's relative fertility.

    The ratio itself would not do, because women who have fewer births are more often ready for one.
    """
    s, rules = w.state, w.rules
    for group in range(7):
        weights, women = _total_weights(w, group)
        usual = (weights[UNINFECTED] + 1 / 255) / (women[UNINFECTED] + 1)
        advanced_share = women[ADVANCED] / max(women[UNTREATED] + women[ADVANCED], 1.0)
        early = rules.hiv_fertility[0, group] / (1 + advanced_share * (rules.advanced_fertility - 1))
        s.hiv_fertility[group, UNINFECTED] = largest = 1.0
        for hiv, ratio in (
            (UNTREATED, early),
            (ADVANCED, early * rules.advanced_fertility),
            (TREATED, rules.hiv_fertility[1, group]),
        ):
            # Five women of the usual weight steady the mean of a handful.
            mean = (weights[hiv] + 5 * usual) / (women[hiv] + 5)
            s.hiv_fertility[group, hiv] = min(ratio * usual / mean, 6.0)
            if women[hiv] > 0:
                largest = max(largest, s.hiv_fertility[group, hiv])
        for hiv in range(4):
            s.hiv_fertility[group, hiv] /= largest


@inlined
def _total_weights(w: World, group: int) -> tuple[Any, Any]:
    """By HIV state, the weight and the number of an age group's women, or of an even sample.

    Only those who live to the middle of the half-year count: none become ADVANCED in it, and many die.
    """
    s = w.state
    oldest, youngest = cohorts_aged(w, 15 + 5 * group, 20 + 5 * group)
    first, last = w.first_slot[FEMALE, oldest], w.first_slot[FEMALE, youngest]
    stride = 1 + (last - first) // MOST_WEIGHED
    weights, women = s.weighed[0], s.weighed[1]
    for hiv in range(4):
        weights[hiv] = women[hiv] = 0
    for slot in range(first, last, stride):
        woman = w.adults[slot]
        prefetch(w.adults, slot + 64 * stride)
        counts = woman.death > s.t + 0.25
        weights[woman.hiv] += counts * _weight(w, woman, s.t)
        women[woman.hiv] += counts
    return weights, women
