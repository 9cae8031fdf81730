"""The allowance for misreporting, and the real reports that it is fitted to."""

import numpy as np
import pandas as pd
import pytest

import estimators
from estimators.reading.coefficients import data_table
from simbench.factors.treatment.cases import Case
from tools.scoreboard.corrections import allowances
from tools.scoreboard.corrections.agreement import agreement
from tools.scoreboard.corrections.cases import Country, Real, benchmark

SIMULATED = pd.DataFrame(
    {
        "correction": "orphanhood",
        "sex": "female",
        "group": ["5-9"],
        "shift": 0.2,
        "slope": 0.0,
        "by_level": 0.0,
    }
)


def planted(countries=400):
    rng = np.random.default_rng(1)
    dying = rng.uniform(0, 0.4, countries) ** 2
    gap = rng.normal(0, np.hypot(np.where(dying < 0.01, 0.2, 0.1), 0.1))
    rows = pd.DataFrame({"source": np.arange(countries), "gap": gap, "dying": dying, "own": 0.1645})
    return rows.assign(correction="orphanhood", sex="female", group="5-9")


def test_a_planted_spread_is_found_beside_each_estimates_own():
    """Each tolerance is three or four standard errors."""
    row = allowances.fit(planted(4000), SIMULATED).iloc[0]
    assert [row["spread"], row["spread_little_hiv"]] == pytest.approx([0.1645, 0.329], rel=0.12)


def test_a_gap_is_what_the_typical_estimate_lacks_of_the_benchmark():
    hiv = pd.DataFrame(
        {"year": range(1970, 2016), "prevalence": 0.1, "art_coverage": 0.0, "pmtct_coverage": 0.0}
    )
    rates = pd.DataFrame({"group": ["10-14"], "value": 0.03})
    typical = estimators.birth_history_treatment_era(rates, hiv, survey_date=2015.0, misreporting="typical")
    case = Case("birth_history", 2015.0, (rates,), {"survey_date": 2015.0}, hiv, lambda *_: 0.05)
    gaps = allowances.gaps_of([Real("AAA", case, case)], data_table("treatment_era_misreporting"))
    assert gaps["gap"][0] == pytest.approx(np.log(np.log(0.95) / np.log1p(-typical["value"][0])))


def test_a_country_counts_once_however_many_surveys_it_has():
    gaps = planted(60)
    once, often = (allowances.fit(rows, SIMULATED) for rows in (gaps, pd.concat([gaps, *[gaps[:4]] * 50])))
    pd.testing.assert_frame_equal(once, often)


def test_a_correction_that_is_no_better_is_named():
    methods = ["new, misreporting=unknown", "new, misreporting=typical"]
    cell = {"correction": "orphanhood", "sex": "female"}
    summary = pd.DataFrame(cell | {"method": methods, "new_beside_it": [20, 10], "uncorrected": 15})
    summary = summary.assign(new_by_country=1, uncorrected_by_country=2)
    others = pd.DataFrame(cell | {"method": [*methods, "no correction"], "median_absolute_error": [5, 20, 9]})
    row = allowances.with_verdicts(SIMULATED, summary, others).iloc[0]
    assert (row["no_better"], row["no_better_little_hiv"]) == ("unknown", "typical")


def test_a_benchmark_is_not_extended_beyond_its_years():
    truth = benchmark(pd.DataFrame({"year": [2002, 2007], "q": 0.3}), {("45q15", "male"): "q"})
    assert truth("45q15", "male", 2003, 2008) == pytest.approx(0.3) and np.isnan(
        truth("45q15", "male", 2004, 2009)
    )


def test_overlapping_surveys_are_compared_at_one_date():
    rows = pd.DataFrame(
        [
            ("birth_history", 2000, 1990, 0.2),
            ("birth_history", 2000, 1998, 0.05),
            ("birth_history", 2005, 1994, 0.09),
            ("brass", 2000, 1994, 0.12),
        ],
        columns=["correction", "survey", "date", "value"],
    ).assign(source="X", method="m", own=False)
    assert agreement(rows)["median_gap"].tolist() == pytest.approx([-10, 20])


def test_igmes_periods_are_joined_into_windows(reference):
    """Malawi's MICS of 2019-20 has periods of five years, which must come through as they are."""
    case = list(Country(reference, "MWI").birth_histories())[-1].case
    latest = case.readings()[0]
    assert (latest.start, latest.end, latest.y) == pytest.approx((2014, 2019, -np.log(1 - 0.05367)))
