"""The second promise: an appraisal stored with release b6a8033, and its list of files, still serve.

Corrections may be bettered, so no corrected figure is pinned, and nothing is asked of `parts/`.
"""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import tomli_w

import simbench
from simbench.cli import main

STORED = Path(__file__).with_name("stored")
OPTIONS = ["--members", "16", "--jobs", "1", "--seed", "2", "--set", "population.size=5000"]
CENSUS = {
    "sheet": "Table 9",
    "date": "2008-06-20",
    "columns": {"women": "Respondents"},
    "missing": {"dead": [9999]},
    "family": "north",
}
FATHERS = {
    "encoding": "cp1251",
    "decimal": "comma",
    "columns": {"age_group": "возраст", "respondents": "всего", "alive": "живы"},
    "parent": "father",
    "mean_age": 34.5,
    "date": 2004.7,
}
AS_LISTED = {
    "brass": (["census.xlsx"], CENSUS),
    "ward-zaba": (["census.xlsx", "hiv.csv"], CENSUS),
    "birth-history": (["births.csv.gz"], {"calendar": "ethiopian", "windows": "0-3,4-7"}),
    "orphanhood": (["survey.csv"], FATHERS),
    "sibling-indirect": (["alive.csv"], {"sex": "male", "date": 2010.5}),
    "ggb-seg": (["two-censuses.csv"], {"date1": 1998.7, "date2": 2008.5, "sex": "female"}),
}
"""What files.toml says, as the tables and keywords of `estimate`."""


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    """A copy of the stored folder, after the command that wrote it has been run into it."""
    copy = shutil.copytree(STORED, tmp_path_factory.mktemp("again") / "stored")
    with pytest.raises(SystemExit) as ended:
        main(["appraise", "malawi", str(copy / "files.toml"), "--out", str(copy / "appraisal"), *OPTIONS])
    assert not ended.value.code
    return copy / "appraisal"


@pytest.mark.parametrize("name", ["appraisal", "trend"])
def test_a_stored_table_opens_whole(name, tmp_path):
    folder = shutil.copytree(STORED / "appraisal", tmp_path / "appraisal")
    stored, opened = pd.read_csv(folder / f"{name}.csv"), getattr(simbench.load(folder), name)
    pd.testing.assert_frame_equal(
        opened[stored.columns].astype(object).replace("", None).fillna(float("nan")),
        stored.astype(object),
        check_dtype=False,
    )
    assert (folder / f"{name}.csv").read_bytes() == (STORED / "appraisal" / f"{name}.csv").read_bytes()


def test_the_same_command_runs_into_the_stored_folder(again):
    stored, now = simbench.load(STORED / "appraisal"), simbench.load(again)
    assert (again / "report.html").exists()
    for name, key in {"appraisal": ["file", "method", "sex"], "trend": ["measure", "sex"]}.items():
        before, after = getattr(stored, name), getattr(now, name)
        assert set(after.columns) >= set(pd.read_csv(STORED / "appraisal" / f"{name}.csv").columns)
        assert set(after[key].itertuples(index=False)) >= set(before[key].itertuples(index=False))
    assert set(now.appraisal.dropna(subset="corrected")["method"]) >= set(AS_LISTED)


@pytest.mark.parametrize("method", AS_LISTED)
def test_a_listed_file_is_read_with_its_settings(again, method):
    """Before correction, the estimates are those that `estimate` gives when it is told the same."""
    names, settings = AS_LISTED[method]
    first, *others = (STORED / "tables" / name for name in names)
    expected = simbench.estimate(method, first, *map(pd.read_csv, others), **settings)
    appraised = simbench.load(again).appraisal
    found = appraised[(appraised["file"] == first.name) & (appraised["method"] == method)]
    expected, found = (
        rows.dropna(subset="value").set_index(["measure", "sex", "group"])[["value", "date"]].sort_index()
        for rows in (expected, found)
    )
    assert len(expected)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6)


def test_the_size_and_kind_of_a_listed_survey_are_heeded(tmp_path):
    """They do not change an estimate, so one table is appraised, from Python, with other values of them."""
    listed = tomllib.loads((STORED / "files.toml").read_text("utf-8"))["files"]
    [entry] = (one for one in listed if "women" in one)
    shutil.copytree(STORED / "tables", tmp_path / "tables")

    def corrected(**changed):
        (tmp_path / "one.toml").write_text(tomli_w.dumps({"files": [entry | changed]}), "utf-8")
        rows = simbench.appraise(
            {"extends": "malawi"},
            [tmp_path / "one.toml"],
            out=tmp_path / "out",
            overrides={"population.size": 5000},
            members=16,
            jobs=1,
            seed=2,
            scheduler=None,
            progress=False,
            standard="north",
        )
        assert set(rows.columns) >= set(pd.read_csv(STORED / "appraisal" / "appraisal.csv").columns)
        return rows[["corrected", "low", "high"]].dropna()

    sample, fewer, census = corrected(), corrected(women=100), corrected(kind="census")
    assert (fewer["high"] - fewer["low"]).mean() > (sample["high"] - sample["low"]).mean()
    assert not census.equals(sample)
