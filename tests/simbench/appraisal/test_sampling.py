"""Sampling error from counts, against the spread of estimates from many samples."""

import io

import numpy as np
import pandas as pd
import pytest

from estimators.declaring.given import Given
from simbench.appraisal.figures import lead_figures
from simbench.appraisal.measures import log_hazard
from simbench.appraisal.tables import TABLES

SAMPLES = 300


def groups(first, count):
    return [f"{age}-{age + 4}" for age in range(first, first + 5 * count, 5)]


def alive_and_dead(random, first, shares):
    dead = random.binomial(1500, shares)
    return {"age_group": groups(first, len(shares)), "alive": 1500 - dead, "dead": dead}


def children(random):
    born = np.array([1140, 6300, 11020, 13330])
    counts = {"women": [5200, 4500, 3800, 3100], "ever_born": born, "dead": random.binomial(born, 0.1)}
    return {"age_group": groups(15, 4), **counts}


def adults(random):
    people = np.linspace(20_000, 2000, 9)
    return {
        "age": groups(15, 9),
        "population": people,
        "deaths": random.poisson(people * np.geomspace(0.002, 0.02, 9)),
    }


TABLE = {
    "siblings-alive": lambda random: alive_and_dead(random, 20, [0.03, 0.05, 0.07, 0.09, 0.12, 0.15]),
    "parents": lambda random: (
        alive_and_dead(random, 10, [0.08, 0.12, 0.17, 0.25]) | {"parent": "mother", "mean_age": 27}
    ),
    "children": children,
    "adult-deaths": adults,
    "preceding-births": lambda random: {"births": [3000], "dead": [random.binomial(3000, 0.1)]},
}


@pytest.mark.parametrize("name", TABLE)
def test_a_standard_error_is_the_spread_over_samples(name):
    """These deaths are independent, so the design effect is taken out. Half the error would fail."""
    kind, random = TABLES[name], np.random.default_rng(1)

    def figures(with_variances):
        table = Given(pd.DataFrame(TABLE[name](random)))
        found = lead_figures(kind, table, {"date": 2010.5}, with_variances)
        return [figure for figure in found if figure.measure in ("5q0", "45q15", "proportion_dead")]

    spread = log_hazard([[figure.value for figure in figures(False)] for _ in range(SAMPLES)]).std(axis=0)
    variance = np.mean([[figure.variance for figure in figures(True)] for _ in range(5)], axis=0)
    assert np.sqrt(variance / kind.design_effect) == pytest.approx(spread, rel=4 / np.sqrt(2 * SAMPLES))


def test_histories_without_clusters_have_about_the_error_that_clusters_give():
    """The example's clusters are alike. The tolerance is three errors of the ratio of two jackknifes."""
    kind = TABLES["siblings"]
    table = pd.read_csv(io.StringIO(kind.method.example_texts()[0]))
    clustered, plain = (lead_figures(kind, Given(own), {})[0] for own in (table, table.drop(columns="v021")))
    ratio = np.sqrt(plain.variance / kind.design_effect / clustered.variance)
    assert ratio == pytest.approx(1, abs=3 * np.sqrt(1 / (2 * 20) + 1 / (2 * 50)))
