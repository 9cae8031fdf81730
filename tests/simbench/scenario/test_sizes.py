"""The table of typical reporting errors, and draws from it."""

import numpy as np
import pytest
from scipy.stats import norm

from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.reporting import Reporting, sizes
from simbench.scenario.reporting.distribution import ASSUMED

COUNTRIES = 3000
SCALES = {"probit": norm.ppf, "log": np.log, "plain": np.asarray}
SINGLE = [key for key, size in sizes.SIZES.items() if not isinstance(size.typical, dict)]


@pytest.fixture(scope="module")
def drawn():
    """For each key, the sizes in two surveys of each country."""
    generator = np.random.default_rng(1)
    countries = [sizes.draw_country(generator) for _ in range(COUNTRIES)]
    pairs = [[sizes.draw(generator, country=country) for _ in range(2)] for country in countries]
    return {
        key: np.array([[survey[f"reporting.{key}"] for survey in pair] for pair in pairs]) for key in SINGLE
    }


def is_near(values, expected):
    return abs(values.mean() - expected) <= 4 * values.std() / np.sqrt(len(values)) + 1e-12


def test_only_the_errors_of_particular_surveys_are_left_off():
    off = set(Reporting.model_fields) - set(sizes.typical().enabled_kinds())
    assert off == {"event_calendar", "non_residents", "miscounted_children", "hiv_figures"}


def test_a_size_has_a_source_unless_it_is_assumed():
    assert all(bool(size.source) == (size.basis != ASSUMED) for size in sizes.SIZES.values())


@pytest.mark.parametrize("key", SINGLE)
def test_draws_average_the_typical_size(drawn, key):
    assert is_near(drawn[key][:, 0], sizes.SIZES[key].typical)


def test_draws_whose_median_is_the_typical_size_would_be_noticed():
    size = sizes.SIZES["omitted_child_deaths.share"]
    deviates = np.random.default_rng(1).normal(0, np.hypot(size.country, size.survey), COUNTRIES)
    assert not is_near(norm.cdf(norm.ppf(size.typical) + deviates), size.typical)


@pytest.mark.parametrize("key", SINGLE)
def test_two_surveys_share_their_countrys_part_and_differ_by_their_own(drawn, key):
    size = sizes.SIZES[key]
    values = SCALES[size.scale](drawn[key])
    first, second = (values - values.mean()).T
    assert is_near(first * second, size.country**2)
    assert is_near((first - second) ** 2 / 2, size.survey**2)


def test_draws_average_a_scenarios_own_size():
    generator, own = np.random.default_rng(1), Reporting(adoption={"enabled": True, "share": 0.1})
    assert is_near(
        np.array([sizes.draw(generator, own)["reporting.adoption.share"] for _ in range(500)]), 0.1
    )


def test_a_known_size_is_kept_and_leaves_the_other_draws_alone():
    own = Reporting(death_registration={"enabled": True, "completeness": {"2000": 0.7, "2010": 0.9}})
    key = "death_registration.completeness"
    free, fixed = (sizes.draw(np.random.default_rng(1), own, known=known) for known in ((), [key]))
    assert fixed.pop(f"reporting.{key}") == {"2000": 0.7, "2010": 0.9} != free.pop(f"reporting.{key}")
    assert fixed == free


def test_a_form_that_a_scenario_leaves_off_is_not_drawn():
    older = Reporting(omitted_siblings={"enabled": True}, omitted_child_deaths={"enabled": True})
    drawn = sizes.draw(np.random.default_rng(1), older)
    keys = ("omitted_siblings.aids_ratio", "omitted_siblings.levels_off", "omitted_child_deaths.by_level")
    assert [drawn[f"reporting.{key}"] for key in keys] == [1, 100, 0]


def test_two_censuses_differ_in_coverage_in_either_direction():
    generator = np.random.default_rng(1)
    missed = [sizes.draw(generator)["reporting.census_undercount.missed"] for _ in range(50)]
    assert {table["2010"] > table["2000"] for table in missed} == {True, False}


@pytest.mark.parametrize("end", [0.0, 1.0])
def test_the_most_extreme_draws_make_a_valid_scenario(end):
    class Extreme:
        def random(self):
            return end

    scenario = with_overrides(load_scenario("stable"), sizes.draw(Extreme()))
    assert scenario.reporting.enabled_kinds() == sizes.typical().enabled_kinds()
