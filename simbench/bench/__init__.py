"""Speed and memory benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["bench"]


def bench(*, sizes: Sequence[int] = (), peers: bool = True) -> pd.DataFrame:
    """Time the kernel and a whole replicate at some population sizes, and return `size,figure,value`."""
    from simbench.bench.suite import as_table, run_suite

    return as_table(run_suite(sizes, peers))
