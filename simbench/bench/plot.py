"""Speed and memory against population size."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from simbench.report.style import Sheet, house_style, series

PANELS = {
    "Kernel: person-years per CPU second": ("person_years_per_second",),
    "Kernel: peak bytes per person ever alive": ("bytes_per_person",),
    "CPU seconds in a replicate": (
        "seconds:kernel",
        "seconds:truth",
        "seconds:surveys",
        "seconds:estimators",
    ),
}


def plot(table: pd.DataFrame, path: str | Path) -> None:
    """A saved run, if the table has one, is drawn faint."""
    with house_style():
        sheet = Sheet("Benchmarks on south-africa", [2.4] * len(PANELS), len(PANELS))
        for axes, (title, figures) in zip(sheet.panels, PANELS.items(), strict=True):
            for number, figure in enumerate(figures):
                rows = table[table["figure"] == figure]
                axes.plot(
                    rows["size"], rows["value"], label=figure.removeprefix("seconds:"), **series(number)
                )
                if "saved" in rows:
                    axes.plot(rows["size"], rows["saved"], alpha=0.3, **series(number))
            axes.set(xscale="log", xlabel="alive at the end")
            if len(figures) > 1:
                axes.set_yscale("log")
                axes.legend()
            else:
                axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
            sheet.name_panel(axes, title)
        sheet.figure.savefig(path, dpi=100)
