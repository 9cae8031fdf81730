"""What every check is made of: figures that surveys gave, and gaps between them that should be zero."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from estimators.arrays import Floats
from simbench.appraisal.measures import log_hazard


class Figure(NamedTuple):
    """One figure from one real survey, which the simulation can be asked for too."""

    iso3: str
    survey: str
    date: float
    """Of the simulated interviews."""
    question: str
    """`direct`, `brass`, `siblings`, `siblings-alive`, `mother`, `father` or `ages`."""
    group: str
    """An age group, or a window of years before the survey."""
    variant: str = ""
    """Brass's family of life tables, the siblings' sex, or the sex of those who answer about a parent."""
    kind: str = "sample"
    """Or `census`. It is given only where it changes the errors that matter."""


class Gap(NamedTuple):
    """A difference of log hazards, which is about a relative difference."""

    iso3: str
    check: str
    group: str
    real: float
    terms: Mapping[Figure, float]
    """The gap is the sum of these weights times the figures."""
    se: float = np.nan
    """Of `real`, from sampling."""
    of_biases: bool = False
    """Whether each figure is first set against the truth for its own date."""


def se_of_log_hazard(q: ArrayLike, se: ArrayLike) -> Floats:
    return np.asarray(se) / ((1 - np.asarray(q)) * np.exp(log_hazard(q)))


def interpolation(date: float, dates: ArrayLike) -> Floats:
    """The weights that give the value at `date` from those at `dates`, which are in order."""
    places = np.arange(np.size(dates))
    return np.maximum(1 - np.abs(np.interp(date, dates, places) - places), 0)


def less(first: Mapping[Figure, float], second: Mapping[Figure, float]) -> dict[Figure, float]:
    return {figure: first.get(figure, 0) - second.get(figure, 0) for figure in {**first, **second}}


@cache
def read(reference: Path, name: str) -> pd.DataFrame:
    """A table of the outside data, such as `checks/whipple`. Do not alter it."""
    return pd.read_csv(reference / f"{name}.csv", low_memory=False)


def high_hiv(reference: Path) -> list[str]:
    """The countries whose birth histories UN IGME adjusts for HIV."""
    return sorted(set(read(reference, "real/spectrum_2022")["iso3"]))


class Evidence:
    """Gaps as a table, and as a matrix that turns simulated figures into foreseen gaps."""

    def __init__(self, gaps: Sequence[Gap]) -> None:
        self.table = pd.DataFrame(gaps).drop(columns="terms")
        self.figures = sorted({figure for gap in gaps for figure in gap.terms})
        place = {figure: number for number, figure in enumerate(self.figures)}
        entries = [(w, row, place[figure]) for row, gap in enumerate(gaps) for figure, w in gap.terms.items()]
        weights, rows, columns = zip(*entries, strict=True)
        self.matrix = sparse.csr_array((weights, (rows, columns)), (len(gaps), len(self.figures)))

    def foreseen(self, values: ArrayLike, truths: ArrayLike) -> Floats:
        """Each gap, from the simulated figures and their truths, in the order of `figures`."""
        values = np.asarray(values)
        return np.where(self.table["of_biases"], self.matrix @ (values - truths), self.matrix @ values)


def ends(group: str) -> tuple[int, int]:
    """The first and last years of a group such as `5-9`."""
    first, last = group.split("-")
    return int(first), int(last)
