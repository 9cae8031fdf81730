"""How much the sizes must vary, between countries and between surveys, to scatter as real surveys do."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from simbench.scenario.reporting.distribution import Size
from tools.scoreboard import children, fit, parents, siblings
from tools.scoreboard.evidence import HEAPING
from tools.scoreboard.expected import Expected
from tools.scoreboard.gaps import Evidence
from tools.validation import SEED

DRAWS = 100
DEVIATIONS = (0.1, 0.2, 0.3, 0.45, 0.6)
"""Those tried for each part, on the probit scale. With more, the draws pile up at none and at all."""
QUANTILES = np.array([0.05, 0.25, 0.75, 0.95])


class Topic(NamedTuple):
    checks: tuple[str, ...]
    keys: tuple[str, ...]
    """The shares that take the topic's two deviations. The checks cannot tell their spreads apart."""


TOPICS = (
    Topic(
        (
            children.OVERLAP,
            children.OVERLAP_HIV,
            children.OVERLAP_OTHERS,
            children.SINGLE_YEARS,
            children.REGISTERED["direct"],
        ),
        ("omitted_child_deaths.share", "omitted_recent_deaths.share", "stillbirths_counted.share"),
    ),
    Topic((siblings.OVERLAP, siblings.OVERLAP_HIV, siblings.ADJUSTED), ("omitted_siblings.dead",)),
    Topic(
        (*parents.REGISTERED.values(), *parents.COHORTS.values(), parents.ADJUSTED),
        ("adoption.share", "absent_fathers.reported_dead", "miscoded_parents.share"),
    ),
    Topic((parents.BY_SEX,), ("omitted_parent_deaths.sons",)),
    Topic((HEAPING,), ("age_heaping.share",)),
)


def drawn_gaps(
    evidence: Evidence, expected: Expected, means: pd.DataFrame, sizes: Mapping[str, Size]
) -> Floats:
    """Each gap in many worlds, with its sampling error. `means` replaces typical sizes, by country.

    Every call draws the same numbers, so that two spreads differ by little chance.
    """
    generator, figures = np.random.default_rng(SEED), pd.DataFrame(evidence.figures)
    country, survey = (figures.groupby(key).ngroup().to_numpy() for key in ("iso3", ["iso3", "survey"]))
    sizes = {key: size for key, size in sizes.items() if not isinstance(size.typical, Mapping)}
    centres = {
        key: means[key][figures["iso3"]].to_numpy() if key in means else size.typical
        for key, size in sizes.items()
    }
    worlds = []
    for _ in range(DRAWS):
        own = {
            key: size.value(
                centres[key], *(generator.normal(size=part.max() + 1)[part] for part in (country, survey))
            )
            for key, size in sizes.items()
        }
        sampling = evidence.table["se"].to_numpy() * generator.normal(size=len(evidence.table))
        worlds.append(evidence.foreseen(expected(own), expected.truths) + sampling)
    return np.array(worlds)


def widest_that_fits(losses: pd.DataFrame) -> tuple[float, float]:
    """The widest pair of deviations whose loss is within one standard error of the least.

    `losses` has a row for each country and a column for each pair. So thin evidence gives a wide spread.
    """
    excess = losses.sub(losses[losses.sum().idxmin()], axis=0)
    fitting = excess.columns[excess.mean() <= excess.sem()]
    return max(fitting, key=lambda pair: (np.prod(pair), -excess[pair].mean()))


def fit_topic(
    topic: Topic, evidence: Evidence, expected: Expected, means: pd.DataFrame, sizes: Mapping[str, Size]
) -> tuple[tuple[float, float], pd.Series]:
    """The two deviations, and whether each gap is inside the 90% range chosen without its country."""
    used = (evidence.table["check"].isin(topic.checks) & evidence.table["se"].notna()).to_numpy()
    questions = {evidence.figures[place].question for place in evidence.matrix[used].indices}
    table, expected = evidence.table[used], expected.of(questions)
    real, weight = table["real"].to_numpy(), fit.weights(table) / fit.scales(table)
    losses, inside = {}, {}
    for pair in product(DEVIATIONS, repeat=2):
        tried = {key: sizes[key]._replace(country=pair[0], survey=pair[1]) for key in topic.keys}
        above = real - np.nanquantile(
            drawn_gaps(evidence, expected, means, {**sizes, **tried})[:, used], QUANTILES, 0
        )
        pinball = (above * (QUANTILES[:, None] - (above < 0))).sum(axis=0)
        losses[pair] = pd.Series(weight * pinball).groupby(table["iso3"].to_numpy()).sum()
        inside[pair] = (above[0] >= 0) & (above[-1] <= 0)
    by_country, fold = pd.DataFrame(losses), fit.folds(evidence.table["iso3"])[used]
    covered = pd.Series(np.nan, table.index)
    for number in fold.unique():
        out = (fold == number).to_numpy()
        covered[out] = 1.0 * inside[widest_that_fits(by_country.drop(table["iso3"][out].unique()))][out]
    return widest_that_fits(by_country), covered


def fit_all(
    evidence: Evidence, expected: Expected, means: pd.DataFrame, sizes: Mapping[str, Size]
) -> tuple[pd.DataFrame, pd.Series]:
    """The deviations of each size that has a topic, and `fit_topic`'s coverage of every gap that it used."""
    found = {topic: fit_topic(topic, evidence, expected, means, sizes) for topic in TOPICS}
    pairs = {key: pair for topic, (pair, _) in found.items() for key in topic.keys}
    deviations = pd.DataFrame.from_dict(pairs, "index", columns=["country", "survey"])
    return deviations, pd.concat([covered for _, covered in found.values()])
