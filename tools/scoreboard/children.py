"""The real checks on mothers' reports of their children. All are from UN IGME's database."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from simbench.appraisal.measures import log_hazard
from tools.scoreboard.gaps import Figure, Gap, high_hiv, interpolation, less, read, se_of_log_hazard

OVERLAP, OVERLAP_HIV = "birth histories overlap, little HIV", "birth histories overlap, high HIV"
OVERLAP_OTHERS = "birth histories overlap, not both DHS"
SINGLE_YEARS, BRASS_DIRECT = "single years around the cut-off", "Brass against direct"
REGISTERED = {"direct": "birth histories against registration", "brass": "Brass against registration"}
SAMPLE_REGISTERED = "children against sample registration"
OWN_FAMILY = "own"
"""In place of a family of life tables, where UN IGME names none for the country."""
USUAL_PERIOD = 5.0


class Mean(NamedTuple):
    """A weighted mean of one survey's periods."""

    terms: dict[Figure, float]
    se: float


class History(NamedTuple):
    """The periods into which UN IGME cut one birth history, earliest first.

    The simulated survey is cut into the same ones, since a year's figure is that of its whole period. It is
    dated at the end of the last, which puts its five-year cut-off at a new year, as in a DHS.
    """

    figures: list[Figure]
    start: Floats
    end: Floats
    se: Floats

    def _mean(self, weights: Floats) -> Mean:
        used = np.flatnonzero(weights > 0)
        shares = weights[used] / weights.sum()
        terms = {self.figures[place]: share for place, share in zip(used, shares.tolist(), strict=True)}
        return Mean(terms, float(np.linalg.norm(shares * self.se[used])))

    def over(self, middle: float, years: float) -> Mean:
        return self._mean(
            np.maximum(
                np.minimum(self.end, middle + years / 2) - np.maximum(self.start, middle - years / 2), 0
            )
        )

    def at(self, date: float) -> Mean:
        return self._mean(interpolation(date, (self.start + self.end) / 2))


@cache
def histories(reference: Path) -> dict[int, History]:
    """By the survey's number in the database."""
    table = read(reference, "real/igme_survey_5q0").query("type == 'direct' and adjustment.isna()")
    found = {}
    for survey, rows in table.dropna(subset="date").sort_values("date").groupby("survey_id"):
        half = rows["interval"].fillna(USUAL_PERIOD).to_numpy() / 2
        start, end = rows["date"].to_numpy() - half, rows["date"].to_numpy() + half
        date = round(float(end.max()), 1)
        windows = [
            f"{round(date - b)}-{round(date - b) + round(b - a) - 1}" for a, b in zip(start, end, strict=True)
        ]
        figures = [Figure(rows["iso3"].iloc[0], str(survey), date, "direct", window) for window in windows]
        found[survey] = History(figures, start, end, se_of_log_hazard(rows["5q0"], rows["se"]))
    return found


@cache
def _families(reference: Path) -> pd.Series:
    """The family that UN IGME names most often for each country's indirect estimates."""
    named = read(reference, "real/igme_survey_5q0").dropna(subset="model_life_table")
    return named.groupby("iso3")["model_life_table"].agg(lambda names: names.mode()[0])


def _brass(reference: Path, row: dict, date: float) -> Figure:
    named = row["model_life_table"]
    family = named if isinstance(named, str) else _families(reference).get(row["iso3"], OWN_FAMILY)
    family = family.lower().removeprefix("cd ").removeprefix("un ").replace(" ", "_")
    kind = "census" if row["kind"] == "Census" else "sample"
    return Figure(row["iso3"], str(row["survey_id"]), date, "brass", row["group"], family, kind)


def overlap(reference: Path) -> Iterator[Gap]:
    """A later survey less an earlier one, for years that were the earlier one's latest five."""
    periods, epidemics = histories(reference), high_hiv(reference)
    for row in read(reference, "checks/birth_history_overlap").to_dict("records"):
        later, earlier = (
            periods[row[key]].over(row["date"], row["years"]) for key in ("survey_id", "survey_id_first")
        )
        check = OVERLAP_HIV if row["iso3"] in epidemics else OVERLAP
        yield Gap(
            row["iso3"],
            check if row["kind"] == row["kind_first"] == "DHS" else OVERLAP_OTHERS,
            row["years_before"],
            float(log_hazard(row["5q0"]) - log_hazard(row["5q0_first"])),
            less(later.terms, earlier.terms),
            np.hypot(later.se, earlier.se),
        )


def single_years(reference: Path) -> Iterator[Gap]:
    """The year before the cut-off less the year after it, in one survey."""
    for survey, rows in read(reference, "checks/birth_history_single_years").groupby("survey_id"):
        rows = rows.set_index("calendar_years_before")
        sixth, fifth = (histories(reference)[survey].over(rows.loc[year, "date"], 1) for year in (6, 5))
        real = log_hazard(rows.loc[6, "5q0"]) - log_hazard(rows.loc[5, "5q0"])
        terms, se = less(sixth.terms, fifth.terms), np.hypot(sixth.se, fifth.se)
        yield Gap(rows["iso3"].iloc[0], SINGLE_YEARS, "6 less 5", float(real), terms, se)


def registration(reference: Path) -> Iterator[Gap]:
    """A survey less registration, where that is complete or is of a sample of areas."""
    table = read(reference, "checks/child_against_registration").query("registration != 'doubtful'")
    for row in table[table["method"].isin(REGISTERED)].to_dict("records"):
        if row["method"] == "direct":
            terms, se = histories(reference)[row["survey_id"]].over(row["date"], USUAL_PERIOD)
        else:
            terms, se = {_brass(reference, row, row["survey_date"]): 1.0}, np.nan
        real = float(log_hazard(row["5q0"]) - log_hazard(row["registered_5q0"]))
        is_complete = row["registration"] == "complete"
        labels = (
            (REGISTERED[row["method"]], "all") if is_complete else (SAMPLE_REGISTERED, row["method"].title())
        )
        yield Gap(row["iso3"], *labels, real, terms, se, of_biases=True)


def brass_against_direct(reference: Path) -> Iterator[Gap]:
    """Brass's 5q0 less the same women's birth histories, at Brass's date. Only the latter have an error."""
    for row in read(reference, "real/brass_against_direct").to_dict("records"):
        history = histories(reference)[row["survey_id"]]
        direct = history.at(row["date"])
        terms = less({_brass(reference, row, history.figures[0].date): 1.0}, direct.terms)
        real = float(log_hazard(row["indirect"]) - log_hazard(row["direct"]))
        yield Gap(row["iso3"], BRASS_DIRECT, row["group"], real, terms, direct.se, of_biases=True)


READERS = (overlap, single_years, registration, brass_against_direct)
