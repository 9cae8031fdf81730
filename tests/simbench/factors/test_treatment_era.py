"""The treatment-era corrections: their terms, the fit, the test, and the shipped estimators."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from estimators.children.brass_treatment_era import brass_treatment_era
from estimators.demography.treatment_era import FACTORS, Reading, correction_of, factors
from estimators.demography.treatment_estimates import MEASURES, corrected
from estimators.errors import InputError
from estimators.parents.orphanhood_treatment_era import orphanhood_treatment_era
from estimators.reading.coefficients import data_table
from simbench.factors.result import Work
from simbench.factors.run import factors as fit_factors
from simbench.factors.simulation import Task, simulate
from simbench.factors.treatment import scores
from simbench.factors.treatment.cases import simulated_cases
from simbench.factors.treatment.derive import Design, fit_all, fitting_readings, readings_of
from simbench.factors.treatment.design import Asked
from simbench.factors.treatment.fit import fit_correction, predicted, true_hazard
from simbench.factors.treatment.reports import EXACT, TYPICAL, report
from simbench.factors.treatment.shifts import fit_shifts, gaps_of
from simbench.scenario.load import load_scenario

STORED = str(Path(__file__).parent / "format-1" / "treatment_era.csv")
YEARS = np.arange(1960, 2021)
LEVEL = pd.DataFrame({"year": YEARS, "prevalence": 0.1, "art_coverage": 0.4, "pmtct_coverage": 0.5})
SMALL = {
    "fitting": 8,
    "choosing": 4,
    "testing": 4,
    "misreporting": 1,
    "size": 10_000,
    "most_terms": 2,
    "outside": 0,
    "countries": [],
}


def mothers(alive=0.9, **columns):
    return pd.DataFrame(
        {"age_group": ["10-14"], "proportion_alive": alive, "mean_age": 28, "date": 2015, **columns}
    )


def test_series_are_averaged_over_their_spans():
    rising = LEVEL.assign(prevalence=(YEARS + 0.5 - 1960) / 1000)
    values, notes = factors([Reading("both", "x", 0.1, 0, 0, 1990, 2000, 2005, 2015)], rising)
    middles = {"period": 2002.5, "before": 1997.5, "after": 2010, "origin": 1990, "whole": 2002.5}
    for span, date in middles.items():
        prevalence = (date - 1960) / 1000
        expected = [prevalence, prevalence * 0.5, prevalence * 0.6, (prevalence - 0.005) * 0.36]
        found = [values[f"{name}_{span}"][0] for name in ("prevalence", "unprotected", "untreated", "dying")]
        assert found == pytest.approx(expected)
    assert notes == [""]


def test_a_stored_table_gives_the_figure_worked_by_hand():
    row = orphanhood_treatment_era(mothers(), LEVEL, misreporting="none", coefficients=STORED).iloc[0]
    hazard = -np.log(0.9) * (4 - 0.1 * (28 - 27)) + 0.5 * 0.1 * 0.6
    low, q, high = 1 - np.exp(-hazard * np.exp([-0.1, 0, 0.1]))
    assert row.value == pytest.approx(q) and row.end - row.start == pytest.approx(5)
    assert (row.low, row.high) == pytest.approx((low, high)) and "no sampling error" in row.note
    assert 2 * 1.645 * row.se == pytest.approx(high - low, rel=0.01)


def test_sampling_error_widens_the_interval():
    clusters = pd.DataFrame(
        {"age_group": "10-14", "cluster": list("abcd"), "alive": [85, 95, 85, 95], "dead": [15, 5, 15, 5]}
    )
    settings = {"date": 2015, "mean_age": 28, "misreporting": "none", "coefficients": STORED}
    census = orphanhood_treatment_era(mothers(), LEVEL, **settings).iloc[0]
    counts = pd.DataFrame({"age_group": ["10-14"], "alive": 360, "dead": 40})
    for table, se in ((clusters, 0.05 / np.sqrt(3)), (counts, 0.015), (mothers(respondents=400), 0.015)):
        sample = orphanhood_treatment_era(table, LEVEL, **settings).iloc[0]
        assert sample.se == pytest.approx(np.hypot(census.se, (1 - census.value) * 3.9 * se / 0.9), rel=0.01)


@pytest.mark.parametrize(
    ("table", "hiv", "note", "defined"),
    [
        (mothers(), LEVEL.assign(prevalence=0.6), "outside the range fitted: untreated_period", True),
        (mothers(0.978), LEVEL, "too few deaths for this epidemic", True),
        (mothers(), LEVEL[YEARS >= 2010], "prevalence before 2010 is assumed", True),
        (mothers(), LEVEL[YEARS <= 2005], "level after 2005", True),
        (mothers(1.0), LEVEL, "no deaths are reported", False),
        (mothers(0.0), LEVEL, "too extreme", False),
        (mothers(parent="father"), LEVEL, "no rows for this sex", False),
    ],
)
def test_doubts_are_noted(table, hiv, note, defined):
    row = orphanhood_treatment_era(table, hiv, coefficients=STORED).iloc[0]
    assert note in row.note and np.isfinite(row.value) == defined


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(InputError, match="art_coverage"):
        orphanhood_treatment_era(mothers(), LEVEL.drop(columns="art_coverage"))
    with pytest.raises(InputError, match="date"):
        orphanhood_treatment_era(mothers().drop(columns="date"), LEVEL)
    for change, message in (
        ({"y*m": "y*n"}, "unknown term"),
        ({"spread": "width"}, "part hazard and spread"),
    ):
        pd.read_csv(STORED).replace(change).to_csv(tmp_path / "bad.csv", index=False)
        with pytest.raises(InputError, match=message):
            orphanhood_treatment_era(mothers(), LEVEL, coefficients=str(tmp_path / "bad.csv"))


def test_brass_says_which_neighbour_it_lacks():
    children = pd.DataFrame(
        {
            "age_group": ["15-19", "20-24", "25-29"],
            "women": 1000,
            "ever_born": [200, 1400, 2900],
            "dead": [16, 120, 290],
        }
    )
    found = brass_treatment_era(children, LEVEL, date=2010)
    assert found["value"].notna().tolist() == [True, False] and "30-34" in found["note"][1]


def planted(seed, count=1500):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(rng.uniform(0.02, 0.3, (count, len(FACTORS))), columns=FACTORS)
    hazard = (1.1 * rows["y"] + 2 * rows["unprotected_period"] * rows["dying_after"]) * rng.lognormal(
        0, 0.03, count
    )
    return rows.assign(truth=-np.expm1(-hazard), sex="both", group="0-4", population=np.arange(count))


def test_the_fit_finds_a_planted_model_and_its_intervals_cover():
    table, _ = fit_correction(planted(1), planted(2), most=4)
    terms = table.query("part == 'hazard'")
    assert terms["term"].tolist() == ["y", "unprotected_period*dying_after"]
    assert (np.abs(terms["coefficient"] - [1.1, 2]) < 4 * terms["se"]).all()
    fresh = planted(3)
    found = predicted(table, fresh)
    covered = np.abs(np.log(found.hazard / true_hazard(fresh))) < found.spread
    assert covered.mean() == pytest.approx(0.9, abs=4 * np.sqrt(2 * 0.09 / len(fresh)))


def test_rivals_are_compared_on_the_same_estimates():
    """The rival that answers only the easy cases has the lowest error, but is not the best."""
    errors = {"new": [1, 1, 9, 9], "no correction": [9] * 4, "easy": [2, 2], "all": [6] * 4}
    rows = pd.DataFrame(
        [
            {
                "method": method,
                "absolute": error,
                "error": error,
                "case": n,
                "source": n,
                "covered": 100.0 * (n > 0),
            }
            for method, sizes in errors.items()
            for n, error in enumerate(sizes)
        ]
    ).assign(correction="brass", sex="both", group="25-29", own=False, warned=0.0)
    row = scores.verdicts(rows).iloc[0]
    assert (row.best_rival, row.rival, row.new_beside_rival, row.uncorrected, row.coverage) == (
        "all",
        6,
        5,
        9,
        75,
    )


def test_the_design_has_setbacks_and_populations_without_hiv():
    scenarios = [task.scenario for _, task in Design(**SMALL | {"fitting": 40}).tasks()]
    fell = [one.art.coverage.values[-1] < max(one.art.coverage.values) for one in scenarios]
    assert 0 < sum(fell) < len(fell) and {one.hiv.enabled for one in scenarios} == {True, False}


def test_the_populations_are_separate():
    tasks = Design(**SMALL).tasks()
    assert (
        len({task.scenario.population_key() for _, task in tasks})
        == len({task.seed for _, task in tasks})
        == 16
    )


def test_a_run_resumes_and_its_test_set_has_no_part_in_the_fit(tmp_path, monkeypatch):
    first = fit_factors("treatment-era", tmp_path, overrides=SMALL, jobs=1)
    grown, grow = [], Task.grow
    monkeypatch.setattr(Task, "grow", lambda task: grown.append(task) or grow(task))
    design = Design(**SMALL)
    (tmp_path / "parts" / f"{design.tasks()[0][1].name}.zip").write_bytes(b"damaged")
    names, tasks = zip(*Design(**SMALL | {"countries": ["malawi"]}).tasks(), strict=True)
    parts = simulate(report, tasks, Work(tmp_path / "parts"))
    assert len(grown) == 2
    kept = [(name, part) for name, part in zip(names, parts, strict=True) if name != "testing"]
    fitted, _ = fit_all(fitting_readings(kept), SMALL["most_terms"])
    assert pd.concat(fitted.values())["coefficient"].tolist() == first["value"].tolist()
    used = orphanhood_treatment_era(
        mothers(), LEVEL, coefficients=str(tmp_path / "treatment_era_orphanhood.csv")
    )
    assert np.isfinite(used["value"]).all()


def test_the_shipped_tables_still_fit_the_simulator():
    """A fresh epidemic: the corrections are near the truth, and are not when told that there is no HIV."""

    settings = {"population.size": 200_000, "hiv.enabled": True, "art.coverage": {"2003": 0.0, "2015": 0.6}}
    settings |= {
        "mortality.child": {"1970": 0.14, "2015": 0.06},
        "pmtct.coverage": {"2002": 0.0, "2012": 0.9},
    }
    part = report(Task(load_scenario("neutral", settings), (1,), Asked((2005.5, 2015.5), False)))
    beyond = {}
    for name, hiv in (("told", part["hiv"]), ("not told", part["hiv"].assign(prevalence=0.0))):
        errors = []
        for correction, rows in readings_of(part | {"hiv": hiv}).groupby("correction"):
            found = predicted(data_table(f"treatment_era_{correction}"), rows)
            errors.append(np.median(np.abs(np.log(found.hazard / true_hazard(rows))) / found.spread))
        beyond[name] = max(errors)
    assert beyond["told"] < 1 < beyond["not told"]


def test_typical_misreporting_is_undone_in_a_population_that_was_not_fitted():
    """The shipped shifts take back most of what the typical errors do to each correction.

    A refit would find the same harm. The population's own errors, which lack adoption, have no part in it.
    """
    scenario = load_scenario("malawi", {"population.size": 200_000, "reporting.adoption.enabled": False})
    part = report(Task(scenario, (1,), Asked((2005.5, 2015.5), True)))
    rows = [
        (case.correction, case.sex, reports, mode, np.log(-np.log1p(-one.value)))
        for reports, mode in ((EXACT, "none"), (TYPICAL, "none"), (TYPICAL, "typical"))
        for case in simulated_cases(part, reports)
        for one in corrected(case.correction, case.readings(), case.hiv, None, mode)
    ]
    table = pd.DataFrame(rows, columns=["correction", "sex", "reports", "mode", "level"])
    levels = table[table["correction"] != "orphanhood_cohort"].pivot_table(
        "level", ["correction", "sex"], ["reports", "mode"]
    )
    harm, left = (levels[TYPICAL, mode] - levels[EXACT, "none"] for mode in ("none", "typical"))
    assert (harm < 0).all() and (left.abs() < harm.abs() / 2).all(), pd.concat([harm, left], axis=1)
    refit = fit_shifts([gaps_of(part, {kind: correction_of(kind, None) for kind in MEASURES})])
    found = refit.groupby(["correction", "sex"])["median"].mean()[harm.index]
    assert found.to_numpy() == pytest.approx(-harm.to_numpy(), abs=1e-6)


def test_planted_coefficients_of_the_shift_are_found():
    rng = np.random.default_rng(1)
    terms = pd.DataFrame({"shift": 1.0, "slope": rng.random(400), "by_level": rng.random(400)})
    gap = terms @ [0.1, -0.2, 0.3] + rng.normal(0, 0.01, 400)
    found = fit_shifts([terms.assign(correction="brass", sex="both", group="20-24", gap=gap)]).iloc[0]
    assert found[list(terms)].tolist() == pytest.approx([0.1, -0.2, 0.3], abs=4 * 0.01 * np.sqrt(12 / 400))


def test_swapped_columns_of_living_and_dead_parents_are_noted():
    table = pd.DataFrame({"age_group": ["10-14", "15-19"], "alive": [90, 85], "dead": [10, 15]})
    swapped = table.rename(columns={"alive": "dead", "dead": "alive"})
    right, wrong = (orphanhood_treatment_era(t, LEVEL, date=2015, mean_age=28).note for t in (table, swapped))
    doubt = "90% of the mothers of respondents aged 10-14 are reported dead: check which column is which"
    assert all(doubt in note for note in wrong) and not any("which column" in note for note in right)
