"""The real checks on reports of whether parents are alive. All are from a compilation by the UN."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from simbench.appraisal.measures import log_hazard
from tools.scoreboard.gaps import Figure, Gap, read, se_of_log_hazard

PARENTS = ("mother", "father")
REGISTERED = {parent: f"{parent}s dead against registration" for parent in PARENTS}
ADJUSTED = "parents dead against adjusted registration"
COHORTS = {parent: f"cohorts of orphans, {parent}s" for parent in PARENTS}
BY_SEX = "daughters against sons"
BANDS = ((5, "5-14"), (15, "15-29"), (30, "30-49"))
"""Respondents' ages are pooled, as few countries ask adults."""
MEDIAN_CHI_SQUARE = 0.455


def _band(age_group: str) -> str:
    return [name for first, name in BANDS if first <= int(age_group.partition("-")[0])][-1]


@cache
def _sizes(reference: Path) -> pd.Series:
    """For each kind of survey, how many of an age group answer, as a simple random sample.

    The tables have no counts. But boys and girls under 15 are reported on alike, so the gaps between them
    show the sampling error.
    """
    young = read(reference, "checks/orphanhood_by_sex").query("age_group in ('5-9', '10-14')")
    alive = (young["alive_sons"] + young["alive_daughters"]) / 2
    inverse = (young["alive_sons"] - young["alive_daughters"]) ** 2 / (4 * alive * (1 - alive))
    return MEDIAN_CHI_SQUARE / inverse.groupby(young["kind"]).median()


@cache
def _surveys(reference: Path) -> pd.DataFrame:
    """For each survey and parent, who answered, and how many."""
    surveys = (
        read(reference, "real/orphanhood").groupby(["survey_id", "parent"])[["kind", "respondents"]].first()
    )
    return surveys.assign(size=surveys["kind"].map(_sizes(reference)).fillna(_sizes(reference).median()))


def _se(alive: float, size: float) -> float:
    return float(se_of_log_hazard(1 - alive, np.sqrt(alive * (1 - alive) / size)))


def _reported(reference: Path, row: dict, suffix: str = "") -> tuple[Figure, float, float]:
    """The figure, its gap from the survival of all adults of the parents' ages, and the gap's error."""
    survey, date, group, alive, expected = (
        row[name + suffix]
        for name in ("survey_id", "date", "age_group", "proportion_alive", "expected_alive")
    )
    respondents, size = _surveys(reference).loc[(survey, row["parent"]), ["respondents", "size"]]
    figure = Figure(row["iso3"], str(survey), date, row["parent"], group, respondents)
    return figure, float(log_hazard(1 - alive) - log_hazard(1 - expected)), _se(alive, size)


def registration(reference: Path) -> Iterator[Gap]:
    for row in read(reference, "checks/orphanhood_against_registration").to_dict("records"):
        figure, real, se = _reported(reference, row)
        is_complete, parent = row["registration"] == "complete", row["parent"]
        labels = (REGISTERED[parent], "all") if is_complete else (ADJUSTED, f"{parent}s")
        yield Gap(row["iso3"], *labels, real, {figure: 1.0}, se, of_biases=True)


def cohorts(reference: Path) -> Iterator[Gap]:
    """How much of a cohort's shortfall of orphans is made up when it is seen five or ten years later."""
    for row in read(reference, "checks/orphanhood_cohorts").to_dict("records"):
        (later, now, se), (earlier, then, se_then) = (
            _reported(reference, row, end) for end in ("", "_first")
        )
        check, terms = COHORTS[row["parent"]], {later: 1.0, earlier: -1.0}
        yield Gap(row["iso3"], check, _band(earlier.group), now - then, terms, np.hypot(se, se_then), True)


def by_sex(reference: Path) -> Iterator[Gap]:
    for row in read(reference, "checks/orphanhood_by_sex").to_dict("records"):
        daughters = Figure(
            row["iso3"], str(row["survey_id"]), row["date"], row["parent"], row["age_group"], "female"
        )
        real = float(log_hazard(1 - row["alive_daughters"]) - log_hazard(1 - row["alive_sons"]))
        terms = {daughters: 1.0, daughters._replace(variant="male"): -1.0}
        alive = (row["alive_daughters"] + row["alive_sons"]) / 2
        # Each sex is half of the sample, and a difference has both their errors.
        se = 2 * _se(alive, _sizes(reference).get(row["kind"], _sizes(reference).median()))
        yield Gap(row["iso3"], BY_SEX, _band(row["age_group"]), real, terms, se)


READERS = (registration, cohorts, by_sex)
