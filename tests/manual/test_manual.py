"""The manual says what the product does: its reference is current, and its tutorials run as written."""

import re
import runpy
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

from simbench.cli import app
from tools import generate_docs as generate

BLOCK = re.compile(r"(?P<before>(?:[^\n]+\n)*)\n```(?P<language>\w+)\n(?P<body>.*?)```", re.DOTALL)


def test_the_generated_pages_are_current():
    pages = generate.pages()
    stale = [
        path.name for path, text in pages.items() if not path.exists() or path.read_text("utf-8") != text
    ]
    stale += [path.name for path in (generate.DOCS / "methods").glob("*.md") if path not in pages]
    assert not stale, "run: python tools/generate_docs.py"


def test_every_setting_and_option_is_explained():
    pages = generate.pages()
    assert [line for text in pages.values() for line in text.splitlines() if line.endswith("|  |")] == []


def test_the_python_reference_has_every_public_module():
    root = generate.DOCS.parent
    public = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for package in ("simbench", "estimators")
        for path in (root / package).rglob("*.py")
        if re.search(r"^__all__.* = (?!\[\])", path.read_text("utf-8"), re.MULTILINE)
    }
    assert public == set(generate.PUBLIC_MODULES)


def test_links_between_pages_lead_somewhere():
    links = [
        (page, target)
        for page in (generate.DOCS.parent / "README.md", *generate.DOCS.rglob("*.md"))
        for target in re.findall(r"\]\(([\w./-]+\.md)(?:#[\w-]*)?\)", page.read_text("utf-8"))
    ]
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []


@pytest.fixture
def follow(tmp_path, monkeypatch, caplog):
    """Do as a tutorial says: save its files, run its commands, and compare the messages it quotes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("estimators.declaring.registry._loaded", {})

    def follow(name):
        printed = []
        for block in BLOCK.finditer((generate.DOCS / "tutorials" / name).read_text("utf-8")):
            if file := re.search(r"Save this as\s`(.+?)`", block["before"]):
                (tmp_path / file[1]).write_text(block["body"], "utf-8")
            elif block["language"] == "text":
                assert block["body"].strip() in caplog.text
            elif block["language"] == "sh":
                printed += [run(shlex.split(line)) for line in block["body"].splitlines()]
        return printed

    return follow


def run(words):
    if words[0] == "python":
        return runpy.run_path(words[1])
    result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
    assert result.exit_code == 0, (words, result.stderr)
    return result.stdout


def scored(summary):
    rows = pd.read_csv(summary)
    return set(rows.loc[rows["bias"].notna() & (rows["failures"] == 0), "method"])


def test_appraise(follow, monkeypatch):
    monkeypatch.setattr("simbench.appraisal.simulating.ensemble.MEMBERS", 16)
    monkeypatch.setattr("simbench.appraisal.simulating.ensemble.SIZES", (10_000, 10_000))
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    follow("appraise.md")
    assert set(pd.read_csv("appraisal/trend.csv")["sex"]) == {"both", "female", "male"}
    estimates = pd.read_csv("appraisal/appraisal.csv")
    assert estimates.dropna(subset="corrected")["file"].nunique() == 4
    assert estimates.query("file == 'dhs.csv'")["corrected"].notna().all()


def test_own_data(follow, tmp_path):
    found = follow("own-data.md")[-1]["found"].set_index(["Region", "measure", "group"])["value"]
    assert found["North", "5q0", "30-34"] == pytest.approx(1 - 117450 / 133300, rel=0.05)
    assert (tmp_path / "brass.png").exists()


def test_own_estimator(follow):
    assert "deaths-over-births,1q0,both,all,0.045," in follow("own-estimator.md")[-1]
    assert scored("compare/summary.csv") == {"brass", "proportion-dead"}


def test_own_country(follow, monkeypatch):
    monkeypatch.setattr("simbench.countries.fitting.AIDS_SIZE", 100_000)
    monkeypatch.setattr("simbench.countries.fitting.MOST_EVER_ALIVE", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    follow("own-country.md")
    assert scored("runs/erewhon/summary.csv") >= {"brass", "birth-history", "sibling-history", "ggb"}
    assert scored("biases/summary.csv") == {"brass", "ward-zaba", "orphanhood", "orphanhood-hiv"}
