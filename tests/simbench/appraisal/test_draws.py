"""What the ensemble's members are drawn from."""

import numpy as np
import pytest
from scipy.special import ndtri

from simbench.appraisal.reading.stated import COMPLETENESS, stated_errors
from simbench.appraisal.simulating import errors
from simbench.appraisal.simulating.hypercube import LEADING, Hypercube
from simbench.scenario.load import load_scenario
from simbench.scenario.reporting import sizes


def test_unknowns_are_spread_evenly_and_are_not_correlated():
    """Random draws would correlate by about 0.1. Among as many of Sobol's, 25 pairs pass 0.5."""
    draws = np.array(
        [[point.random() for _ in range(128)] for point in Hypercube(96, seed=1, head=24).points()]
    )
    assert draws.mean(axis=0) == pytest.approx(0.5)
    assert draws[:24].mean(axis=0) == pytest.approx(0.5)
    correlations = np.corrcoef(ndtri(draws).T) - np.eye(128)
    assert np.abs(correlations).max() < 0.5
    assert np.sqrt(np.mean(correlations[:LEADING] ** 2)) < 0.05


def drawn(overrides, surveys=("first", "second"), members=200):
    scenario, known = stated_errors(load_scenario("neutral", overrides), overrides)
    points = Hypercube(members, seed=1).points()
    return [errors.of_surveys(scenario.reporting, known, surveys, point) for point in points]


def test_two_surveys_share_the_countrys_part_of_an_error_and_no_more():
    size = sizes.SIZES["omitted_siblings.dead"]
    shares = [[own.omitted_siblings.dead for own in member.values()] for member in drawn({})]
    shared = size.country**2 / (size.country**2 + size.survey**2)
    assert np.corrcoef(ndtri(shares).T)[0, 1] == pytest.approx(shared, abs=3 * (1 - shared**2) / np.sqrt(200))


@pytest.mark.parametrize(
    "overrides",
    [
        {f"reporting.{COMPLETENESS}": 0.6},
        {"reporting": {"death_registration": {"completeness": {"2000": 0.6}}}},
    ],
)
def test_a_stated_size_is_not_drawn(overrides):
    members = [member["first"] for member in drawn(overrides, members=16)]
    assert {own.death_registration.completeness.values for own in members} == {(0.6,)}
    assert len({own.adoption.share for own in members}) > 1


def test_to_state_a_size_is_to_say_that_the_error_is_made():
    overrides = {f"reporting.{COMPLETENESS}": 0.6}
    assert stated_errors(load_scenario("stable", overrides), overrides)[
        0
    ].reporting.death_registration.enabled


def test_a_long_table_of_years_does_not_exhaust_the_draws():
    yearly = {str(year): 0.05 for year in range(1900, 2020)}
    scenario = load_scenario("neutral", {"reporting.census_undercount.missed": yearly})
    [own, *_] = (errors.of_surveys(scenario.reporting, (), "ab", p) for p in Hypercube(16, seed=1).points())
    assert len(set(own["b"].census_undercount.missed.values)) > 1
