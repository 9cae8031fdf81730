"""Each kind of table, from a simulated survey whose truth is known and whose errors are large."""

import numpy as np
import pytest

from estimators.declaring import registry
from simbench.appraisal.analysis import analyse
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import CHILD, MEN, WOMEN, log_hazard, series_of
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import Entry
from simbench.appraisal.simulating import draws
from simbench.appraisal.simulating.ensemble import Effort, Workers
from simbench.appraisal.tables import TABLES
from simbench.population.grow import grow
from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth

DATE = 2010.5
LARGE = {
    "reporting.omitted_child_deaths": {"share": 0.5, "odds_ratio": 1.0, "neonatal_ratio": 1.0},
    "reporting.omitted_siblings": {"dead": 0.5, "odds_ratio": 1.0},
    "reporting.adoption": {"share": 0.7, "orphaned_before": 90.0, "half_life": 200.0},
    "reporting.unreported_deaths.share": 0.5,
    # The death distribution methods undo an even loss of deaths, but not one that grows with age.
    "reporting.household_dissolution": {"adults": 0.0, "elderly": 0.8},
    "reporting.death_registration": {"completeness": 0.5, "elderly": 0.0},
}
QUESTIONNAIRES = {
    "births": "births",
    "births-or-rates": "births",
    "children": "children",
    "preceding-births": "preceding-births",
    "last-births": "last-births",
    "child-deaths": "child-deaths",
    "parents": "mothers",
    "siblings": "siblings",
    "siblings-alive": "siblings-alive",
    "adult-deaths": "adult-deaths-registered",
    "census-deaths": "census-deaths",
    "two-censuses": "two-censuses-household",
}


@pytest.fixture(scope="module")
def appraised(tmp_path_factory):
    """The country has 30% more mortality than the scenario. Its twelve tables share one ensemble."""
    folder = tmp_path_factory.mktemp("tables")
    scenario = load_scenario("neutral", LARGE)
    higher = dict.fromkeys((CHILD, WOMEN, MEN), lambda years: np.full(len(years), np.log(1.3)))
    span = {"population.size": 500_000, "population.end": 2011, "surveys": {}}
    ledger = grow(with_overrides(scenario, draws.moved(scenario, higher) | span), 1)
    truth, entries = Truth(ledger), []
    interview = Interview(ledger, truth, Survey(kind="census", date=DATE), "reported", scenario.reporting, 1)
    for name, questionnaire in QUESTIONNAIRES.items():
        table = questionnaires()[questionnaire](interview)[0].table
        if name == "births-or-rates":
            table = registry.get("birth-history")(table)[["measure", "group", "value", "se", "end"]]
        table.to_parquet(folder / f"{name}.parquet")
        entries.append(Entry(folder / f"{name}.parquet", name, {"table": name, "survey": name}, {}))
    inputs = read_inputs(scenario, entries, LARGE)
    leads = inputs._replace(regions={(): [job for job in inputs.regions[()] if job.is_lead]})
    return analyse(leads, Workers(folder, jobs=1), Effort(members=24, size=60_000, thorough=0)), truth


def test_every_table_of_mortality_is_tried():
    assert set(QUESTIONNAIRES) == {name for name, kind in TABLES.items() if kind.measures_mortality}


@pytest.mark.parametrize("name", QUESTIONNAIRES)
def test_a_table_alone_is_corrected_to_the_truth(appraised, name):
    """The tolerance is three standard deviations of what chance and the unknowns do to a simulated table."""
    analysis, truth = appraised
    region = analysis.regions[()]
    [job] = (job for job in region.jobs if job.source.file == name)
    alone = Corrections([job], {0: job.source.figures}, region.corrections.biases)
    rows = alone.appraisal().query("measure in ('1q0', '5q0', '45q15') and sex != 'male'")
    rows = rows[rows["in_trend"]] if rows["in_trend"].any() else rows
    row = rows.iloc[len(rows) // 2]
    figure = next(
        figure for figure in job.source.figures if figure.name == tuple(row[["measure", "sex", "group"]])
    )
    bias = alone.biases.of_estimate(job.plan, figure.name)
    tolerance = 3 * np.sqrt(figure.variance + bias.systematic)

    true = truth.value(row["measure"], row["sex"], *row[["date", "start", "end"]])
    raw, corrected = log_hazard(row[["value", "corrected"]]) - log_hazard(true)
    series = series_of(row["measure"], row["sex"])
    line = alone.trend().set_index(["measure", "sex", "year"])["value"][*series, int(row["date"])]
    trend = log_hazard(line) - log_hazard(
        truth.value(*series, 0, row["date"] - 2, min(row["date"] + 2, 2011))
    )
    assert abs(raw) > tolerance  # So leaving it alone would fail, and so would the wrong sign.
    assert abs(corrected) < tolerance
    assert abs(trend) < tolerance
