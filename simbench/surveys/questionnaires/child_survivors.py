"""A life table to age 5 from mothers' reports, through which curves can be drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from estimators.exposure import Lives, events_and_exposure
from simbench.surveys.histories import births_since
from simbench.surveys.interview import Interview
from simbench.surveys.omission import CHILD_ERRORS
from simbench.surveys.registry import Answers, questionnaire

YEARS = 5
MONTHS = np.array([0, 0.25, 1, 3, 6, 9, 12, 18, 24, 36, 48, 60])


@questionnaire("child-survivors", errors=CHILD_ERRORS, kinds=("sample",))
def child_survivors(interview: Interview) -> list[Answers]:
    """l(x) in the five years before the survey, from exact dates of birth and death.

    Curves go through 1 and 60 months, so that they are judged on the infant mortality that they imply.
    """
    end, start = interview.date, interview.date - YEARS
    born = births_since(interview, start - MONTHS[-1] / 12)
    weight, one_cluster = interview.roster().weights(born.mother), np.zeros(len(born.row), np.intp)
    lives = Lives(born.birth, np.minimum(born.death, end), born.death, weight, one_cluster, 1)
    rates = events_and_exposure(lives, MONTHS / 12, start, end).rates()[0]
    lx = np.exp(-np.cumsum(rates * np.diff(MONTHS) / 12))
    table = pd.DataFrame({"months": MONTHS[1:], "lx": lx, "through": "1,60", "start": start, "end": end})
    return [Answers("", table[(table["months"] == 1) | (table["months"] % 12 == 0)])]
