"""The look of every figure. Series differ in marker and dash as well as colour, so they read in grey."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simbench.report.page import Picture
from simbench.study.store import atomic

# Okabe and Ito's palette for colour-blind readers. Its yellow is too pale for lines, and is darkened.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#A39A00")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":")
HATCHES = ("", "////", "xxx", "\\\\\\\\", "||||", "----", "+++", "//")
MOST_SERIES = len(COLOURS)
LETTER = 0.072
"""Inches that a letter of a label takes, on average."""

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "simbench",
    "text.parse_math": False,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Make and save figures inside this."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # Users' labels may be in any script. The SVG keeps them as text, for the browser's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def series(number: int, **changes: Any) -> dict[str, Any]:
    """Arguments of `plot` for the series of this number."""
    return {
        "color": COLOURS[number % MOST_SERIES],
        "marker": MARKERS[number % MOST_SERIES],
        "linestyle": DASHES[number % len(DASHES)],
        **changes,
    }


class Sheet:
    """A titled grid of panels, laid out in inches, which is much quicker than a layout engine."""

    def __init__(
        self,
        title: str,
        heights: Sequence[float],
        columns: int,
        legend: Sequence[tuple[Artist, str]] = (),
        left: float = 0.75,
        right: float = 0.2,
        note: str = "",
        labels: float = 0.0,
    ) -> None:
        """`heights` has one entry for each panel; `left` and `right` are the margins of each.

        `note` is small print at the foot, so that a saved figure explains itself. `labels` is room at the
        far left, for names that serve a whole row of panels.
        """
        panel = {1: 6.0, 2: 3.7}.get(columns, 2.7) - (0.5 if left + right > 2 else 0)
        width = labels + columns * (left + panel + right)
        title = textwrap.fill(title, int(width / 0.098))
        entry = 0.7 + LETTER * max((len(label) for _, label in legend), default=0)
        across = max(int((width - 0.2) / entry), 1)
        below_title = 0.15 + 0.2 * (title.count("\n") + 1)
        top = below_title + 0.2 * math.ceil(len(legend) / across) + 0.05
        rows = [max(heights[i : i + columns]) for i in range(0, len(heights), columns)]
        above, below = 0.45, 0.5
        notes = textwrap.wrap(note, int(width / 0.062))
        height = top + sum(rows) + len(rows) * (above + below) + 0.16 * len(notes) + 0.1 * bool(notes)

        self.figure = Figure(figsize=(width, height))
        self.figure.text(0.1 / width, 1 - 0.1 / height, title, va="top", size=11, weight="bold")
        self.figure.text(0.1 / width, 0.08 / height, "\n".join(notes), va="bottom", size=8, color="#555555")
        if legend:
            corner = (0.03 / width, 1 - (below_title - 0.08) / height)
            self.figure.legend(
                *zip(*legend, strict=True), loc="upper left", bbox_to_anchor=corner, ncols=across
            )
        self.panels: list[Axes] = []
        self.letters = int((panel + right) / (LETTER * 1.05))
        for place, own in enumerate(heights):
            row, column = divmod(place, columns)
            bottom = top + sum(rows[:row]) + row * (above + below) + above + own
            x = labels + column * (left + panel + right) + left
            self.panels.append(
                self.figure.add_axes((x / width, 1 - bottom / height, panel / width, own / height))
            )

    def name_panel(self, axes: Axes, title: str) -> None:
        axes.set_title(textwrap.fill(title, self.letters, max_lines=2, placeholder=" …"))


def save(figure: Figure, folder: Path, name: str, title: str, caption: str = "") -> Picture:
    """Write figures/NAME.png and .svg under `folder`, and give the picture for the page."""
    (folder / "figures").mkdir(exist_ok=True)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    with atomic(folder / "figures" / f"{name}.svg") as path:
        path.write_bytes(svg.getvalue())
    with atomic(folder / "figures" / f"{name}.png") as path:
        figure.savefig(path, format="png", dpi=min(130, 30_000 / figure.get_figheight()))
    return Picture(svg.getvalue(), title, caption)
