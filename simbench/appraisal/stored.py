"""An appraisal's folder, opened again."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import pandas as pd

APPRAISAL_FILE, TREND_FILE = "appraisal.csv", "trend.csv"


class Appraisal(NamedTuple):
    """The tables `appraisal` and `trend` that `appraise` wrote. An absent number is NaN."""

    appraisal: pd.DataFrame
    trend: pd.DataFrame


def holds_appraisal(folder: Path) -> bool:
    return (folder / APPRAISAL_FILE).is_file() and (folder / TREND_FILE).is_file()


def read_appraisal(folder: Path) -> Appraisal:
    return Appraisal(_read(folder / APPRAISAL_FILE, "file"), _read(folder / TREND_FILE, "measure"))


def _read(path: Path, first: str) -> pd.DataFrame:
    """The columns before `first` are those of `--by`. A region named 01 or NA stays so."""
    table, texts = pd.read_csv(path), pd.read_csv(path, dtype=str, keep_default_na=False)
    by = table.columns[: table.columns.get_loc(first)] if first in table else []
    return table.assign(**{name: texts[name] for name in (*by, "file", "group", "note") if name in table})
