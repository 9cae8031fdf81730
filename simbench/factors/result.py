"""What a set of factors is given to work with, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Work(NamedTuple):
    """Where simulated reports are kept, and how they are computed."""

    folder: Path
    jobs: int = 1
    progress: bool = False


class Exhibit(NamedTuple):
    """A section of the report. With a `name`, its table is also saved as details/NAME.csv."""

    title: str
    text: str
    table: pd.DataFrame | None = None
    draw: Callable[[Figure], None] | None = None
    name: str = ""
    decimals: int = 4


class Result(NamedTuple):
    """Coefficient tables by file name, the same figures a row each, and the report's content."""

    tables: Mapping[str, pd.DataFrame]
    coefficients: pd.DataFrame
    findings: Sequence[str]
    exhibits: Sequence[Exhibit]
