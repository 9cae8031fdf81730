"""The second promise: a scenario stored with release b6a8033 means what it meant. See stored/README.md."""

import hashlib
import json
import tomllib
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simbench
from simbench.cli import main
from tests.release.test_stored import lost

STORED = Path(__file__).with_name("stored")
SCENARIO = tomllib.loads((STORED / "resolved.toml").read_text("utf-8"))
RECORDED = json.loads((STORED / "ledger.json").read_text("utf-8"))
KEY = ["survey", "stage", "method", "measure", "sex", "group"]
FIGURES = ["value", "se", "date"]


def digest(column):
    return hashlib.sha256(column.to_numpy(np.float64, na_value=np.nan).tobytes()).hexdigest()[:16]


def changes(stored, found):
    """The stored rows that are gone or have other figures. A new row is no change."""
    both = stored.merge(found[KEY + FIGURES], how="left", on=KEY, suffixes=("", " now"), indicator=True)
    changed = both["_merge"] != "both"
    for name in FIGURES:
        changed |= ~np.isclose(both[f"{name} now"], both[name], rtol=1e-7, atol=1e-10, equal_nan=True)
    return both[changed]


@pytest.fixture
def shown(capsys):
    with pytest.raises(SystemExit) as ended:
        main(["show", str(STORED / "resolved.toml")])
    assert not ended.value.code
    return tomllib.loads(capsys.readouterr().out)


@pytest.fixture(scope="module")
def ledger():
    people = simbench.population(STORED / "resolved.toml", seed=4).people
    grown = {name: digest(people[name]) for name in RECORDED["ledger"]}
    packages = {name: version(name) for name in RECORDED["packages"]}
    if grown != RECORDED["ledger"] and packages != RECORDED["packages"]:
        pytest.skip(f"a seed's population depends on versions; this one needs {RECORDED['packages']}")
    return grown


def test_a_scenario_keeps_every_key(shown):
    assert lost({key: value for key, value in SCENARIO.items() if key != "format_version"}, shown) == []


def test_a_later_kind_of_reporting_error_is_off(shown):
    made = {
        kind for kind, error in shown["reporting"].items() if isinstance(error, dict) and error["enabled"]
    }
    assert made == set(SCENARIO["reporting"])


def test_a_seed_grows_the_population_that_it_grew(ledger):
    assert ledger == RECORDED["ledger"]


@pytest.mark.usefixtures("ledger")
def test_a_seeded_replicate_gives_the_stored_estimates_at_every_stage():
    """A later form of a reporting error that is on by default would move them."""
    found = simbench.replay(STORED / "experiment.toml", 1)
    changed = changes(pd.read_parquet(STORED / "estimates.parquet"), found)
    assert changed.empty, f"{sorted(set(changed['method']))}\n{changed.to_string(max_rows=20)}"


def test_a_small_change_or_a_lost_row_is_noticed():
    stored = pd.read_parquet(STORED / "estimates.parquet")
    planted = stored.copy()
    planted.loc[stored["value"].idxmax(), "value"] *= 1 + 1e-5
    assert changes(stored, stored).empty
    assert len(changes(stored, planted)) == len(changes(stored, stored.iloc[:-1])) == 1
