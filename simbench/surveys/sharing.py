"""Which views of a population give the same answers, and which answers are worth the memory to keep."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

BULKY_BYTES = 250_000
"""Anything smaller is kept to the end, since a later stage may look back at it."""


class View(NamedTuple):
    """All that answers depend on, but the date."""

    asks_the_dead: bool
    design: Hashable
    made: tuple[tuple[str, str], ...]
    """Each kind of error that is made, with its settings."""

    def feeling(self, errors: tuple[str, ...] | None) -> View:
        """The view as it is for work that only `errors` can touch. None stands for all."""
        if errors is None:
            return self
        return View(self.asks_the_dead, self.design, tuple(item for item in self.made if item[0] in errors))


class Work(NamedTuple):
    """Names something computed for one view."""

    name: Hashable
    errors: tuple[str, ...] | None
    view: View

    def serves(self, view: View) -> bool:
        return view.feeling(self.errors) == self.view


def is_bulky(value: object) -> bool:
    return _bytes(value) > BULKY_BYTES


def _bytes(value: object) -> int:
    """Roughly, in the arrays and tables that it holds."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return 8 * len(value) * len(value.columns)
    if isinstance(value, dict):
        return sum(map(_bytes, value.values()))
    return sum(map(_bytes, value)) if isinstance(value, tuple | list) else 0
