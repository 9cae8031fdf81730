"""Pictures of estimates from birth histories."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from estimators.child.series import points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Z95 = 1.96


def draw_periods(axes: Axes, rows: pd.DataFrame, label: str, marker: str, **style: Any) -> None:
    """Each estimate per 1,000 as a bar across its period, with its 95% interval."""
    axes.errorbar(
        rows["date"],
        1000 * rows["value"],
        yerr=1000 * Z95 * rows["se"].fillna(0),
        xerr=((rows["end"] - rows["start"]) / 2).fillna(0),
        fmt=marker,
        elinewidth=0.9,
        label=label,
        **style,
    )


def label_child_axes(axes: Axes, what: str = "Deaths per 1,000 births") -> None:
    axes.set(xlabel="Year", ylabel=what)
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", integer=True)
    axes.legend()


def plot_windows(figure: Figure, estimates: pd.DataFrame, *tables: Any, **settings: Any) -> None:
    axes = figure.subplots()
    for measure, name, marker in (
        ("5q0", "Under five", "o"),
        ("1q0", "Infant", "s"),
        ("nmr", "Neonatal", "^"),
    ):
        draw_periods(axes, estimates[estimates["measure"] == measure], name, marker)
    label_child_axes(axes, "Deaths per 1,000 births, with 95% intervals")


def plot_birth_ratios(figure: Figure, estimates: pd.DataFrame, *tables: Any, **settings: Any) -> None:
    axes = figure.subplots()
    axes.axhline(1, color="0.6", linewidth=0.8)
    for measure, name, style, shift in (
        ("birth_ratio_surviving", "Surviving children", "o-", -0.06),
        ("birth_ratio_dead", "Dead children", "s--", 0.06),
    ):
        rows = estimates[estimates["measure"] == measure]
        years = rows["group"].astype(int)
        axes.errorbar(years + shift, rows["value"], Z95 * rows["se"], fmt=style, elinewidth=0.9, label=name)
        axes.set_xticks(years)
    axes.set(xlabel="Years before the survey", ylabel="Birth ratio, with 95% interval")
    axes.legend()


def plot_series(
    figure: Figure, estimates: pd.DataFrame, series: pd.DataFrame, *tables: Any, **settings: Any
) -> None:
    """The trend and its interval through the estimates, with each survey's joined up."""
    axes = figure.subplots()
    _draw_trend(axes, estimates[estimates["measure"] == "5q0"], "Trend, with 95% interval")
    points = points_of(series)
    for place, source in enumerate(dict.fromkeys(points.source.tolist())):
        of_source = points.only(points.source == source)
        for order, survey in enumerate(dict.fromkeys(of_source.survey.tolist())):
            shown = of_source.only(of_source.survey == survey)
            axes.plot(
                shown.date,
                1000 * shown.value,
                "os^D"[place] + (":" if survey else ""),
                color=f"C{place}",
                markersize=5,
                label=None if order else source.capitalize(),
            )
    label_child_axes(axes, "Deaths under five per 1,000 births")


def plot_inferred(
    figure: Figure, estimates: pd.DataFrame, under_five: pd.DataFrame, *tables: Any, **settings: Any
) -> None:
    """The inferred rate below the 5q0 that it came from."""
    axes = figure.subplots()
    given = under_five[under_five["measure"] == "5q0"] if "measure" in under_five else under_five
    shown = estimates.assign(given=given["value"].to_numpy()).sort_values("date")
    axes.plot(shown["date"], 1000 * shown["given"], "o--", markersize=4, label="5q0, as given")
    _draw_trend(axes, shown, f"{estimates['measure'].iloc[0]}, inferred", marker="s")
    label_child_axes(axes)


def _draw_trend(axes: Axes, rows: pd.DataFrame, label: str, marker: str = "") -> None:
    value, margin = 1000 * rows["value"], np.exp(Z95 * rows["se"] / rows["value"])
    axes.fill_between(rows["date"], value / margin, value * margin, color="0.88")
    axes.plot(rows["date"], value, color="black", marker=marker, markersize=4, label=label)
