"""The errors on real surveys, at a glance."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from simbench.factors.treatment.rivals import UNCORRECTED
from simbench.factors.treatment.scores import NAMES
from simbench.report.style import series


def draw(figure: Figure, rows: pd.DataFrame, summary: pd.DataFrame, modes: Mapping[str, str]) -> None:
    """A panel for each correction: the spread of each method's errors, and countries' medians."""
    best = summary[summary["method"] == modes["typical"]].set_index(["correction", "sex"])["best_rival"]
    for axes, (cell, name) in zip(figure.subplots(3, 2, sharex=True).flat, NAMES.items(), strict=True):
        own = rows[(rows["correction"] == cell[0]) & (rows["sex"] == cell[1]) & ~rows["own"]].dropna(
            subset="error"
        )
        shown = {
            "Uncorrected": UNCORRECTED,
            "Best published": best[cell],
            "Corrected for HIV": modes["unknown"],
            "And misreporting": modes["typical"],
        }
        for place, method in enumerate(shown.values()):
            errors, colour = own[own["method"] == method], series(place)["color"]
            for tail, width in ((0.1, 1), (0.25, 5)):
                axes.hlines(place, *errors["error"].quantile([tail, 1 - tail]), color=colour, linewidth=width)
            axes.plot(errors["error"].median(), place, "o", color="white", markeredgecolor="black")
            medians = errors.groupby("source")["error"].median()
            axes.plot(medians, [place + 0.28] * len(medians), "|", color="0.35", markersize=6)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.set(title=f"{name}: {own['source'].nunique()} countries", xlim=(-70, 70), ylim=(3.6, -0.5))
        axes.set_yticks(range(len(shown)), list(shown))
    figure.supxlabel(
        "Per cent above IGME's 5q0 or the UN's 45q15\n"
        "Median, quartiles and deciles; ticks are countries' medians",
        fontsize="medium",
    )
