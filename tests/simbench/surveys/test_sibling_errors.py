"""What women get wrong about their siblings' ages and deaths, each at the size that is set."""

import numpy as np
import pytest

from estimators.siblings.sibling_history import sibling_history
from simbench.surveys.questionnaires.siblings import siblings
from simbench.surveys.sibling_dates import stated_months
from simbench.surveys.siblings import chance_of_omission
from tests.simbench.surveys.helpers import assert_rate, interview, invented, ledger_of

DATE, NOW, PEOPLE = 2000.0, 1201, 20_000
ROWS = np.arange(PEOPLE)
EXACT = {"scatter": 0.0, "heaping": 0.0}


def alike(age, years_ago=None, **columns):
    """So many people of one age, or who died at that age so many years ago."""
    death = np.full(PEOPLE, np.inf if years_ago is None else DATE - years_ago)
    return ledger_of(np.full(PEOPLE, DATE - (years_ago or 0) - age), end=DATE, death=death, **columns)


def stated(ledger, **errors):
    """Each one's age, now or at death, and the years since the death."""
    born, died = stated_months(interview(ledger, **errors), ROWS)
    return (np.fmin(died, NOW - 0.5) - born) / 12, (NOW - 0.5 - died) / 12


@pytest.mark.parametrize("years_ago", [None, 8.3])
def test_ages_are_shifted_and_scattered_and_the_date_of_death_is_kept(years_ago):
    age, ago = stated(alike(30.2, years_ago), sibling_ages={"added": -2.0, "scatter": 3.0, "heaping": 0.0})
    assert [age.min(), age.mean(), age.max()] == pytest.approx([25.2, 28.2, 31.2], abs=1 / 12)
    assert ago == pytest.approx(years_ago or np.nan, abs=1 / 24, nan_ok=True)


@pytest.mark.parametrize(("true", "heaped"), [(32.5, 30), (33.5, 35), (13.5, 15)])
def test_ages_are_rounded_to_the_nearest_five(true, heaped):
    age, _ = stated(alike(true), sibling_ages=EXACT | {"heaping": 0.3})
    assert set(age // 1) == {true // 1, heaped}
    assert_rate(age // 1 == heaped, 0.3)


@pytest.mark.parametrize(("shortening", "told"), [(0.25, 9.0), (-0.25, 15.0)])
def test_the_time_since_a_death_changes_and_the_age_at_death_is_kept(shortening, told):
    age, ago = stated(alike(30.2, 12.0), sibling_death_dates={"shortening": shortening, "heaping": 0.0})
    assert age == pytest.approx(30.2, abs=1 / 12) and ago == pytest.approx(told, abs=1 / 12)


@pytest.mark.parametrize(("true", "heaped"), [(3.5, 5), (7.5, 5), (8.5, 10)])
def test_deaths_are_put_five_or_ten_years_ago(true, heaped):
    assert_rate(stated(alike(30.2, true), sibling_death_dates={"heaping": 0.3})[1] // 1 == heaped, 0.3)


def test_a_death_of_the_past_two_years_is_not_rounded():
    assert set(stated(alike(30.2, 2.5), sibling_death_dates={"heaping": 1.0})[1] // 1) == {2}


@pytest.mark.parametrize(
    ("years_ago", "aids", "odds"),
    [(5, False, 2), (5, True, 6), (10, False, 4), (25, False, 4), (25, True, 36)],
)
def test_the_loss_of_dead_siblings_is_a_step_that_is_higher_for_aids(years_ago, aids, odds):
    error = {"dead": 0.5, "odds_ratio": 4.0, "aids_ratio": 9.0, "levels_off": 10.0}
    asked = interview(alike(30, years_ago, aids_death=np.full(PEOPLE, aids)), omitted_siblings=error)
    assert chance_of_omission(asked, ROWS[:1]) == pytest.approx(odds / (1 + odds))


def test_a_history_has_the_same_mistakes_whether_its_rows_are_merged_or_not():
    errors = {"sibling_ages": {"added": 10.0, "scatter": 10.0}, "sibling_death_dates": {"shortening": 0.3}}
    design = {"kind": "sample", "survey": {"women": 10**6, "clusters": 10**4}}
    exact, merged, whole = (
        sibling_history(siblings(interview(invented(), stage, **design, **errors))[0].table)["value"]
        for stage in ("survivors", "reported", "sampled")
    )
    np.testing.assert_allclose(merged, whole)
    assert not np.allclose(merged, exact, rtol=0.05)
