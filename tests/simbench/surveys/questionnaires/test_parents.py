"""The questions about parents, each error at the rate it is set to, and standard errors in samples."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from estimators.declaring import registry
from estimators.parents.reports import Reports
from simbench.population.grow import grow
from simbench.population.ledger import FEMALE, MALE, UNKNOWN
from simbench.scenario.load import load_scenario
from simbench.surveys.filling import fill, sources
from simbench.surveys.parents import ask_about, foster_parents
from simbench.surveys.questionnaires.parents import parents
from tests.estimators.parents.models import run
from tests.simbench.surveys.helpers import assert_rate, interview, ledger_of

DATE = 2020.5
both_parents = pytest.mark.parametrize("parent", ["mother", "father"])


@cache
def population():
    return grow(load_scenario("stable", {"population.size": 200_000}), 1)


def asked(stage="reported", **options):
    return interview(population(), stage, **{"date": DATE, **options})


def tables(survey):
    return {answers.label: answers.table for answers in parents(survey)}


class Case:
    """Everyone under 50: their replies with some errors, beside the facts."""

    def __init__(self, parent, **errors):
        ledger, survey = population(), asked(**errors)
        self.rows = survey.respondents(0, 50).rows
        self.parents = getattr(ledger, parent)[self.rows]
        self.birth, self.death = ledger.birth[self.rows], ledger.death[self.parents]
        self.orphaned = self.death <= DATE
        self.alive, self.dead, year = ask_about(survey, parent, self.rows)
        self.year = np.full(len(self.rows), np.nan)
        self.year[self.dead] = year


def sized(parent, share):
    """Settings that give this parent the share, and the other parent a different one."""
    return {"share": share if parent == "mother" else share / 2, "father_ratio": 2.0}


def test_a_small_family_is_tabulated_as_it_is():
    ledger = ledger_of(
        [1970.0, 1975.0, 1985.0, 1990.0, 2001.0, 2003.0, 2012.0, 2020.0],
        sex=[MALE, FEMALE, MALE, FEMALE, FEMALE, MALE, MALE, MALE],
        death=[2009.3, *[np.inf] * 4, 2010.0, np.inf, np.inf],
        mother=[UNKNOWN] * 4 + [1, 1, 3, 3],
        father=[UNKNOWN] * 4 + [0, 0, 2, 2],
    )
    living, everyone = (
        tables(interview(ledger, stage, date=DATE))["father"] for stage in ("survivors", "complete")
    )
    columns = ["age_group", "year_of_death", "dead"]
    assert living.query("dead > 0")[columns].values.tolist() == [["15-19", 2009, 1]]
    assert everyone.query("dead > 0")[columns].values.tolist() == [["15-19", 2009, 2]]
    assert living.query("alive > 0").age_group.tolist() == ["0-4", "5-9"]
    assert living.query("births > 0").age_group.tolist() == ["30-34"]
    assert set(living.age_gap) == {5}


@both_parents
def test_without_errors_the_replies_are_the_facts(parent):
    case = Case(parent)
    assert_array_equal(case.dead, case.orphaned)
    assert_array_equal(case.alive, ~case.orphaned)
    assert_array_equal(case.year[case.dead], np.floor(case.death[case.dead]))


@both_parents
def test_adoption_by_age_at_orphaning_and_age_now(parent):
    case = Case(parent, adoption={**sized(parent, 0.9), "orphaned_before": 25.0, "half_life": 30.0})
    ledger, then, now = population(), case.death - case.birth, DATE - case.birth
    foster_death = np.full(len(now), np.nan)
    foster_death[case.orphaned] = ledger.death[foster_parents(ledger, case.parents[case.orphaned])]
    chance = 0.9 * np.clip(1 - then / 25, 0, 1) * 0.5 ** (now / 30)
    hidden = case.orphaned & (foster_death > DATE)
    for among in (now < 15, now >= 25, then < 5, then >= 10):
        assert_rate(case.alive[hidden & among], chance[hidden & among])
    assert case.dead[case.orphaned & ~(hidden & (then < 25))].all()
    assert case.alive[~case.orphaned].all()

    twice = np.floor(foster_death) > np.floor(case.death)
    twice &= foster_death <= DATE
    assert_rate(case.year[twice] == np.floor(foster_death[twice]), chance[twice])


def test_a_foster_parent_is_alive_then_and_of_the_same_sex_and_age():
    ledger, case = population(), Case("mother")
    dead = case.parents[case.orphaned & (case.death - case.birth < 18)]
    foster = foster_parents(ledger, dead)
    assert (ledger.sex[foster] == FEMALE).all() and (ledger.death[foster] > ledger.death[dead]).all()
    assert abs(ledger.birth[foster] - ledger.birth[dead]).max() < 1


def test_absent_fathers_are_reported_dead():
    case = Case("father", absent_fathers={"reported_dead": 0.2})
    in_union = population().born_in_union[case.rows]
    absent = ~case.orphaned & ~in_union
    assert_rate(case.dead[absent], 0.2)
    assert case.alive[~case.orphaned & in_union].all()
    wrongly = absent & case.dead
    assert ((case.year >= np.floor(case.birth)) & (case.year < DATE))[wrongly].all()
    assert_array_equal(Case("mother", absent_fathers={}).dead, Case("mother").dead)


@both_parents
def test_not_knowing_depends_on_the_true_status(parent):
    case = Case(parent, parent_status_unknown={f"{parent}_alive": 0.03, f"{parent}_dead": 0.2})
    unknown = ~case.alive & ~case.dead
    assert_rate(unknown[case.orphaned], 0.2)
    assert_rate(unknown[~case.orphaned], 0.03)


@both_parents
def test_the_year_is_unknown_more_often_when_long_ago(parent):
    case = Case(parent, death_year_unknown={**sized(parent, 0.2), "odds_ratio": 2.0})
    ago = DATE - case.death
    for years, chance in ((10, 0.2), (20, 1 / 3), (30, 0.5)):
        assert_rate(np.isnan(case.year[abs(ago - years) < 2]), chance)


def test_years_are_heaped_but_never_after_the_survey():
    case = Case("father", death_year_heaping={"share": 0.3, "multiple": 5})
    movable = case.dead & (np.floor(np.where(case.dead, case.death, 0)) % 5 != 0)
    assert_rate(case.year[movable] % 5 == 0, 0.3)
    assert abs(case.year - np.floor(case.death))[case.dead].max() == 2
    survey = asked(date=2018.5, death_year_heaping={"share": 1.0})
    assert ask_about(survey, "father", survey.respondents(0, 50).rows).year.max() == 2018


def test_deaths_are_pulled_toward_the_survey():
    case = Case("mother", death_year_telescoping={"shortening": 0.2})
    assert_array_equal(case.year[case.dead], np.floor(DATE - 0.8 * (DATE - case.death[case.dead])))


@both_parents
def test_the_analysts_mean_age_is_near_the_true_one(parent):
    ledger = population()
    born = ledger.born_between(DATE - 10, DATE)
    true = np.mean(ledger.birth[born] - ledger.birth[getattr(ledger, parent)[born]])
    table = registry.table("parents").prepare(tables(asked())[parent])
    births = table.births.sum()
    # The gap is among living couples, who lack some of the oldest fathers.
    assert Reports(table, parent).mean_age[0, 0] == pytest.approx(true, abs=4 * 7 / np.sqrt(births) + 0.1)


@both_parents
def test_one_survey_recovers_the_simulated_mortality(parent):
    """Within the regressions' own 5%, and 4 SE of some 4,000 independent parents' deaths."""
    survey = asked()
    found = run("orphanhood", tables(survey)[parent]).loc["45q15"].loc["15-19":"30-34"]
    truth = survey.truth.value("45q15", found.sex.iloc[0], 2010, 2000, 2020)
    assert found.value.mean() == pytest.approx(truth, rel=0.05 + 4 / np.sqrt(4000))
    assert found.se.isna().all()


def test_the_reconstructed_census_is_the_earlier_one_when_the_dead_answer_too():
    found = run("orphanhood-year-of-death", tables(asked("complete", date=2020.0))["mother"])
    earlier = tables(asked("complete", date=2010.0))["mother"].groupby("age_group", observed=True)
    alive, dead = earlier.alive.sum(), earlier.dead.sum()
    assert_allclose(found.value["alive_10_years_before"], (alive / (alive + dead))[:10])


def test_standard_errors_match_the_spread_of_repeated_samples():
    draws, design = 60, {"women": 4000, "clusters": 80, "interval": 10.0}
    chosen = {"orphanhood": ("25q25", "20-24"), "orphanhood-two-survey": ("15q45", "30-34")}
    found = {name: [] for name in chosen}
    for seed in range(draws):
        survey = asked("sampled", kind="sample", survey=design, seed=seed)
        for name, wanted in chosen.items():
            method = registry.get(name)
            rows = method.rows(*fill(sources(method, "sample"), survey)[0].tables)
            found[name] += [row for row in rows if (row.measure, row.group) == wanted]
    for rows in found.values():
        frame = pd.DataFrame(rows)
        spread = frame.value.std() / np.sqrt((frame.se**2).mean())
        assert abs(np.log(spread)) < 4 / np.sqrt(2 * draws)


@pytest.mark.parametrize("method", ["orphanhood", "orphanhood-cohort", "orphanhood-year-of-death"])
def test_standard_errors_are_those_of_rerunning_without_each_cluster(method):
    table = tables(asked("sampled", kind="sample", survey={"women": 8000, "clusters": 6}))["father"]
    estimator = registry.get(method)
    whole = estimator(table)
    without = np.array([estimator(table[table.cluster != k]).value for k in range(6)])
    expected = np.sqrt(5 / 6 * ((without - whole.value.to_numpy()) ** 2).sum(axis=0))
    defined = ~np.isnan(expected)
    assert defined.sum() > 3
    assert_allclose(whole.se[defined], expected[defined], rtol=1e-6)


@pytest.mark.parametrize("kind", ["census", "sample"])
def test_every_method_runs_on_the_questionnaire(kind):
    survey = asked("sampled", kind=kind, adoption={}, death_year_unknown={}, age_heaping={})
    for name in ("", "-hiv", "-two-survey", "-art", "-cohort", "-year-of-death"):
        method = registry.get(f"orphanhood{name}")
        calls = fill(sources(method, kind), survey)
        rows = [row for call in calls for row in method.rows(*call.tables)]
        assert len({row[:3] for row in rows}) == len(rows)
        defined = [row for row in rows if row.measure == "45q15" and np.isfinite(row.value + row.date)]
        assert {row.sex for row in defined} == ({"female"} if name == "-art" else {"female", "male"})
        assert any(np.isfinite(row.se) for row in defined) == (kind == "sample")


@both_parents
def test_living_parents_are_miscoded_at_the_rate_set(parent):
    case = Case(parent, miscoded_parents={"share": 0.05})
    assert_rate(case.dead[~case.orphaned], 0.05)
    assert case.dead[case.orphaned].all()
    false = case.dead & ~case.orphaned
    assert (case.year[false] >= np.floor(case.birth[false])).all() and (case.year[false] <= DATE).all()


@both_parents
def test_adults_omit_dead_parents_at_the_rate_of_their_own_sex(parent):
    case = Case(parent, omitted_parent_deaths={"sons": 0.3, "daughters": 0.1})
    adult, daughter = DATE - case.birth >= 15, population().sex[case.rows] == FEMALE
    assert_rate(case.alive[case.orphaned & adult & ~daughter], 0.3)
    assert_rate(case.alive[case.orphaned & adult & daughter], 0.1)
    assert_array_equal(case.dead[~adult], case.orphaned[~adult])


def test_a_death_can_be_put_longer_ago_but_not_before_the_birth():
    case = Case("mother", death_year_telescoping={"shortening": -0.5})
    expected = np.maximum(DATE - 1.5 * (DATE - case.death), case.birth)[case.orphaned]
    assert_array_equal(case.year[case.orphaned], np.floor(expected))


def test_parents_ages_move_the_mean_age_of_mothers_and_the_age_gap():
    true, told = (
        tables(asked(**errors))["father"]
        for errors in ({}, {"parent_ages": {"mothers": 1.4, "fathers": 2.0}})
    )
    mean_ages = [
        np.average(5 * table["age_group"].cat.codes, weights=table["births"]) for table in (true, told)
    ]
    # A mother moves up by a whole group of five years, or not at all.
    assert np.diff(mean_ages)[0] == pytest.approx(1.4, abs=4 * np.sqrt(1.4 * 3.6 / true["births"].sum()))
    assert told["age_gap"].iloc[0] - true["age_gap"].iloc[0] == pytest.approx(0.6)
    assert told[["alive", "dead"]].equals(true[["alive", "dead"]])
