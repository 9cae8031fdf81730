"""Figures and HTML."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["report"]


def report(folder: str | Path) -> pd.DataFrame:
    """Write a finished run's report and figures again, and return its summary."""
    from simbench.report import build
    from simbench.study.results import Results
    from simbench.study.store import locked

    results = Results(Path(folder))  # Refuses any other folder, before a lock is left in it.
    with locked(Path(folder)):
        build.report(folder)
    return results.summary
