"""Published tables that ship with the package, and a user's replacements for them."""

from __future__ import annotations

import io
from functools import cache, lru_cache
from importlib.resources import files
from itertools import dropwhile
from pathlib import Path

import pandas as pd

from estimators.errors import InputError

FORMAT_VERSION = 1


def _parse(text: str) -> pd.DataFrame:
    lines = dropwhile(lambda line: line.startswith("#"), text.splitlines())
    return pd.read_csv(io.StringIO("\n".join(lines)), float_precision="round_trip")


@cache
def data_table(name: str) -> pd.DataFrame:
    """The table in `estimators/data/NAME.csv`. It is read once and shared, so do not change it."""
    return _parse((files("estimators") / "data" / f"{name}.csv").read_text(encoding="utf-8"))


def coefficient_table(name: str, coefficients: str | Path | None = None) -> pd.DataFrame:
    """The published table `name`, or the user's file, which must have its columns and may have more."""
    if coefficients is None:
        return data_table(name)
    path = Path(coefficients)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file of coefficients; check the path")
    return _replacement(name, path.resolve(), path.stat().st_mtime_ns)


@lru_cache(maxsize=32)
def _replacement(name: str, path: Path, modified: int) -> pd.DataFrame:
    published, table = data_table(name), _parse(path.read_text(encoding="utf-8-sig"))
    lacking = [column for column in published.columns if column not in table.columns]
    if lacking:
        raise InputError(f"{path}: no column {', '.join(lacking)}; give the columns {', '.join(published)}")
    return table
