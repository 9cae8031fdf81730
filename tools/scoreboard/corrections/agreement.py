"""Checks that need no benchmark: two estimates of one period should agree."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

SAME_SURVEY = 1.0
"""Two tables are of one survey if their dates are within this many years."""


def _gaps(rows: pd.DataFrame, histories: pd.DataFrame, is_paired: Callable[[float], bool]) -> Iterator[dict]:
    """Each estimate beside the same method's birth histories, interpolated in logs to its date."""
    series = {key: list(own.groupby("survey")) for key, own in histories.groupby(["source", "method"])}
    for (source, method, survey), own in rows.groupby(["source", "method", "survey"]):
        for date, other in series.get((source, method), []):
            if is_paired(survey - date):
                other = other.sort_values("date")
                level = np.exp(np.interp(own["date"], other["date"], np.log(other["value"]), np.nan, np.nan))
                yield from ({"method": method, "gap": gap} for gap in 100 * (own["value"] / level - 1))


def agreement(rows: pd.DataFrame) -> pd.DataFrame:
    """Median gaps in per cent."""
    rows = rows[~rows["own"] & rows["value"].notna()]
    histories, brass = (rows[rows["correction"] == name] for name in ("birth_history", "brass"))
    checks = {
        "a birth history against an earlier survey's": _gaps(histories, histories, lambda years: years > 2),
        "Brass against the same survey's birth history": _gaps(
            brass, histories, lambda years: abs(years) < SAME_SURVEY
        ),
    }
    gaps = pd.concat(
        {name: pd.DataFrame(found) for name, found in checks.items()}, names=["check", None]
    ).dropna()
    return (
        gaps.groupby(["check", "method"], sort=False)["gap"]
        .agg(estimates="size", median_gap="median", median_absolute_gap=lambda gap: gap.abs().median())
        .reset_index()
    )
