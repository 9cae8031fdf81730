"""Parts of an appraisal that its trend hardly shows, each against a truth that is known another way."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from simbench.appraisal.analysis import Region
from simbench.appraisal.fitting.biases import Biases, periods
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import CHILD, PROPORTION_DEAD, WOMEN, log_hazard, probability
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import entries
from simbench.appraisal.reporting.assumptions import lent
from simbench.appraisal.reporting.results import Result
from simbench.appraisal.simulating import errors
from simbench.appraisal.simulating.ensemble import Ensemble
from simbench.appraisal.tables.declaration import Fieldwork
from simbench.population.grow import grow
from simbench.scenario.load import load_scenario
from simbench.scenario.reporting import sizes
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth

DATE = 2010.0
YEARS = np.arange(1970.0, DATE)
FLAT = np.full(len(YEARS), log_hazard(0.1))
MEMBERS, MEMBERS_WOMEN = 100, 40_000
BACK = {"0-4": 2005, "5-9": 2000, "10-14": 1995}
"""The first year of each period of a table of rates."""


def read(folder, name, table, **settings):
    pd.DataFrame(table).to_csv(folder / name, index=False)
    inputs = read_inputs(load_scenario("neutral"), entries([folder / name], {"date": DATE, **settings}))
    [job] = (job for job in inputs.regions[()] if job.is_lead)
    return job


def by_period(path):
    return np.array([path[(first <= YEARS) & (first + 5 > YEARS)].mean() for first in BACK.values()])


def appraised(folder, values, centre=FLAT, stages=None, chance=1e-4, **settings):
    """A table of 5q0. At each stage, the members' log hazards are out by the amount in `stages`."""
    job = read(folder, "rates.csv", {"group": list(BACK), "value": values}, **settings)
    random, stages = np.random.default_rng(1), stages or {"reported": 0.0}
    departures = random.normal(0, 0.3, (MEMBERS, 1)) + random.normal(0, 0.01, (MEMBERS, 1)) * (YEARS - 2000)
    truths = np.array([by_period(centre + departure) for departure in departures])
    tables = {}
    for figure, truth in zip(job.source.figures, truths.T, strict=True):
        own = figure._asdict() | {"variance": chance, "member": range(MEMBERS)}
        tables[0, *figure.name] = pd.concat(
            pd.DataFrame(own | {"stage": stage, "value": probability(truth + error + noise)})
            for (stage, error), noise in zip(
                stages.items(), random.normal(0, np.sqrt(chance), (len(stages), MEMBERS)), strict=True
            )
        )
    drawn = errors.DrawnSizes({job.source.fieldwork.survey: pd.DataFrame(index=range(MEMBERS))}, {})
    paths = {CHILD: centre}, {CHILD: departures}
    ensemble = Ensemble(MEMBERS, MEMBERS, 0, MEMBERS_WOMEN, YEARS, *paths, (job.plan,), tables, drawn)
    return Corrections([job], {0: job.source.figures}, Biases(ensemble))


def test_each_cause_of_a_bias_gets_its_own_step(tmp_path):
    """5q0 is 0.10. The method makes it 0.11, dead mothers' silence 0.09, and omission 0.05.

    The tolerance is four standard errors of a difference between two of the members' means.
    """
    found = {"complete": 0.11, "survivors": 0.09, "reported": 0.05}
    stages = {stage: log_hazard(value) - log_hazard(0.1) for stage, value in found.items()}
    table = appraised(tmp_path, [0.05] * 3, stages=stages).appraisal()
    tolerance = 4 * 0.11 * np.sqrt(2 * 1e-4 / MEMBERS)
    for column, true in {"assumptions": 0.01, "selection": -0.02, "misreporting": -0.04}.items():
        assert table[column].to_numpy() == pytest.approx(true, abs=tolerance), column


@pytest.mark.parametrize(("settings", "women"), [({"women": 2500}, 2500), ({}, 10_000)])
def test_a_table_without_counts_has_the_sampling_error_of_a_sample_of_its_size(tmp_path, settings, women):
    """Each woman has one birth a period. The tolerance is three standard errors of a ratio of variances."""
    random, samples = np.random.default_rng(2), 4000

    def variance(births):
        return log_hazard(random.binomial(births, 0.1, samples) / births).var()

    found = appraised(tmp_path, [0.1] * 3, chance=variance(MEMBERS_WOMEN), **settings)
    assert [point.sampling for _, point in found.fitted] == pytest.approx(
        [variance(women)] * 3, rel=3 * np.sqrt(4 / samples)
    )


@pytest.mark.parametrize("times", [2.0, 0.5])
def test_the_report_tells_what_a_scenario_without_the_crisis_would_give(tmp_path, times):
    """The same table is appraised again with such a scenario. The report gives three decimals."""
    centre = FLAT + np.log(times) * (YEARS == 2002)
    values = probability(by_period(centre))
    found, straight = (appraised(tmp_path, values, scenario) for scenario in (centre, FLAT))
    region = Region(found.jobs, {}, {}, found)
    [sentence] = lent(Result((), region, found.appraisal(), found.trend(), found.answers()))
    said = re.search(r"most in (\d+), where the trend is (0\.\d+)\..* would give (0\.\d+)", sentence)
    without = straight.trend().set_index("year")["value"][2002]
    assert list(map(float, said.groups())) == pytest.approx([2002, 1 - 0.9**times, without], abs=0.001)


def test_two_surveys_errors_are_taken_to_be_as_alike_as_they_are_drawn():
    """One error is mostly the country's, and one the survey's. The tolerance is three standard errors."""
    random, count = np.random.default_rng(3), 300
    drawn = errors.drawn_sizes([errors.of_surveys(sizes.typical(), (), "ab", random) for _ in range(count)])
    for key in ("omitted_siblings.dead", "omitted_parent_deaths.sons"):
        of_ranks = np.corrcoef([rankdata(own[key]) for own in drawn.by_survey.values()])[0, 1]
        found = 2 * np.sin(np.pi * of_ranks / 6)  # That of the normal deviates behind the sizes.
        assert drawn.alike[key] == pytest.approx(found, abs=3 * 1.1 * (1 - found**2) / np.sqrt(count)), key


@pytest.fixture(scope="module")
def ledger():
    span = {"population.size": 200_000, "population.end": 2011, "surveys": {}}
    return grow(load_scenario("neutral", span), 1)


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_households_report_the_stated_share_of_their_deaths(ledger, share):
    """That is whatever else the survey would lose. The tolerance is three binomial standard errors."""
    fieldwork = Fieldwork("census-deaths", "census-deaths", "", DATE, "census", 10.0, completeness=share)
    reporting = errors.of_table({"": sizes.typical()}, fieldwork)
    interview = Interview(ledger, Truth(ledger), Survey(kind="census", date=DATE), "reported", reporting, 1)
    reported = sum(answers.table["deaths"].sum() for answers in questionnaires()["census-deaths"](interview))
    died = np.sum((ledger.death > DATE - 1) & (ledger.death <= DATE))
    assert reported / died == pytest.approx(share, abs=3 * np.sqrt(share * (1 - share) / died))


@pytest.fixture(scope="module")
def mothers_dead(tmp_path_factory):
    """The answers of a table of mothers, by the respondents' youngest age."""
    ages = range(5, 50, 5)
    groups, dead = [f"{age}-{age + 4}" for age in ages], 8 * np.array(ages)
    table = {"age_group": groups, "alive": 1000 - dead, "dead": dead}
    figures = read(tmp_path_factory.mktemp("parents"), "mothers.csv", table).source.figures
    return dict(zip(ages, (figure for figure in figures if figure.measure == PROPORTION_DEAD), strict=True))


def respondents(ledger, youngest):
    age = DATE - ledger.birth
    return np.flatnonzero(ledger.resident(DATE) & (age >= youngest) & (age < youngest + 5))


def test_mothers_are_at_risk_from_the_respondents_births(ledger, mothers_dead):
    """Growth and deaths make a group up to 0.1 years younger than its middle. Chance adds three errors."""
    for age, figure in mothers_dead.items():
        born = ledger.birth[respondents(ledger, age)]
        assert figure.start == pytest.approx(born.mean(), abs=0.1 + 3 * born.std() / np.sqrt(len(born)))
        assert figure.end == DATE


@pytest.mark.parametrize("age", [30, 40])
def test_a_proportion_dead_is_dated_to_when_the_mothers_ran_their_risk(ledger, mothers_dead, age):
    """Mothers age, so most of their risk is recent. The truth is the mean date of Nelson and Aalen's hazard.

    The rate of ageing is only assumed, so it need only come nearer than no ageing would, by three standard
    errors. It does not for the mothers of younger respondents, whose death rates rise more slowly.
    """
    rows = respondents(ledger, age)
    assert (ledger.mother[rows] >= 0).all()
    born, died = ledger.birth[rows], ledger.death[ledger.mother[rows]]
    dates = died[(died > born) & (died <= DATE)]
    hazards = 1 / (np.searchsorted(np.sort(born), dates) - np.searchsorted(np.sort(dates), dates))
    true = np.average(dates, weights=hazards)
    chance = 3 * dates.std() / np.sqrt(len(set(dates)))

    truth, figure = Truth(ledger), mothers_dead[age]
    path = log_hazard(truth.yearly(*WOMEN)[np.isin(truth.years, YEARS)])
    ensemble = Ensemble(0, 0, 0, 0, YEARS, {WOMEN: path}, {}, (), {}, errors.DrawnSizes({}, {}))
    [found] = periods(ensemble, figure.measure, figure.sex, figure._asdict()) @ (YEARS + 0.5)
    ageless = np.average(YEARS + 0.5, weights=np.exp(path) * np.clip(YEARS + 1 - born.mean(), 0, 1))
    assert abs(found - true) + chance < abs(ageless - true)
