"""Ask a simulated population for the figures that real surveys gave, by the product's own questionnaires."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.declaring import Estimate, registry
from estimators.demography.histories import read_windows
from simbench.appraisal.measures import log_hazard
from simbench.surveys.interview import Interview
from simbench.surveys.parents import ask_about
from simbench.surveys.registry import questionnaires
from simbench.surveys.stages import AGE_MATCHED
from tools.scoreboard.gaps import Figure, ends

AROUND = 1.5
"""An estimate that has only a date is set against the truth for so many years on either side."""


class Answer(NamedTuple):
    """Log hazards, but for the logarithm of Whipple's index."""

    value: float
    truth: float


def _table(interview: Interview, questionnaire: str, label: str = "") -> pd.DataFrame:
    return {answers.label: answers.table for answers in questionnaires()[questionnaire](interview)}[label]


def _by_group(interview: Interview, rows: Sequence[Estimate], measure: str, sex: str) -> dict[str, Answer]:
    answers = {}
    for row in rows:
        if (row.measure, row.sex) == (measure, sex):
            around = row.date - AROUND, min(row.date + AROUND, interview.date)
            period = (row.start, row.end) if row.start < row.end else around
            answers[row.group] = Answer(
                *log_hazard([row.value, interview.truth.value(measure, sex, row.date, *period)])
            )
    return answers


def _direct(interview: Interview, groups: Sequence[str], _: str) -> dict[str, Answer]:
    """By person-time, as the DHS's own rule runs high in a short window that ends at the interview."""
    windows, table = ",".join(groups), _table(interview, "births")
    rows = registry.get("birth-history").rows(table, windows=windows, approach="person-time")
    answers = _by_group(interview, rows, "5q0", "both")
    return {group: answers[read_windows(group)[0].label] for group in groups}


def _brass(interview: Interview, _: Sequence[str], family: str) -> dict[str, Answer]:
    rows = registry.get("brass").rows(
        _table(interview, "children"), date=interview.date, family=family, conversion="family"
    )
    return _by_group(interview, rows, "5q0", "both")


def _siblings(interview: Interview, groups: Sequence[str], sex: str) -> dict[str, Answer]:
    rows = registry.get("sibling-history").rows(_table(interview, "siblings"), windows=",".join(groups))
    return _by_group(interview, rows, "35q15", sex)


def _siblings_alive(interview: Interview, _: Sequence[str], sex: str) -> dict[str, Answer]:
    table = _table(interview, "siblings-alive", sex)
    return _by_group(
        interview, registry.get("sibling-indirect").rows(table, date=interview.date, sex=sex), "35q15", sex
    )


def answering(interview: Interview, group: str, sex: str) -> np.ndarray:
    """The rows of those who give an age in the group."""
    first, last = ends(group)
    return np.flatnonzero(interview.answering(first, last + 1, sex))


def _parents(parent: str) -> Callable[[Interview, Sequence[str], str], dict[str, Answer]]:
    """The truth is the survival of all adults of the parents' ages, as in the real benchmark."""

    def ask(interview: Interview, groups: Sequence[str], sex: str) -> dict[str, Answer]:
        answers = {}
        for group in groups:
            alive, dead, _ = ask_about(interview, parent, answering(interview, group, sex))
            answers[group] = float(log_hazard(dead.sum() / (alive | dead).sum()))
        if sex == "male":  # sons alone are only ever set against daughters
            return {group: Answer(value, np.nan) for group, value in answers.items()}
        counts = (
            _table(interview.at(AGE_MATCHED), "parents", parent)
            .groupby("age_group", observed=True)[["alive", "dead"]]
            .sum()
        )
        truth = counts["dead"] / counts.sum(axis=1)
        return {group: Answer(value, float(log_hazard(truth[group]))) for group, value in answers.items()}

    return ask


def _ages(interview: Interview, groups: Sequence[str], _: str) -> dict[str, Answer]:
    table, whipple = _table(interview, "ages", "female"), registry.get("whipple")
    return {group: Answer(np.log(whipple.rows(table, ages=group)[0].value), 0.0) for group in groups}


QUESTIONS = {
    "direct": _direct,
    "brass": _brass,
    "siblings": _siblings,
    "siblings-alive": _siblings_alive,
    "mother": _parents("mother"),
    "father": _parents("father"),
    "ages": _ages,
}


def ask(interview: Interview, figures: Sequence[Figure]) -> Iterator[tuple[Figure, Answer]]:
    """`figures` are all of the interview's date."""
    for question, variant in dict.fromkeys((one.question, one.variant) for one in figures):
        wanted = [one for one in figures if (one.question, one.variant) == (question, variant)]
        answers = QUESTIONS[question](interview, list(dict.fromkeys(one.group for one in wanted)), variant)
        yield from ((one, answers.get(one.group, Answer(np.nan, np.nan))) for one in wanted)
