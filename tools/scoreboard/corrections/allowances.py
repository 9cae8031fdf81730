"""The allowance for misreporting: the simulation's shift, and the spread of real reports around it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from estimators.demography.treatment_era import correction_of
from estimators.demography.treatment_estimates import (
    LITTLE_HIV,
    MEASURES,
    SHIFT,
    for_hiv,
    own_spread,
    shift_terms,
)
from simbench.factors.treatment.rivals import UNCORRECTED
from tools.scoreboard.corrections.cases import Real

BY_EPIDEMIC = ("orphanhood",)
"""Only this correction has enough countries with little HIV to show how the spread changes with it."""
CELL = ["correction", "sex"]


def gaps_of(cases: Sequence[Real], shifts: pd.DataFrame) -> pd.DataFrame:
    """For each estimate, once corrected and shifted, the log of the benchmark's hazard over its own."""
    rows, coefficients = [], shifts.set_index([*CELL, "group"])[list(SHIFT)].T.to_dict("list")
    for source, case, *_ in cases:
        kind = case.correction
        for one in for_hiv(kind, case.readings(), case.hiv, correction_of(kind, None)):
            true = case.truth(MEASURES[kind], one.reading.sex, one.reading.start, one.reading.end)
            if one.hazard > 0 and true > 0:
                shift = np.dot(coefficients[kind, *one.key], shift_terms(one))
                gap = math.log(-math.log1p(-true) / one.hazard) - shift
                rows.append((source, kind, *one.key, gap, one.dying, own_spread(one)))
    return pd.DataFrame(rows, columns=["source", "correction", "sex", "group", "gap", "dying", "own"])


def _spread(rows: pd.DataFrame) -> float:
    """That which covers 90% of the gaps, with each estimate's own. Each country counts once."""
    rows = rows.assign(needed=np.sqrt(np.maximum(rows["gap"] ** 2 - rows["own"] ** 2, 0))).sort_values(
        "needed"
    )
    covered = (1 / rows.groupby("source")["gap"].transform("size").to_numpy()).cumsum()
    return float(rows["needed"].iloc[np.searchsorted(covered, 0.9 * covered[-1])])


def _fitted(gaps: pd.DataFrame, shifts: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for (correction, sex), groups in shifts.groupby(CELL, sort=False):
        rows = gaps[(gaps["correction"] == correction) & (gaps["sex"] == sex)]
        is_little = rows["dying"] < LITTLE_HIV
        strata = (rows[~is_little], rows[is_little]) if correction in BY_EPIDEMIC else (rows, rows)
        spread, with_little = map(_spread, strata)
        yield groups[[*CELL, "group", *SHIFT]].assign(spread=spread, spread_little_hiv=with_little)


def fit(gaps: pd.DataFrame, shifts: pd.DataFrame) -> pd.DataFrame:
    """The table `treatment_era_misreporting`."""
    table = pd.concat(_fitted(gaps, shifts), ignore_index=True)
    # Few countries have high HIV, or pairs of surveys. So neither parent is taken to be reported more truly
    # than the other there, nor two surveys than one.
    least = table.loc[table["correction"] == "orphanhood", "spread"].max()
    floor = np.where(table["correction"].str.startswith("orphanhood"), least, 0)
    return table.assign(**{name: np.fmax(table[name], floor) for name in ("spread", "spread_little_hiv")})


def _modes(table: pd.DataFrame, worse: pd.DataFrame) -> list[str]:
    """For each row of the table, the values of `misreporting` that its method and sex have among `worse`."""
    worse = worse.assign(mode=worse["method"].str.extract("misreporting=(unknown|typical)", expand=False))
    named = worse.dropna(subset="mode").groupby(CELL)["mode"].agg(" ".join)
    return [named.get(cell, "") for cell in zip(table["correction"], table["sex"], strict=True)]


def with_verdicts(table: pd.DataFrame, summary: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """With the values of `misreporting` that did not beat the uncorrected method, pooled or by country.

    `summary` is of the countries with high HIV, and `others` of the rest.
    """
    high = summary.query("new_beside_it >= uncorrected or new_by_country >= uncorrected_by_country")
    others = others.merge(others[others["method"] == UNCORRECTED], on=CELL, suffixes=("", "_plain"))
    little = others.query("median_absolute_error >= median_absolute_error_plain")
    named = pd.Series(_modes(table, high), table.index)
    by_epidemic = table["correction"].isin(BY_EPIDEMIC)
    return table.assign(
        no_better=named, no_better_little_hiv=named.mask(by_epidemic, np.array(_modes(table, little)))
    )
