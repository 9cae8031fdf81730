"""The whole command, on tables from a Malawi whose mortality is far from the scenario's."""

import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import simbench
from simbench.appraisal import analysis
from simbench.appraisal.measures import CHILD, WOMEN, log_hazard
from simbench.appraisal.simulating import draws
from simbench.cli import app
from simbench.scenario.load import load_scenario

SMALL = ["--set", "population.size=20000", "--members", "16", "--jobs", "1"]
CHILDREN = "=1+1<b>.csv"


def appraise(folder, *files, options=(), scenario="malawi"):
    paths = [str(folder / name) for name in files or (CHILDREN, "mothers.csv")]
    words = ["appraise", scenario, *paths, "--out", str(folder / "out"), *SMALL, *options]
    return CliRunner().invoke(app, words, catch_exceptions=False)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("appraisal")
    shifts = {CHILD: lambda years: 0 * years + np.log(3.2), WOMEN: lambda years: 0 * years}
    changes = draws.moved(load_scenario("malawi"), shifts) | {
        "population.size": 200_000,
        "population.end": 2009,
    }
    grown = simbench.population("malawi", overrides=changes)
    grown.surveys["census"]["children"].to_csv(folder / CHILDREN, index=False)
    grown.surveys["census"]["mothers"].to_csv(folder / "mothers.csv", index=False)
    result = appraise(folder)
    assert result.exit_code == 0, result.stderr
    return folder, grown.truth, result.stderr


@pytest.fixture
def again(done, tmp_path):
    return shutil.copytree(done[0], tmp_path / "again")


def test_the_trend_is_the_datas_and_not_the_scenarios(done):
    folder, truth, said = done
    both = simbench.load(folder / "out").trend.merge(
        truth, on=["measure", "sex", "year"], suffixes=("", "_true")
    )
    assert set(zip(both["measure"], both["sex"], strict=True)) == {CHILD, WOMEN}
    recent = both.query("measure == '5q0' and 1996 <= year <= 2005").mean(numeric_only=True)
    assert recent["low"] < recent["value_true"] < recent["high"]
    assert recent["low"] > 0.25  # The scenario has 0.16 in these years.
    assert "more are grown around them" in said


def test_the_causes_add_up_to_the_bias(done):
    rows = simbench.load(done[0] / "out").appraisal
    assert ",".join(rows) == (
        "file,method,measure,sex,group,date,value,expected_bias,assumptions,selection,misreporting,"
        "corrected,low,high,note"
    )
    assert {"brass", "ward-zaba", "orphanhood", "orphanhood-hiv"} <= set(rows["method"])
    rows = rows.dropna(subset="assumptions")
    np.testing.assert_allclose(rows["value"] - rows["expected_bias"], rows["corrected"])
    np.testing.assert_allclose(
        rows[["assumptions", "selection", "misreporting"]].sum(axis=1), rows["expected_bias"]
    )
    assert ((rows["low"] < rows["corrected"]) & (rows["corrected"] < rows["high"])).all()
    mothers = rows.query("method == 'orphanhood' and measure == '45q15'")
    assert (mothers["misreporting"] < 0).all()  # Adoption hides deaths.


def test_a_files_name_stays_text(done):
    out = done[0] / "out"
    assert f"\n'{CHILDREN}," in (out / "appraisal.csv").read_text()
    page = (out / "report.html").read_text()
    assert "=1+1&lt;b&gt;.csv" in page
    assert CHILDREN not in page
    assert str(done[0]) not in page


def test_it_resumes_and_gives_the_same(again):
    before = (again / "out/trend.csv").read_bytes()
    next((again / "out/parts").glob("3-*")).write_bytes(b"damaged")
    assert "15 of 16" in appraise(again).stderr
    assert (again / "out/trend.csv").read_bytes() == before


def test_an_odd_answer_is_pointed_out(again, monkeypatch, caplog):
    monkeypatch.setattr(analysis, "OUTSIDE", np.inf)
    table = pd.read_csv(again / CHILDREN)
    table.loc[table["age_group"] == "35-39", "dead"] /= 3
    table.to_csv(again / CHILDREN, index=False)
    appraise(again)
    said = caplog.text
    assert "the proportion dead is below the simulated range at 35-39" in said
    assert "little weight to its estimates from 35-39" in said


def test_an_edited_result_is_not_replaced(again):
    (again / "out/trend.csv").write_text("mine")
    assert appraise(again).exit_code == 2
    assert (again / "out/trend.csv").read_text() == "mine"


def test_a_tenth_of_the_expected_deaths_draws_a_caution(again, monkeypatch, caplog):
    monkeypatch.setattr(analysis, "OUTSIDE", np.inf)
    table = pd.read_csv(again / CHILDREN)
    table.assign(dead=table["dead"] / 25).to_csv(again / CHILDREN, index=False)
    appraise(again)
    [caution] = (line for line in caplog.messages if "times the mortality" in line)
    assert f"{CHILDREN} (children ever born and surviving): it shows 0." in caution
    assert "times the mortality" in (again / "out/report.html").read_text()


def test_each_region_has_its_own_level_from_one_ensemble(done, again, caplog):
    """Regions named like numbers, missing values and formulas stay text."""
    tables = {name: pd.read_csv(again / name) for name in (CHILDREN, "mothers.csv")}
    factors = {"01": 1.0, "NA": 0.8, "=<i>": 1.2}
    for name, table in tables.items():
        regions = (table.assign(dead=table["dead"] * times, Region=own) for own, times in factors.items())
        pd.concat(regions).to_csv(again / name, index=False)
    parts = set((again / "out/parts").iterdir())
    assert appraise(again, options=["--by", "Region"]).exit_code == 0
    assert len(set((again / "out/parts").iterdir()) - parts) <= 16  # They may be grown around another level.

    found, whole = simbench.load(again / "out"), simbench.load(done[0] / "out")
    assert list(found.appraisal) == ["Region", *whole.appraisal]
    assert list(found.trend) == ["Region", *whole.trend]
    levels = found.trend.query("measure == '5q0' and year == 2000").set_index("Region")["value"]
    assert list(levels.index) == ["01", "NA", "'=<i>"]
    assert levels["NA"] < 0.9 * levels["01"] < 0.8 * levels["'=<i>"]
    assert "assumes the national epidemic" in caplog.text
    page = (again / "out/report.html").read_text()
    assert "assumes the national epidemic" in page
    assert "=<i>" not in page


@pytest.mark.parametrize(
    ("statement", "share"), [("reporting.death_registration.completeness=1.0", 1), ("completeness=0.5", 0.5)]
)
def test_a_register_of_stated_completeness_is_believed(tmp_path, caplog, statement, share):
    """The tolerance is three errors of 16 members' mean of 12 years' 80 deaths, with its variance doubled.

    Women die at 0.5% a year, as in the scenario. Far from it, the error of the members' slopes would add.
    """
    cells = pd.MultiIndex.from_product([range(1996, 2008), range(15, 60, 5)], names=["year", "age"])
    register = pd.DataFrame({"population": 1e6, "deaths": 5e3 * share, "sex": "female"}, cells)
    register.to_csv(tmp_path / "register.csv")
    options = ["--set", statement, "--set", "reporting.census_undercount.enabled=false"]
    options += ["--set", "population.size=120000"]  # It takes so many people to register 80 such deaths.
    appraise(tmp_path, "register.csv", options=options, scenario="neutral")
    found = simbench.load(tmp_path / "out")
    tolerance = 3 * np.sqrt(2 / (16 * 12 * 40))
    for values in (found.appraisal["corrected"], found.trend["value"]):
        assert log_hazard(values).mean() == pytest.approx(np.log(45 * 0.005), abs=tolerance)
    assert "completeness" not in caplog.text
