"""Each region's results as tables, and those of all regions together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from estimators.applying.groups import Labels
from simbench.appraisal.analysis import Analysis, Region
from simbench.appraisal.fitting.corrections import APPRAISAL, TREND
from simbench.appraisal.measures import CHILD, MEN, WOMEN, Series

NAMES = {CHILD: "Children, 5q0", WOMEN: "Women, 45q15", MEN: "Men, 45q15"}


class Result(NamedTuple):
    labels: Labels
    region: Region
    appraisal: pd.DataFrame
    trend: pd.DataFrame
    answers: pd.DataFrame

    @property
    def name(self) -> str:
        """Empty for a whole country."""
        return ", ".join(self.labels)

    def line(self, series: Series) -> pd.DataFrame:
        return _of(self.trend, series)

    def points(self, series: Series) -> pd.DataFrame:
        """The estimates that the trend rests on."""
        return _of(self.appraisal[self.appraisal["in_trend"]], series)

    def latest(self, series: Series) -> pd.Series | None:
        """The trend in the year of its latest figure, since it is extrapolated after that."""
        line, dates = self.line(series), self.region.corrections.dates(series)
        return line.iloc[(line["year"] - int(max(dates))).abs().argmin()] if dates else None


def _of(table: pd.DataFrame, series: Series) -> pd.DataFrame:
    return table[(table["measure"] == series[0]) & (table["sex"] == series[1])]


def results_of(analysis: Analysis) -> list[Result]:
    return [
        Result(labels, region, (own := region.corrections).appraisal(), own.trend(), own.answers())
        for labels, region in analysis.regions.items()
    ]


def appraisal_table(by: Sequence[str], results: Sequence[Result]) -> pd.DataFrame:
    return _joined(by, {result.labels: result.appraisal[APPRAISAL] for result in results})


def trend_table(by: Sequence[str], results: Sequence[Result]) -> pd.DataFrame:
    return _joined(by, {result.labels: result.trend for result in results})


def _joined(by: Sequence[str], tables: dict[Labels, pd.DataFrame]) -> pd.DataFrame:
    """The columns of `--by` come first. As in `estimate`, one whose name is taken becomes `by_NAME`."""
    frame = pd.concat(
        [table for table in tables.values() if len(table)] or tables.values(), ignore_index=True
    )
    for place, name in enumerate(by):
        values = [labels[place] for labels, table in tables.items() for _ in range(len(table))]
        frame.insert(place, f"by_{name}" if name in (*APPRAISAL, *TREND) else name, values)
    return frame
