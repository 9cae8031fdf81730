"""The small tables that are kept of each population: what it reports, its epidemic and the truth."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from estimators.births.birth_history import birth_history
from simbench.factors.simulation import Task
from simbench.scenario.reporting import sizes
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth

EXACT, MISREPORTED, TYPICAL = "error-free", "misreported", "typical"
"""The second has errors of the population's own sizes, and the third those of the typical sizes."""
INTERVALS = (5, 10)
"""Years between the two surveys of a cohort."""
AGES = {"both": (0, 1, 2, 3, 5, 10, 15, 20), "female": range(15, 85, 5), "male": range(15, 85, 5)}
FIRST_YEAR = 1972


def _tables(first: Interview, dates: tuple[float, ...]) -> Iterator[tuple[str, pd.DataFrame]]:
    for date in sorted({date - years for date in dates for years in (0, *INTERVALS)}):
        interview = first.earlier(first.date - date)
        for answers in questionnaires()["parents"](interview):
            totals = answers.table.groupby("age_group", sort=False)[["alive", "dead", "births"]].sum()
            gap = answers.table["age_gap"].iloc[0] if answers.label == "father" else 0.0
            yield "parents", totals.reset_index().assign(parent=answers.label, date=date, age_gap=gap)
        if date in dates:
            [children] = questionnaires()["children"](interview)
            [births] = questionnaires()["births"](interview.of(Survey(kind="sample", date=date)))
            yield "children", children.table
            rates = [
                (row.group, row.value) for row in birth_history.rows(births.table) if row.measure == "5q0"
            ]
            yield "rates", pd.DataFrame(rates, columns=["group", "value"]).assign(date=date)


def _true_mortality(truth: Truth) -> pd.DataFrame:
    """By sex and calendar year, the probability of dying between the first of its `AGES` and each other."""
    rows = [
        (sex, year, age, truth.value(f"{age - ages[0]}q{ages[0]}", sex, year + 0.5) if age > ages[0] else 0.0)
        for sex, ages in AGES.items()
        for year in truth.years[truth.years >= FIRST_YEAR].tolist()
        for age in ages
    ]
    return pd.DataFrame(rows, columns=["sex", "year", "age", "dead"])


def report(task: Task) -> dict[str, pd.DataFrame]:
    """Everyone answers, so the only noise is that of the population itself.

    Birth histories have the errors of a sample survey, and the other questions those of a census.
    """
    ledger, (dates, misreported) = task.grow(), task.asked
    truth, survey = Truth(ledger), Survey(kind="census", date=dates[0])
    seed = int.from_bytes(bytes.fromhex(task.name[:8]))
    interview = Interview(ledger, truth, survey, "survivors", task.scenario.reporting, seed)
    tables: dict[str, list[pd.DataFrame]] = {}
    asked = {EXACT: interview}
    if misreported:
        asked |= {MISREPORTED: interview.at("reported"), TYPICAL: interview.at("reported", sizes.typical())}
    for reports, answering in asked.items():
        for name, table in _tables(answering, dates):
            tables.setdefault(name, []).append(table.assign(reports=reports))
    kept = {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}
    return kept | {"hiv": truth.hiv_table(), "truth": _true_mortality(truth)}
