"""Running a method from Python: `estimate`, and `plot`."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from estimators.applying.apply import Options, apply
from estimators.declaring import Estimator, registry
from estimators.declaring.python_terms import Kind, expect, in_python_terms, of_type, translated
from estimators.reading.missing import read_missing
from estimators.reading.table import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _is_matplotlib(value: Any, module: str, name: str) -> bool:
    """Matplotlib is slow to import, and nothing is one of its objects unless it has been imported."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _is_place(value: Any) -> bool:
    return (
        isinstance(value, str | os.PathLike)
        or _is_matplotlib(value, "matplotlib.axes", "Axes")
        or _is_matplotlib(value, "matplotlib.figure", "Figure")
    )


def _are_names(value: Any) -> bool:
    return isinstance(value, Sequence | pd.Index) and all(isinstance(name, str) for name in value)


METHOD = Kind(
    lambda value: isinstance(getattr(value, "estimator", value), str | Estimator), "a method, or its name"
)
COLUMN_NAMES = Kind(_are_names, "a column's name, or a list of names")
TABLE = Kind(
    lambda value: isinstance(value, str | os.PathLike | pd.DataFrame) or hasattr(value, "read"),
    "a DataFrame, a path or an open file",
)
KINDS = {
    "method": METHOD,
    "by": COLUMN_NAMES,
    "columns": Kind(
        lambda value: isinstance(value, Mapping) and _are_names([*value, *value.values()]),
        "a dict of the method's names to your headers, all text",
    ),
    "sheet": Kind(_are_names, "a worksheet's name, or a list of names"),
    "encoding": of_type(str, "the name of an encoding"),
    "plot": Kind(_is_place, "a path, or a Matplotlib Axes or Figure"),
    "ax": Kind(lambda value: _is_matplotlib(value, "matplotlib.axes", "Axes"), "a Matplotlib Axes"),
}


def declaration_of(method: Any) -> Estimator:
    """The declaration behind a name or a function such as `estimators.brass`."""
    return registry.get(method) if isinstance(method, str) else getattr(method, "estimator", method)


@in_python_terms(KINDS)
def estimate(
    method: Any,
    /,
    *tables: Source,
    by: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    missing: Any = None,
    plot: str | Path | Axes | Figure | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run a method on paths, open files or DataFrames, as `simbench estimate` does.

    `method` is a method or its name. `by` names a column, or several: each group is estimated apart.
    `columns` maps the method's column names to the file's headers. `sheet` names the worksheet, or one for
    each file. `decimal` and `encoding` settle what a file leaves in doubt. `missing` gives the codes that
    mean unknown, as `99`, `[98, 99]` or `{"ever_born": [98, 99]}`. `plot` is a file or an empty Figure for
    the method's figure, or an Axes for its main estimates.
    """
    chosen = declaration_of(method)
    for place, table in enumerate(tables, start=1):
        expect(f"table {place} of {chosen.name}", table, TABLE)
    if missing is not None and "missing" in chosen.settings:  # a plug-in's own setting keeps its name
        settings, missing = settings | {"missing": missing}, None
    options = Options(_names(by), columns or {}, _names(sheet), decimal, encoding, read_missing(missing))
    estimates = apply(chosen, tables, settings, options, plot)
    estimates["note"] = estimates["note"].replace({note: translated(note) for note in set(estimates["note"])})
    return estimates


def _names(given: str | Sequence[str] | None) -> list[str]:
    return [] if given is None else [given] if isinstance(given, str) else list(given)


@in_python_terms(KINDS)
def plot(method: Any, /, *tables: Source, ax: Axes | None = None, **arguments: Any) -> Figure:
    """The method's figure, as a Matplotlib Figure. The other arguments are those of `estimate`.

    With `ax`, the method's main estimates are drawn on that Axes, and its Figure is returned.
    """
    from matplotlib.figure import Figure

    place = Figure(figsize=(9, 5), layout="constrained") if ax is None else ax
    estimate(method, *tables, plot=place, **arguments)
    return place.figure  # type: ignore[return-value]
