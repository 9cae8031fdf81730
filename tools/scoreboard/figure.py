"""The scoreboard's one figure."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from estimators.declaring.estimates import Z_90
from simbench.report.style import series


def draw(table: pd.DataFrame) -> Figure:
    """A line for each check and group, under the name of its check."""
    table = table[(table["group"] != "all") | ~table["check"].duplicated(keep=False)]
    starts = ~table["check"].duplicated()
    place = np.arange(len(table)) + starts.cumsum() * 0.7
    figure = Figure(figsize=(9.5, 0.17 * place.max() + 1.3), layout="constrained")
    axes = figure.subplots()
    axes.axvline(0, color="black", linewidth=0.8)
    marks = {"linestyle": "", "markersize": 5}
    axes.errorbar(
        table["real"],
        place,
        xerr=Z_90 * table["real_se"],
        label="Real, with its 90% interval",
        **series(0, **marks),
    )
    axes.plot(table["foreseen"], place, label="Foreseen", zorder=3, **series(1, **marks))
    axes.plot(table["unfitted"], place, "|", color="0.3", markersize=8, label="Without the fitted errors")
    names = [
        ((name[0].upper() + name[1:]) * is_first + ("" if group == "all" else f"{':' * is_first} {group}"))
        for name, group, is_first in zip(table["check"], table["group"], starts, strict=True)
    ]
    axes.set_yticks(
        place, [f"{name} ({n})" for name, n in zip(names, table["countries"], strict=True)], fontsize=8
    )
    axes.set(ylim=(place.max() + 1, 0), xlabel="The gap in a median country, in about per cent")
    figure.suptitle(
        "Gaps in real surveys, and those foreseen in countries left out of the fit (number of countries)"
    )
    figure.legend(loc="outside lower center", ncols=3)
    return figure
