"""The report on a set of factors."""

from __future__ import annotations

import math
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from simbench.factors.result import Exhibit, Result
from simbench.factors.sets import SETS
from simbench.report.page import Block, Bullets, Cell, Fold, Paragraph, Section, Table, write_page
from simbench.report.style import house_style, save

LONGEST_OPEN_TABLE = 40


def write_report(path: Path, name: str, result: Result, design: str) -> None:
    """Findings, exhibits, the tables as they are saved, and the design."""
    sections = [Section("findings", "Findings", [Bullets(result.findings)])]
    for number, exhibit in enumerate(result.exhibits, start=1):
        sections.append(Section(f"part-{number}", exhibit.title, _blocks(exhibit, path.parent)))
    use = Paragraph("Use a table with: simbench estimate METHOD FILE --set coefficients=TABLE.csv")
    tables = [Fold(f"{table}.csv", [_table(frame)]) for table, frame in result.tables.items()]
    lines = [" ".join(line.split()) for line in design.replace(",\n", ", ").replace("[\n", "[").splitlines()]
    sections += [
        Section("tables", "Tables", [use, *tables]),
        Section("design", "Design", [Fold("design.toml", [Bullets([line for line in lines[1:] if line])])]),
    ]
    write_page(path, f"Factors: {name}", SETS[name].description, sections)


def _blocks(exhibit: Exhibit, folder: Path) -> list[Block]:
    blocks: list[Block] = [Paragraph(exhibit.text)]
    if exhibit.draw:
        with house_style():
            figure = Figure(figsize=(7, 4), layout="constrained")
            exhibit.draw(figure)
            blocks.append(save(figure, folder, exhibit.name, exhibit.title))
    if exhibit.table is not None:
        worded = exhibit.table.rename(columns=lambda column: column.replace("_", " "))
        table, rows = _table(worded, exhibit.decimals), len(worded)
        blocks.append(table if rows <= LONGEST_OPEN_TABLE else Fold(f"All {rows} rows", [table]))
    return blocks


def _table(frame: pd.DataFrame, decimals: int = 5) -> Table:
    rows = [[_cell(value, decimals) for value in row] for row in frame.itertuples(index=False)]
    return Table([str(column) for column in frame], rows)


def _cell(value: Any, decimals: int) -> Cell:
    if not isinstance(value, Real):
        return Cell(str(value))
    if math.isnan(value):
        return Cell("", "n")
    return Cell(f"{value:.{decimals}f}" if isinstance(value, float) else str(value), "n")
