"""The estimates before and after correction, with the trend and the scenario's own line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simbench.appraisal.analysis import Analysis
from simbench.appraisal.measures import SERIES, Series
from simbench.appraisal.reporting.results import NAMES, Result
from simbench.report import style
from simbench.report.page import Picture

_TREND: dict[str, Any] = {"color": "black", "linewidth": 1.8}
_BAND: dict[str, Any] = {"color": "black", "alpha": 0.11, "linewidth": 0}
_SCENARIO: dict[str, Any] = {"color": "#777777", "linestyle": "--"}


def draw(folder: Path, analysis: Analysis, results: Sequence[Result]) -> Picture | None:
    shown = [series for series in SERIES if any(len(result.line(series)) for result in results)]
    if not shown:
        return None
    if analysis.inputs.by:
        return _of_regions(folder, analysis, results, shown)
    return _of_country(folder, analysis, results[0], shown)


def _of_country(folder: Path, analysis: Analysis, result: Result, shown: Sequence[Series]) -> Picture:
    used = result.appraisal[result.appraisal["in_trend"]]
    used = used.assign(label=_labels(used))
    looks = {
        label: style.series(place, linestyle="") for place, label in enumerate(dict.fromkeys(used["label"]))
    }
    legend: list[tuple[Artist, str]] = [
        (Line2D([], [], **_TREND), "Trend"),
        (Patch(**_BAND), "Its 90% interval"),
        (Line2D([], [], **_SCENARIO), "The scenario's own line"),
        *((Line2D([], [], **look), label) for label, look in looks.items()),
    ]
    title = "Mortality from these files, before and after correction"
    with style.house_style():
        sheet = style.Sheet(title, [2.3] * (2 * len(shown)), len(shown), legend, left=0.55, right=0.15)
        for column, series in enumerate(shown):
            before, after = sheet.panels[column], sheet.panels[len(shown) + column]
            points, line = used.loc[result.points(series).index], result.line(series)
            own = analysis.own_line[series].loc[line["year"]]
            top = 1.08 * max(line["high"].max(), own.max(), points[["value", "corrected"]].max().max())
            after.fill_between(line["year"] + 0.5, line["low"], line["high"], **_BAND)
            for axes, value, words in ((before, "value", "as estimated"), (after, "corrected", "corrected")):
                axes.plot(own.index + 0.5, own, **_SCENARIO)
                axes.plot(line["year"] + 0.5, line["value"], **_TREND)
                _points(axes, points, value, looks)
                _frame(axes, top)
                sheet.name_panel(axes, f"{NAMES[series]}: {words}")
        caption = "Hollow points are the methods' own estimates. Filled ones are corrected for their bias."
        return style.save(sheet.figure, folder, "trend", title, caption)


def _of_regions(
    folder: Path, analysis: Analysis, results: Sequence[Result], shown: Sequence[Series]
) -> Picture:
    """Each region has a colour, unless there are more regions than colours."""
    are_few, by = len(results) <= style.MOST_SERIES, " and ".join(analysis.inputs.by)
    grey = {"color": style.COLOURS[0], "alpha": 0.45, "linewidth": 0.9}
    looks = [style.series(place, markevery=4) if are_few else grey for place in range(len(results))]
    names = [result.name[:40] for result in results] if are_few else [f"Each {by}"]
    legend: list[tuple[Artist, str]] = [
        *((Line2D([], [], **look), name) for look, name in zip(looks, names, strict=False)),
        (Line2D([], [], **_SCENARIO), "The scenario's national line"),
    ]
    title = f"Corrected mortality by {by}"
    with style.house_style():
        sheet = style.Sheet(title, [2.8] * len(shown), len(shown), legend, left=0.55, right=0.15)
        for axes, series in zip(sheet.panels, shown, strict=True):
            lines = [result.line(series) for result in results]
            own = analysis.own_line[series].loc[sorted({year for line in lines for year in line["year"]})]
            axes.plot(own.index + 0.5, own, **_SCENARIO)
            for line, look in zip(lines, looks, strict=True):
                axes.plot(line["year"] + 0.5, line["value"], **look)
            _frame(axes, 1.08 * max(own.max(), *(line["value"].max() for line in lines)))
            sheet.name_panel(axes, NAMES[series])
        caption = "The lines' intervals are in the table below, and in trend.csv."
        return style.save(sheet.figure, folder, "trend", title, caption)


def _frame(axes: Axes, top: float) -> None:
    axes.set_ylim(0, min(top, 1))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def _labels(used: pd.DataFrame) -> list[str]:
    """Each file, or each method where there are more files than colours."""
    if used["file"].nunique() > style.MOST_SERIES:
        return list(used["method"])
    methods = used.groupby("file")["method"].unique()
    return [f"{file[-32:]} ({', '.join(methods[file])})" for file in used["file"]]


def _points(axes: Axes, points: pd.DataFrame, value: str, looks: Mapping[str, dict[str, Any]]) -> None:
    for label, own in points.groupby("label", sort=False):
        look: dict[str, Any] = looks[str(label)] | ({"markerfacecolor": "white"} if value == "value" else {})
        axes.plot(own["date"], own[value], **look)
