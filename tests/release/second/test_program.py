"""The first promise: a program written against release b6a8033 (0.2.0) keeps working.

These tests pass on that release. Mend the code when one fails, and do not change the test.
`simbench.appraise` is called in test_appraisal.py.
"""

import io
import json
import logging
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import estimators
import simbench
from tests.release.test_program import accept_calls, public

STORED = Path(__file__).with_name("stored")
EXAMPLES = Path(__file__).parents[1] / "stored" / "examples"
SIGNATURES = json.loads((STORED / "signatures.json").read_text("utf-8"))
METHODS = json.loads((STORED / "methods.json").read_text("utf-8"))
COLUMNS = {"method", "measure", "sex", "group", "value", "se", "date", "start", "end", "note", "low", "high"}
SMALL = {"extends": "stable", "population": {"size": 5000}, "population.start": 1940}


@pytest.fixture
def children():
    return pd.read_csv(EXAMPLES / "children.csv")


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_name_takes_its_released_arguments(name):
    found = public(name)
    if SIGNATURES[name]:
        accept_calls(found, SIGNATURES[name])


@pytest.mark.parametrize("name", METHODS)
def test_a_released_method_is_a_function_that_takes_its_released_arguments(name):
    function = getattr(estimators, name.replace("-", "_"))
    accept_calls(function, METHODS[name])
    assert estimators.methods()[name] is function is pickle.loads(pickle.dumps(function))


def test_a_method_takes_a_frame_a_path_or_an_open_file(children):
    expected = estimators.estimate("brass", children, date=2010.5)
    assert set(expected.columns) >= COLUMNS
    for table in (children, EXAMPLES / "children.csv", io.StringIO(children.to_csv(index=False))):
        pd.testing.assert_frame_equal(estimators.brass(table, date=2010.5), expected)
    pd.testing.assert_frame_equal(estimators.brass(children=children, date=2010.5), expected)


def test_several_groups_and_missing_codes(caplog):
    table = pd.DataFrame(
        {"region": ["north", "north", "south", "south"], "area": ["town", "farm", "town", "town"]}
    ).assign(births=1000, dead=[50, 100, 20, 99])
    for missing in (99, [98, 99], {"dead": [98, 99]}):
        with caplog.at_level(logging.WARNING, "estimators.reading"):
            found = estimators.recent_births(table, by=["region", "area"], missing=missing, factor=1.1)
        infant = found[found["measure"] == "1q0"].set_index(["region", "area"])["value"]
        assert infant.to_dict() == pytest.approx(
            {("north", "town"): 0.055, ("north", "farm"): 0.11, ("south", "town"): 0.022}
        )
    assert any(record.name.startswith("estimators.reading") for record in caplog.records)


def test_the_new_method_variant_and_settings(children):
    split = estimators.ihme_split(EXAMPLES / "under-five.csv")
    assert set(split["measure"]) >= {"nmr", "pnmr", "1q0", "4q1", "5q0"}
    mothers = estimators.orphanhood(EXAMPLES / "parents.csv", variant="hill-trussell-regenerated")
    assert mothers["value"].notna().any()
    for misreporting in ("unknown", "typical", "none"):
        found = estimators.brass_treatment_era(
            children, EXAMPLES / "hiv.csv", date=2010.5, misreporting=misreporting
        )
        assert (found["low"] < found["high"]).any()


def test_figures(children):
    assert isinstance(estimators.plot("brass", children, date=2010.5), Figure)
    first, second = (figure := Figure()).subplots(2)
    estimators.brass(children, date=2010.5, plot=first)
    assert estimators.plot(estimators.brass, children, ax=second, date=2010.5) is figure
    assert first.has_data() and second.has_data()


def test_an_estimate_has_an_interval_and_still_unpacks_into_nine_fields():
    one = estimators.Estimate("5q0", "both", "all", 0.1, low=0.08, high=0.13, reliable=False)
    assert len([*one]) == 9 and tuple(one.interval) == (one.low, one.high) == (0.08, 0.13)
    assert not one.reliable and one.conversion is None


def test_a_population_in_memory_is_the_one_that_is_written(tmp_path):
    grown = simbench.population(SMALL, seed=2, overrides={"population.size": 6000})
    assert set(grown.truth.columns) >= {"measure", "sex", "year", "value"}
    assert set(grown.people.columns) >= {"sex", "birth", "death", "mother", "father"}
    assert estimators.brass(grown.surveys["census"]["children"])["value"].notna().any()

    simbench.simulate(SMALL, tmp_path, seed=2, overrides={"population.size": 6000})
    opened = simbench.load(tmp_path)
    assert (len(opened.people), len(opened.art)) == (len(grown.people), len(grown.art))
    assert set(opened.surveys["census"]) == set(grown.surveys["census"]) >= {"children", "parents-mother"}
    pd.testing.assert_series_equal(opened.truth["value"], grown.truth["value"])


def test_an_experiment_as_a_dict(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenarios = {
        "by-dict": {**SMALL, "fertility.tfr": {1980: 6.0, 2010: 4.0}},
        "by-series": {**SMALL, "fertility.tfr": pd.Series({1980: 6.0, 2010: 3.0})},
    }
    experiment = {"scenarios": scenarios, "replicates": 2, "methods": {"recent-births": {}}}
    summary = simbench.run(experiment, jobs=1)
    assert set(summary["scenario"]) == set(scenarios) and not any(tmp_path.iterdir())

    simbench.run(experiment, out="kept", jobs=1)
    kept = simbench.load("kept")
    for name in ("summary", "decomposition", "misreporting", "failures", "standing", "truth"):
        assert isinstance(getattr(kept, name), pd.DataFrame)
    assert len(kept.summary) == len(summary) and isinstance(kept.manifest, dict)
    assert set(kept.estimates()["replicate"]) == {1, 2}


def test_calibrate_returns_its_scenario():
    fit = simbench.calibrate(SMALL, pd.DataFrame({"year": [1990, 2010], "tfr": [5.0, 3.0]}), year_end=True)
    assert set(fit.columns) >= {"year", "measure", "target", "simulated", "non_aids"}
    assert fit.attrs["scenario"]["fertility"]["tfr"] == {"1990": 5.0, "2010": 3.0}


def test_country_reads_its_arguments(tmp_path):
    """A fit takes too long to run here, so the figures are impossible."""
    (tmp_path / "series.csv").write_text("year,5q0\n1990,0.1\n2000,-3\n")
    with pytest.raises(simbench.InputError, match="-3"):
        simbench.country("UGA", tmp_path / "fit.toml", files=[tmp_path / "series.csv"])


def test_a_wrong_type_is_an_input_error():
    with pytest.raises(simbench.InputError) as raised:
        simbench.population("stable", seed="1")
    assert isinstance(raised.value, ValueError)


def test_a_questionnaire_of_ones_own(tmp_path):
    """In a process of its own, because a declared estimator or questionnaire stays registered."""
    shutil.copytree(Path(__file__).with_name("plugins"), tmp_path, dirs_exist_ok=True)
    root = str(Path(simbench.__file__).parents[1])
    program = f"import runpy, sys; sys.path.insert(0, {root!r}); runpy.run_path('program.py')"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
