"""The age and sex distribution, for the checks of data quality."""

from __future__ import annotations

import numpy as np
import pandas as pd

from simbench.population.ledger import FEMALE, MALE, SEXES
from simbench.surveys import deaths
from simbench.surveys.deaths import FIVE_YEAR_AGES, OPEN_AGE
from simbench.surveys.interview import Interview
from simbench.surveys.registry import Answers, questionnaire

OLDEST = 90
"""Myers's index needs single years to 89."""


def _single_years(open_age: int) -> list[str]:
    return [*map(str, range(open_age)), f"{open_age}+"]


def _five_year_groups() -> list[str]:
    return [*(f"{age}-{age + 4}" for age in FIVE_YEAR_AGES[:-1]), f"{OPEN_AGE}+"]


@questionnaire("ages", kinds=("census",), asks_the_dead=False)
def ages(interview: Interview) -> list[Answers]:
    """Each sex by single years of stated age."""
    counts = deaths.grouped(deaths.census(interview), np.arange(OLDEST + 1))
    return [
        Answers(
            sex,
            pd.DataFrame({"age": _single_years(OLDEST), "count": count, "sex": sex, "date": interview.date}),
        )
        for sex, count in zip(SEXES, counts, strict=True)
    ]


@questionnaire("ages-by-sex", kinds=("census",), asks_the_dead=False)
def ages_by_sex(interview: Interview) -> list[Answers]:
    """Males and females by five-year groups of stated age."""
    counts = deaths.grouped(deaths.census(interview))
    table = {
        "age": _five_year_groups(),
        "male": counts[MALE],
        "female": counts[FEMALE],
        "date": interview.date,
    }
    return [Answers("", pd.DataFrame(table))]


@questionnaire("calendar-ages", kinds=("census",), asks_the_dead=False)
def calendar_ages(interview: Interview) -> list[Answers]:
    """Each sex by stated age, with those dated by the event calendar apart. The truth is the residents."""
    everyone, estimated = deaths.census(interview), np.zeros_like(deaths.census(interview))
    if interview.errors.event_calendar.enabled:
        for people in interview.respondents_in_blocks():
            dated = people.weight * interview.dated_by_calendar(people.rows)
            estimated += deaths.by_sex_and_age(interview.ledger, people.rows, people.age, dated)
    exact, estimated = deaths.grouped(np.array([everyone - estimated, estimated]), np.arange(OPEN_AGE + 1))
    residents = deaths.grouped(deaths.census(interview.at("survivors")))
    events = ",".join(f"{interview.date - years:.4f}" for years in interview.errors.event_calendar.events)
    answers = []
    for code, sex in enumerate(SEXES):
        table = {"age": _single_years(OPEN_AGE), "exact": exact[code], "estimated": estimated[code]}
        context = {"sex": sex, "date": interview.date, "events": events, "width": 5}
        truth = {f"population/{g}": n for g, n in zip(_five_year_groups(), residents[code], strict=True)}
        answers.append(Answers(sex, pd.DataFrame({**table, **context}), truth))
    return answers
