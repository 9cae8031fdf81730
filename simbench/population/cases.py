"""The one pass over the infected in each step: it drops the dead, counts the rest and weighs them."""

from __future__ import annotations

import numpy as np

from simbench.population.compiling import compiled
from simbench.population.infection import count_case
from simbench.population.records import NEVER, World
from simbench.population.transmission import source_weight
from simbench.population.treatment import start_weight, stop_art


@compiled
def review_cases(w: World) -> None:
    s = w.state
    s.infected = s.infected_15_49 = s.on_art = 0
    index, infectious, starting = 0, 0.0, 0.0
    while index < s.cases:
        case = w.cases[index]
        if case.death <= s.t:
            s.cases -= 1
            w.cases[index] = w.cases[s.cases]
            w.people[case.row].case = index
            continue
        infectious += source_weight(w, case)
        starting += start_weight(w, case) * (case.art_since == NEVER)
        w.weights[0, index], w.weights[1, index] = infectious, starting
        if case.art_until < min(s.next_t, case.death):
            stop_art(w, case, np.float64(case.art_until))
        count_case(w, case)
        s.on_art += (case.art_since < NEVER) & (case.death > s.next_t)
        index += 1
    s.swept = s.cases
