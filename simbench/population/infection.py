"""Becoming infected, and survival without treatment."""

from __future__ import annotations

import numpy as np

from simbench.population.compiling import compiled, inlined
from simbench.population.deaths import reschedule_death
from simbench.population.draws import exponential, quantile, uniform
from simbench.population.ledger import PERINATAL, SEXUAL
from simbench.population.records import NEVER, NOBODY, TICK, UNTREATED, Record, World
from simbench.scenario.hiv import OLDEST_AGE_EFFECT


@compiled
def infect(w: World, row: int, date: float, route: int) -> None:
    s, person = w.state, w.people[row]
    person.infected, person.route, person.case = date, route, s.cases
    case = w.cases[s.cases]
    s.cases += 1
    case.row, case.slot, case.birth, case.sex = row, person.slot, person.birth, person.sex
    case.infected, case.art_since, case.art_until, case.high_risk = date, NEVER, NEVER, False
    age = date - person.birth
    years = _adult_survival(w, age) if route == SEXUAL else _child_survival(w, age, route)
    case.aids_death = date + max(years, TICK)
    if person.slot != NOBODY:
        w.adults[person.slot].hiv = UNTREATED
        case.high_risk = w.adults[person.slot].high_risk
    reschedule_death(w, row, np.float64(case.aids_death), date)
    count_case(w, case)


@inlined
def count_case(w: World, case: Record) -> None:
    """Add a case to the numbers infected at the end of the step."""
    s = w.state
    alive, age = case.death > s.next_t, s.next_t - case.birth
    s.infected += alive
    s.infected_15_49 += alive & (age >= 15) & (age < 50)


@inlined
def advanced(w: World, case: Record, date: float) -> bool:
    """Time left to live stands in for the CD4 count."""
    return case.aids_death - date < w.rules.advanced_years


@inlined
def _adult_survival(w: World, age: float) -> float:
    scale = w.rules.survival_scale - w.rules.survival_per_year * min(age, OLDEST_AGE_EFFECT)
    return scale * exponential(w.state) ** (1 / w.rules.survival_shape)


@inlined
def _child_survival(w: World, age: float, route: int) -> float:
    s = w.state
    timing = 0 if route == PERINATAL else 1 + min(int(2 * age), 2)
    protected = uniform(s) < w.trends[s.step].cotrimoxazole
    surviving = uniform(s) ** (1 / w.rules.cotrimoxazole_risk if protected else 1.0)
    return quantile(w.rules.child_survival[timing], min(1 - surviving, 1 - 1e-12))
