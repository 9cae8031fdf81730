"""The real checks on women's reports of their brothers and sisters, in DHS surveys."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from simbench.appraisal.measures import log_hazard
from tools.scoreboard.gaps import Figure, Gap, high_hiv, interpolation, less, read, se_of_log_hazard

OVERLAP, OVERLAP_HIV = "sibling histories overlap, little HIV", "sibling histories overlap, high HIV"
WINDOWS, INDIRECT = "siblings' latest five years against seven", "siblings alive against direct"
ADJUSTED = "siblings against adjusted registration"
LATEST = "0-6"
NEAR, BEFORE_THE_FIRST = 2.5, 1.5
"""Rates change too fast under HIV to carry them more years than these from a survey's latest window."""
Z_95 = 1.96


@cache
def _windows(reference: Path) -> pd.DataFrame:
    table = read(reference, "real/sibling_35q15")
    # The table dates the middle of each window, and the latest is seven years long.
    dates = table[table["years_before"] == LATEST].groupby("survey")["date"].first() + 3.5
    keys = table[["iso3", "survey", "years_before", "sex"]].itertuples(index=False)
    return table.assign(
        figure=[Figure(iso3, name, round(dates[name], 2), "siblings", *rest) for iso3, name, *rest in keys],
        level=log_hazard(table["35q15"]),
        se=se_of_log_hazard(table["35q15"], (table["high"] - table["low"]) / (2 * Z_95)),
    ).sort_values("date")


def _against(row: dict, others: pd.DataFrame) -> tuple[float, dict[Figure, float], float]:
    """One figure less others, which are interpolated to its date: the gap, its terms and its error."""
    weights = interpolation(row["date"], others["date"])
    terms = {figure: weight for figure, weight in zip(others["figure"], weights, strict=True) if weight}
    se = np.hypot(row["se"], np.linalg.norm(weights * others["se"]))
    return row["level"] - weights @ others["level"], less({row["figure"]: 1.0}, terms), se


def overlap(reference: Path) -> Iterator[Gap]:
    """An older window less what surveys gave when those years were their latest."""
    for (iso3, _), rows in _windows(reference).groupby(["iso3", "sex"]):
        latest = rows[rows["years_before"] == LATEST]
        for row in rows[rows["years_before"].isin(["7-13", "14-20"])].to_dict("records"):
            distances = latest["date"] - row["date"]
            if distances.abs().min() < NEAR and distances.min() <= BEFORE_THE_FIRST:
                check = OVERLAP_HIV if iso3 in high_hiv(reference) else OVERLAP
                yield Gap(iso3, check, row["years_before"], *_against(row, latest))


def windows(reference: Path) -> Iterator[Gap]:
    """Deaths that are rounded to five years ago leave the shorter window, and stay in the longer."""
    for (iso3, _, _), rows in _windows(reference).groupby(["iso3", "survey", "sex"]):
        five, seven = (rows.set_index("years_before").loc[window] for window in ("0-4", LATEST))
        terms = {five["figure"]: 1.0, seven["figure"]: -1.0}
        yield Gap(iso3, WINDOWS, "all", five["level"] - seven["level"], terms)


def indirect(reference: Path) -> Iterator[Gap]:
    """The estimate from proportions alive less the same survey's windows, at its date."""
    table, direct = (
        read(reference, "checks/sibling_indirect"),
        _windows(reference).query("years_before != '0-4'"),
    )
    for (survey, sex), own in direct.groupby(["survey", "sex"]):
        for row in table[(table["survey"] == survey) & (table["sex"] == sex)].to_dict("records"):
            figure = own["figure"].iloc[0]._replace(question="siblings-alive", group=row["age_group"])
            real, terms, _ = _against(
                row | {"figure": figure, "level": log_hazard(row["35q15"]), "se": 0}, own
            )
            yield Gap(row["iso3"], INDIRECT, row["age_group"], real, terms, of_biases=True)


def registration(reference: Path) -> Iterator[Gap]:
    """The UN has adjusted these registers, perhaps with these same reports, so they are not independent."""
    expected = read(reference, "checks/siblings_against_registration").query("years_before != '0-4'")
    key = ["survey", "sex", "years_before"]
    for row in _windows(reference).merge(expected[[*key, "expected_35q15"]], on=key).to_dict("records"):
        real = row["level"] - log_hazard(row["expected_35q15"])
        group = {"female": "sisters", "male": "brothers"}[row["sex"]]
        yield Gap(row["iso3"], ADJUSTED, group, real, {row["figure"]: 1.0}, row["se"], of_biases=True)


READERS = (overlap, windows, indirect, registration)
