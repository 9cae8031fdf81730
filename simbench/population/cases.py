"""The list of the infected: its half-yearly review, and drawing from it by weight."""

from __future__ import annotations

from simbench.population.compiling import as_int, compiled, inlined, prefetch
from simbench.population.draws import uniform
from simbench.population.infection import total_weight, weigh_case
from simbench.population.records import ELIGIBLE, PICKS, Record, World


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
def pick_cases(w: World, kind: int, first: int, last: int) -> None:
    """Fill `picks` with cases from a range, drawn by weight. The searches advance together, so that their
    waits for memory overlap."""
    s, totals = w.state, w.weights[kind]
    low, high = total_weight(w, kind, first), total_weight(w, kind, last)
    for pick in range(PICKS):
        s.picks[pick], s.sought[pick] = first, low + (high - low) * uniform(s)
    span = last - first
    while span > 1:
        half = span >> 1
        for pick in range(PICKS):
            s.picks[pick] += half * int(totals[s.picks[pick] + half - 1] <= s.sought[pick])
        span -= half
    for pick in range(PICKS):
        case = w.cases[s.picks[pick]]
        prefetch(w.adults, case.slot)
        if kind == ELIGIBLE:
            prefetch(w.people, case.row)


@inlined
def next_case(w: World, kind: int, first: int, last: int, attempt: int) -> Record:
    """The case for the next of a run of attempts, counted from 0."""
    if attempt % PICKS == 0:
        pick_cases(w, as_int(kind), as_int(first), last)
    return w.cases[w.state.picks[attempt % PICKS]]
