"""Real surveys' published figures, as tables that a user could type in."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tools.scoreboard.gaps import read

FIRST, LAST = 1990.0, 2020.0
MOST_SURVEYS = {"children": 2, "births": 5, "parents": 3, "siblings": 4}
"""In a country: the latest between those dates."""


class Table(NamedTuple):
    name: str
    rows: pd.DataFrame
    settings: dict[str, object]


def birth_histories(reference: Path) -> pd.DataFrame:
    """IGME's direct estimates from DHS, unadjusted. A survey's `end` is that of its last period."""
    rows = read(reference, "real/igme_survey_5q0")
    rows = rows.query("type == 'direct' and kind == 'DHS' and adjustment.isna()")
    rows = rows.dropna(subset=["interval", "se"]).drop_duplicates(["iso3", "survey_id", "date"])
    ends = (rows["date"] + rows["interval"] / 2).groupby([rows["iso3"], rows["survey_id"]]).transform("max")
    return rows.assign(end=ends.round(1))


def countries(reference: Path) -> list[str]:
    """Those with three such surveys, so that one can be left out."""
    counts = birth_histories(reference).query("@FIRST <= end < @LAST").groupby("iso3")["end"].nunique()
    return list(counts.index[counts >= 3])


def tables(reference: Path, iso3: str) -> Iterator[Table]:
    def own(name: str) -> pd.DataFrame:
        return read(reference, f"real/{name}").query("iso3 == @iso3", local_dict={"iso3": iso3})

    yield from _children(own("children_ever_born"))
    yield from _births(birth_histories(reference).query("iso3 == @iso3"))
    yield from _parents(own("orphanhood"))
    yield from _siblings(own("sibling_35q15"))


def _latest(rows: pd.DataFrame, column: str, topic: str) -> Iterator[tuple[float, pd.DataFrame]]:
    dates = sorted(date for date in set(rows[column]) if FIRST <= date < LAST)[-MOST_SURVEYS[topic] :]
    return ((float(date), rows[rows[column] == date]) for date in dates)


def _children(rows: pd.DataFrame) -> Iterator[Table]:
    for date, own in _latest(rows[~rows["survey"].str.contains("MIS|AIS")], "date", "children"):
        kind = "sample" if "DHS" in own["survey"].iloc[0] else "census"
        settings = {"table": "children", "date": date, "kind": kind}
        yield Table(f"children-{date}", own[["age_group", "women", "mean_ceb", "mean_dead"]], settings)


def _births(rows: pd.DataFrame) -> Iterator[Table]:
    for date, own in _latest(rows, "end", "births"):
        survey = own["survey_id"].iloc[0]
        if len(rates := _five_yearly(own[own["survey_id"] == survey], date)):
            yield Table(f"births-{survey}", rates, {"table": "births-or-rates", "date": date})


def _five_yearly(periods: pd.DataFrame, end: float) -> pd.DataFrame:
    """IGME's calendar periods, pooled into those that DHS reports give."""
    first, last = (periods["date"] + side * periods["interval"] / 2 for side in (-1, 1))
    rows = []
    for back in range(0, 25, 5):
        shares = (last.clip(upper=end - back) - first.clip(lower=end - back - 5)).clip(lower=0) / 5
        if abs(shares.sum() - 1) < 0.05:
            shares /= shares.sum()
            rows.append(
                (f"{back}-{back + 4}", shares @ periods["5q0"], np.linalg.norm(shares * periods["se"]))
            )
    return pd.DataFrame(rows, columns=["group", "value", "se"])


def _parents(rows: pd.DataFrame) -> Iterator[Table]:
    rows = rows[(rows["subnational"] == 0) & rows["age_group"].str.fullmatch(r"\d+-\d+")]
    for date, survey in _latest(rows, "date", "parents"):
        for parent, own in survey.drop_duplicates(["parent", "age_group"]).groupby("parent"):
            kind = "census" if "ensus" in own["survey"].iloc[0] else "sample"
            if {"5-9", "10-14"} <= set(own["age_group"]):
                settings = {"table": "parents", "date": date, "kind": kind, "parent": parent}
                yield Table(f"{parent}s-{date}", own[["age_group", "proportion_alive"]], settings)


def _siblings(rows: pd.DataFrame) -> Iterator[Table]:
    """The method reads only the sum of the rates, so level ones carry a published 35q15."""
    ends = rows[rows["years_before"] == "0-6"].groupby("survey")["date"].first() + 3.5
    rows = rows[rows["years_before"].isin(["0-6", "7-13"])]
    ages = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
    for date, survey in _latest(rows.assign(end=rows["survey"].map(ends).round(2)), "end", "siblings"):
        for row in survey.drop_duplicates(["sex", "years_before"]).to_dict("records"):
            rates = pd.DataFrame({"age_group": ages, "death_rate": -np.log1p(-row["35q15"]) / 35})
            settings = {"table": "siblings", "date": date, "sex": row["sex"], "windows": row["years_before"]}
            yield Table(f"siblings-{row['sex']}-{row['years_before']}-{date}", rates, settings)
