"""Which children a mother leaves out or adds, each at the rate that is set."""

from functools import cache

import numpy as np
import pytest

from simbench.population.ledger import FEMALE, UNKNOWN
from simbench.surveys.omission import counted_stillbirths, omitted
from tests.simbench.surveys.helpers import assert_rate, interview, ledger_of

DATE, CHILDREN = 2020.0, 600_000
HIGH, LOW, FALL = 0.2, 0.05, 2000


@cache
def children():
    """Born evenly over 40 years. 5q0 falls from HIGH to LOW in one year, and half the deaths are neonatal."""
    rng = np.random.default_rng(1)
    birth = np.sort(rng.uniform(DATE - 40, DATE, CHILDREN))
    dies = rng.random(CHILDREN) < np.where(birth < FALL, HIGH, LOW)
    death = np.where(dies, birth + rng.choice([0.01, 0.2], CHILDREN), np.inf)
    death[death > DATE] = np.inf
    sex, mother = rng.integers(0, 2, CHILDREN), np.full(CHILDREN, UNKNOWN)
    return ledger_of(birth, DATE - 40, DATE, death=death, sex=sex, mother=mother)


class Dead:
    def __init__(self, kind="census", **errors):
        ledger = children()
        left_out, dead = (
            omitted(interview(ledger, kind=kind, **errors), np.arange(CHILDREN)),
            ledger.death < DATE,
        )
        assert not left_out[~dead].any()
        self.left_out, self.daughter = left_out[dead], ledger.sex[dead] == FEMALE
        self.born, self.ago = DATE - ledger.birth[dead], DATE - ledger.death[dead]
        self.neonatal = self.born - self.ago < 0.1


def omitting(**settings):
    return Dead(omitted_child_deaths={"share": 0.2, "odds_ratio": 1.0, "neonatal_ratio": 1.0} | settings)


def test_the_loss_with_recall_stops_where_it_levels_off():
    dead = omitting(odds_ratio=4.0, levels_off=15.0)
    assert_rate(dead.left_out[dead.ago > 15], 2 / 3)
    rising = dead.ago < 15
    assert_rate(dead.left_out[rising], 1 / (1 + 4 / 4 ** (dead.ago[rising] / 10)))


@pytest.mark.parametrize("trait", ["daughter", "neonatal"])
def test_a_ratio_multiplies_the_odds_of_those_children_alone(trait):
    dead = omitting(**{f"{trait}_ratio": 4.0})
    assert_rate(dead.left_out[getattr(dead, trait)], 0.5)
    assert_rate(dead.left_out[~getattr(dead, trait)], 0.2)


def test_more_is_omitted_where_deaths_are_rare():
    """At twice and at half the usual level, the odds of 1 to 4 are halved and doubled."""
    dead = omitting(by_level=1.0)
    assert_rate(dead.left_out[dead.ago > DATE - FALL + 1], 1 / 9)
    assert_rate(dead.left_out[dead.ago < DATE - FALL - 1], 1 / 3)


def test_only_a_sample_omits_the_dead_among_recent_births():
    sample, census = (Dead(kind, omitted_recent_deaths={"share": 0.3}) for kind in ("sample", "census"))
    assert_rate(sample.left_out[sample.born < 5], 0.3)
    assert not sample.left_out[sample.born >= 5].any() and not census.left_out.any()


def test_stillbirths_follow_neonatal_mortality():
    ledger, error = children(), {"stillbirths": 0.0, "per_neonatal_death": 0.8, "share": 0.5}
    places, _ = counted_stillbirths(interview(ledger, stillbirths_counted=error), np.arange(CHILDREN))
    followed = np.isin(np.arange(CHILDREN), places)
    assert_rate(followed[ledger.birth < FALL - 2], 0.4 * HIGH / 2)
    assert_rate(followed[(ledger.birth > FALL) & (ledger.birth < DATE - 2)], 0.4 * LOW / 2)
