"""The half-yearly pass over the infected: it drops the dead and weighs the rest."""

from __future__ import annotations

from simbench.population.compiling import compiled, prefetch
from simbench.population.infection import weigh_case
from simbench.population.records import World


@compiled
def review_cases(w: World) -> None:
    s, index = w.state, 0
    while index < s.cases:
        case = w.cases[index]
        if case.death > s.t:
            weigh_case(w, index)
            index += 1
            prefetch(w.cases, index + 32)
        else:
            s.cases -= 1
            w.cases[index] = w.cases[s.cases]
            w.people[case.row].case = index
