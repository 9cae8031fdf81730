"""Speed and memory against population size."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from simbench.report.style import Sheet, house_style, series

PANELS = {
    "Million person-years per CPU second": ("person_years_per_second",),
    "Kernel's peak bytes per person": ("bytes_per_person",),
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
                sizes = [f"{size:,}" for size in rows["size"]]
                unit = 1e6 if figure == "person_years_per_second" else 1
                axes.plot(
                    sizes, rows["value"] / unit, label=figure.removeprefix("seconds:"), **series(number)
                )
                if "saved" in rows:
                    axes.plot(sizes, rows["saved"] / unit, alpha=0.3, **series(number))
            axes.set(xlabel="alive at the end", ylim=(0, 1.1 * axes.get_ylim()[1]))
            if len(figures) > 1:
                axes.legend()
            sheet.name_panel(axes, title)
        sheet.figure.savefig(path, dpi=100)
