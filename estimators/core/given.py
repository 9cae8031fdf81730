"""A table as it is given to methods."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.names import key
from estimators.core.shared import SharedTable, quick_header
from estimators.core.tables import Table


class Given:
    """A table that does not change, so that it is checked once however many methods read it."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._original = frame
        self._shared: dict[Table, SharedTable] = {}
        self._prepared: dict[Table, pd.DataFrame] = {}
        self._only_values: dict[Any, Any] = {}

    @cached_property
    def headers(self) -> tuple[Any, ...]:
        return tuple(self._original.columns.tolist())

    @cached_property
    def frame(self) -> pd.DataFrame:
        frame = self._original.copy(deep=False)
        if all(isinstance(header, str) for header in self.headers):
            frame.columns = quick_header(self.headers)
        return frame

    def shared(self, table: Table) -> SharedTable:
        """`table.prepare` of it, in the one frame that is read by every method that leaves it unaltered."""
        if table not in self._shared:
            self._shared[table] = table.shared(self.frame)
        return self._shared[table]

    def prepared(self, table: Table) -> pd.DataFrame:
        """`table.prepare` of it, in a frame of the caller's own."""
        if table not in self._prepared:
            self._prepared[table] = self.shared(table).plain()
        return self._prepared[table].copy(deep=False)

    def only_value(self, header: Any) -> Any:
        if header not in self._only_values:
            self._only_values[header] = only_value(self.frame[header])
        return self._only_values[header]


def only_value(cells: pd.Series | pd.DataFrame) -> Any:
    """The one value in a column, empty cells and letter case aside, or None."""
    if isinstance(cells, pd.DataFrame):
        cells = cells.stack()
    values = [value for value in _distinct(cells) if not pd.isna(value) and value != ""]
    spellings = {key(value) if str(value)[0].isalpha() else value for value in values}
    return min(values, key=str) if len(spellings) == 1 else None


def _distinct(cells: pd.Series) -> set[Any]:
    values = cells.values
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf" and (values == values[:1]).all():
        return set(values[:1].tolist())
    if isinstance(values, pd.Categorical) and len(values) and (values.codes == values.codes[0]).all():
        return {values[0]}
    return set(cells.tolist() if len(cells) < 200 else cells.unique().tolist())
