"""The scoreboard's one table."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tools.scoreboard.fit import FITTED_CHECKS
from tools.validation import SEED

RESAMPLES = 1000
FEWEST_RESAMPLED = 4
"""Fewer countries say nothing of their own scatter, so their standard errors are left empty."""
ERRORS = {"real": "error_alone", "less_constant": "error_constant", "left": "error_left"}
ROW = ["check", "group"]


def constant_from_the_others(gaps: pd.DataFrame) -> pd.Series:
    """The rival that needs no simulation: the median gap of the same row in all the other countries."""
    by_country = gaps.groupby([*ROW, "iso3"])["real"].median()
    others = by_country.groupby(ROW).transform(
        lambda own: [np.median(np.delete(own, n)) for n in range(len(own))]
    )
    return gaps.join(others.rename("constant"), on=[*ROW, "iso3"])["constant"]


def _row(gaps: pd.DataFrame) -> pd.Series:
    by_country = gaps.drop(columns="covered").groupby("iso3").median()
    errors = by_country[list(ERRORS)].abs().rename(columns=ERRORS)
    draws = np.random.default_rng(SEED).integers(len(by_country), size=(RESAMPLES, len(by_country)))
    resampled = {
        name: np.median(column.to_numpy()[draws], axis=1) for name, column in by_country.join(errors).items()
    }
    if len(by_country) < FEWEST_RESAMPLED:
        resampled = dict.fromkeys(resampled, np.array([np.nan]))
    figures = {
        **by_country[["real", "unfitted", "foreseen", "left"]].median(),
        **{f"{name}_se": resampled[name].std() for name in ("real", "left")},
        **errors.median(),
        "gain_se": np.std(resampled["error_alone"] - resampled["error_left"]),
        **{f"{error}_pooled": gaps[name].abs().median() for name, error in ERRORS.items()},
        "sampling": by_country["se"].median(),
        "covered": gaps.groupby("iso3")["covered"].mean().mean(),
    }
    return pd.concat([pd.Series({"countries": len(by_country), "gaps": len(gaps)}), 100 * pd.Series(figures)])


def score(gaps: pd.DataFrame) -> pd.DataFrame:
    """A row for each check and group, in points of log hazard. docs/scoreboard.md explains the columns.

    `gaps` has `real`, `se`, `foreseen`, `unfitted` and `covered`. A country counts once, by its median.
    """
    gaps = gaps[[*ROW, "iso3", "real", "se", "foreseen", "unfitted", "covered"]].assign(
        left=gaps["real"] - gaps["foreseen"], less_constant=gaps["real"] - constant_from_the_others(gaps)
    )
    several = gaps.groupby("check")["group"].transform("nunique") > 1
    rows = pd.concat([gaps, gaps[several].assign(group="all")]).groupby(ROW)
    table = rows.apply(_row, include_groups=False).reset_index()
    first_year = table["group"].str.extract(r"^(\d+)", expand=False).astype(float)
    place = pd.Index(gaps["check"].unique()).get_indexer(table["check"])
    table = table.iloc[np.lexsort((table["group"] == "all", first_year, place))].reset_index(drop=True)
    table.insert(2, "fitted", table["check"].isin(FITTED_CHECKS))
    return table.astype({"countries": int, "gaps": int})
