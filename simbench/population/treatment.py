"""Starting and stopping ART."""

from __future__ import annotations

import numpy as np

from simbench.population.compiling import compiled, inlined
from simbench.population.deaths import reschedule_death
from simbench.population.draws import between, exponential, first_above, moment, uniform
from simbench.population.infection import advanced
from simbench.population.ledger import MALE
from simbench.population.records import FULL, NEVER, NOBODY, TICK, TREATED, UNTREATED, Record, World

TRIES = 50


@inlined
def start_weight(w: World, case: Record) -> float:
    """An untreated case's relative chance of starting."""
    weight = w.rules.advanced_priority if advanced(w, case, w.state.t) else 1.0
    return weight * (w.rules.child_access if w.state.t - case.birth < 15 else 1.0)


@compiled
def meet_coverage(w: World) -> None:
    """Start cases by weight until coverage is met. If it has fallen faster than dropout, stop some."""
    s = w.state
    wanted = w.trends[s.step].art * s.infected
    total = w.weights[1, s.swept - 1] if s.swept else 0.0
    for _ in range(TRIES * int(wanted - s.on_art + 0.5) if total > 0 else 0):
        case = w.cases[first_above(w.weights[1], 0, s.swept, total * uniform(s))]
        date = moment(s)
        if case.art_since == NEVER and case.death > date > case.infected:
            _start(w, case, date)
            s.on_art += case.death > s.next_t
            if s.on_art >= wanted - 0.5:
                return
    if w.trends[s.step].art < w.trends[max(s.step - 1, 0)].art:
        for _ in range(TRIES * int(s.on_art - wanted)):
            case = w.cases[between(s, 0, s.swept)]
            if s.on_art >= wanted + 1 and case.art_since < s.t and case.death > s.next_t:
                stop_art(w, case, moment(s))
                s.on_art -= 1


@inlined
def _start(w: World, case: Record, date: float) -> None:
    s = w.state
    if s.spells == len(w.spells):
        s.status = FULL
        return
    spell = w.spells[s.spells]
    spell.person, spell.start, spell.stop = case.row, date, NEVER
    case.spell = s.spells
    s.spells += 1
    case.art_since, case.art_until = date, date + max(exponential(s) * w.rules.art_years, TICK)
    if case.slot != NOBODY:
        w.adults[case.slot].hiv = TREATED
    reschedule_death(w, np.int64(case.row), date + max(_survival_on_art(w, case, date), TICK), date)


@inlined
def _survival_on_art(w: World, case: Record, date: float) -> float:
    """Death rates are level in each of the first two half-years, and from then on."""
    rates = w.rules.art_mortality[int(advanced(w, case, date))]
    hazard = exponential(w.state) / (w.rules.male_art_mortality if case.sex == MALE else 1.0)
    for half in range(2):
        if hazard < rates[half] / 2:
            return half / 2 + hazard / rates[half]
        hazard -= rates[half] / 2
    return 1 + hazard / max(rates[2], 1e-9)


@compiled
def stop_art(w: World, case: Record, date: float) -> None:
    """The untreated disease resumes from where it was, less some recovery."""
    w.spells[case.spell].stop = date
    left = max(case.aids_death - case.art_since, TICK) + min(date - case.art_since, w.rules.recovery_years)
    case.aids_death, case.art_since, case.art_until = date + left, NEVER, NEVER
    if case.slot != NOBODY:
        w.adults[case.slot].hiv = UNTREATED
    reschedule_death(w, np.int64(case.row), np.float64(case.aids_death), date)
