"""The likeliest allowances, given how far real surveys of one country disagree after correction."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import pandas as pd

from simbench.appraisal.fitting import allowances
from simbench.appraisal.fitting.allowances import Allowance
from simbench.appraisal.fitting.trend import Model
from simbench.appraisal.measures import CHILD
from tools.appraisal.countries import Country

TRIED = {
    "table": (0.01, 0.03, 0.05, 0.08, 0.12),
    "figure": (0.01, 0.03, 0.05, 0.08),
    "bend": (0.05, 0.1, 0.15, 0.22),
}
"""`question` is assumed, since surveys that share an error agree."""
EVERY = "all"


def likeliest(countries: Sequence[Country], is_child: bool) -> dict[str, Allowance]:
    """For each country, those of the other countries; and under EVERY, those of them all."""
    shipped = allowances.CHILDREN if is_child else allowances.ADULTS
    grid = [
        shipped._replace(**dict(zip(TRIED, own, strict=True))) for own in itertools.product(*TRIED.values())
    ]
    evidence = pd.DataFrame(0.0, range(len(grid)), [country.iso3 for country in countries])
    for country in countries:
        fitted = country.corrected(allowances.CHILDREN, allowances.ADULTS).fitted
        if points := [point for _, point in fitted if (point.bias.series == CHILD) == is_child]:
            model = Model(points, country.biases.ensemble)
            evidence[country.iso3] = [model.fit(allowance).evidence for allowance in grid]
    total = evidence.sum(axis=1)
    best = {iso3: grid[int((total - own).argmax())] for iso3, own in evidence.items()}
    return {**best, EVERY: grid[int(total.argmax())]}


def as_table(children: Mapping[str, Allowance], adults: Mapping[str, Allowance]) -> pd.DataFrame:
    topics = {"children": children, "adults": adults}
    rows = [(topic, iso3, *sized) for topic, own in topics.items() for iso3, sized in own.items()]
    return pd.DataFrame(rows, columns=["topic", "left_out", *Allowance._fields])
