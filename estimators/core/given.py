"""A table as it is given to methods."""

from __future__ import annotations

from typing import Any

import pandas as pd

from estimators.core.names import key
from estimators.core.tables import Table


class Given:
    """A table that does not change, so that it is checked once however many methods read it."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self._prepared: dict[Table, pd.DataFrame] = {}
        self._only_values: dict[Any, Any] = {}

    def prepared(self, table: Table) -> pd.DataFrame:
        """`table.prepare` of it, in a frame of the caller's own."""
        if table not in self._prepared:
            self._prepared[table] = table.prepare(self.frame)
        return self._prepared[table].copy(deep=False)

    def only_value(self, header: Any) -> Any:
        if header not in self._only_values:
            self._only_values[header] = only_value(self.frame[header])
        return self._only_values[header]


def only_value(cells: pd.Series | pd.DataFrame) -> Any:
    """The one value in a column, empty cells and letter case aside, or None."""
    if isinstance(cells, pd.DataFrame):
        cells = cells.stack()
    distinct = set(cells.tolist() if len(cells) < 200 else cells.unique().tolist())
    values = [value for value in distinct if not pd.isna(value) and value != ""]
    spellings = {key(value) if str(value)[0].isalpha() else value for value in values}
    return min(values, key=str) if len(spellings) == 1 else None
