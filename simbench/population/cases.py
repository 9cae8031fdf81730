"""The list of the infected: its half-yearly review, and drawing from it by weight."""

from __future__ import annotations

import numpy as np

from simbench.population.compiling import compiled, prefetch
from simbench.population.draws import uniform
from simbench.population.infection import total_weight, weigh_case
from simbench.population.records import World


@compiled
def review_cases(w: World) -> None:
    """Drop the dead and weigh the rest."""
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


@compiled
def pick_cases(w: World, kind: int, cases: tuple[int, int], count: int) -> None:
    """Begin `picks` with cases from a range, drawn by weight. The searches advance together, so that their
    waits for memory overlap."""
    s, totals = w.state, w.weights[kind]
    low, high = total_weight(w, kind, cases[0]), total_weight(w, kind, cases[1])
    for pick in range(count):
        s.picks[pick], s.sought[pick] = cases[0], low + (high - low) * uniform(s)
    span = cases[1] - cases[0]
    while span > 1:
        half = span >> 1
        for pick in range(count):
            s.picks[pick] += half * int(totals[np.uint64(s.picks[pick] + half - 1)] <= s.sought[pick])
        span -= half
    for pick in range(count):
        prefetch(w.cases, s.picks[pick])
