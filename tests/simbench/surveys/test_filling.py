"""Questionnaires are matched to estimators' tables, and declare every error that affects them."""

from types import SimpleNamespace

import pandas as pd
import pytest

from simbench.population.grow import grow
from simbench.scenario.load import load_scenario
from simbench.scenario.reporting import Reporting
from simbench.surveys import registry
from simbench.surveys.filling import errors_affecting, fill, sources
from simbench.surveys.interview import ONLY_IN
from simbench.surveys.registry import Answers, questionnaire, questionnaires
from tests.simbench.surveys.helpers import interview, invented

BUILT_IN = sorted(name for name, one in questionnaires().items() if "surveys" in one.function.__module__)


@pytest.fixture
def asked(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTERED", {})

    def declare(name, labels, **options):
        @questionnaire(name, **options)
        def ask(interview):
            return [Answers(label, f"{name} {label} {interview.date:g}", {name: 1.0}) for label in labels]

    declare("people", ["female", "male"], errors=("adoption",))
    declare("women", ["female"], kinds=("sample",))
    declare("registered", [""], table="deaths", kinds=("census",))
    declare("reported", [""], table="deaths")
    declare("known", [""], respondents=False)
    return interview(invented())


def method(function, *names):
    tables = [SimpleNamespace(name=name, outside=name == "known") for name in names]
    return SimpleNamespace(function=function, tables=tables)


def test_a_repeated_table_is_the_earlier_round_and_then_this_one(asked):
    plan = sources(method(lambda a, b=None, c=None: None, "people", "people", "known"), "census")
    female, male = fill(plan, asked)
    assert female.tables == ("people female 2000", "people female 2010", "known  2010")
    assert male.label == "male" and male.truth == {"people": 1.0, "known": 1.0}
    assert {"adoption", "age_heaping"} <= errors_affecting(plan) and not errors_affecting(plan[2:])


def test_only_labels_that_every_table_has_are_run(asked):
    both = method(lambda a, b: None, "people", "women")
    assert sources(both, "census") is None
    assert [one.label for one in fill(sources(both, "sample"), asked)] == ["female"]


def test_the_source_of_a_table_can_be_chosen(asked):
    def table(function, kind, prefer=(), given=()):
        given = dict(given)
        return fill(sources(method(function, "deaths"), kind, prefer, given), asked, given)[0].tables[0]

    assert table(lambda a: None, "census") == "registered  2010"
    assert (
        table(lambda a: None, "sample") == table(lambda a: None, "census", ["reported"]) == "reported  2010"
    )
    assert table(lambda a: None, "census", given={"deaths": "mine"}) == "mine"
    assert table(lambda a=None: None, "census") is None
    assert sources(method(lambda a: None, "deaths"), "sample", ["registered"]) is None


SIZED = {"parent_ages": {"mothers": 2.0}}
"""For the errors whose default size is zero."""


@pytest.fixture(scope="module")
def population():
    return grow(load_scenario("south-africa", {"population.size": 20_000}), 1)


@pytest.mark.parametrize("name", BUILT_IN)
def test_errors_left_undeclared_change_nothing(population, name):
    """Answers are remembered by the errors declared, so a missing one would give stale tables."""
    asking = questionnaires()[name]

    def answers(kinds):
        errors = {kind: SIZED.get(kind, {}) for kind in kinds}
        return asking.function(interview(population, date=2012, kind=asking.kinds[0], **errors))

    for declared, every in zip(answers(asking.errors), answers(Reporting.model_fields), strict=True):
        pd.testing.assert_frame_equal(declared.table, every.table)
        assert declared.truth == pytest.approx(every.truth, nan_ok=True)


@pytest.mark.parametrize("kind", Reporting.model_fields)
def test_work_remembered_without_an_error_is_not_reused_where_it_matters(population, kind):
    design = ONLY_IN.get(kind, "census")
    error_free = interview(population, date=2012, kind=design)
    affected = [questionnaires()[name] for name in BUILT_IN if kind in questionnaires()[name].errors]
    for ask in affected:
        ask(error_free)
    fresh = interview(population, date=2012, kind=design, **{kind: SIZED.get(kind, {})})
    for ask in affected:
        for one, other in zip(ask(error_free.at("reported", fresh.reporting)), ask(fresh), strict=True):
            assert one.table.equals(other.table), ask.name


def test_tables_have_one_name_only_if_they_cannot_differ(population):
    asked = interview(population, date=2012, adoption={})
    plan = sources(method(lambda a, b, c: None, "children", "parents", "parents"), "census")
    survivors, reported = (fill(plan, asked.at(stage))[0].names for stage in ("survivors", "reported"))
    assert survivors[0] == reported[0] and len({*survivors, *reported}) == 5
