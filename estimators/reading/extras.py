"""Rows of a published table that are not data: totals, unknown ages, headings and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.core.ages import age_bounds
from estimators.core.dates import calendar_dates
from estimators.core.names import key, words
from estimators.reading.cells import Cells
from estimators.reading.grid import FOOTNOTE
from estimators.reading.numbers import readings
from estimators.reading.request import Field

_TOTAL = re.compile(
    r"(grand |sub ?)?totals?( .*)?|all( ages?| women| age groups)?( \d+ \d+)?|sum|ensemble|tous ages"
)
_NOT_STATED = re.compile(
    r"(age )?(not (stated|known|reported|specified|given|declared)|unknown|unstated|unspecified|missing"
    r"|don t know|dont know|dk|n ?s|n ?d|unk|non declare|inconnu|ignorad[oa]|no especificad[oa])( .*)?"
)
_AGES = ("age", "age_group")
_SUMMARY_ROWS = 130  # single years of age; a longer table is not searched for subtotals

Mask = NDArray[np.bool_]


def _says(pattern: re.Pattern[str], cell: Any) -> bool:
    return isinstance(cell, str) and bool(pattern.fullmatch(" ".join(words(cell))))


def _is_value(cell: Any, field: Field) -> bool:
    """Whether a cell looks like data for its column. Its range is checked later."""
    assert field.column
    if not isinstance(cell, str):
        return cell is not None
    if field.column.kind in _AGES:
        return _bounds(cell) is not None
    if readings(cell, per_cent=True).only is not None:
        return True
    return key(cell) in field.column.codes or bool(calendar_dates(cell))


def _bounds(cell: Any) -> tuple[float, float] | None:
    try:
        return age_bounds(cell)
    except ValueError:
        return None


def extra_rows(columns: dict[Field, Cells], first: Cells | None, count: int) -> Mask:
    """The rows to leave out. A row that could be damaged data stays in, to be refused by its number."""
    extra, has_value, complete = np.zeros(count, bool), np.zeros(count, bool), np.ones(count, bool)
    measured = {f: f.column for f in columns if f.column and f.column.kind != "text"}
    for field, column in measured.items():
        cells = columns[field]
        valid = cells.where(lambda cell: _is_value(cell, field))  # noqa: B023
        has_value |= valid
        complete &= valid | column.may_be_blank | (not column.required)
        extra |= cells.where(lambda cell: _says(_TOTAL, cell))
        if column.kind in _AGES and not column.may_be_blank:
            extra |= cells.where(lambda cell: _says(_NOT_STATED, cell))
    if measured:
        extra |= ~has_value
    group = next((cells for field, cells in columns.items() if field.is_group), None)
    if first is not None:
        extra |= ~complete & first.where(lambda cell: isinstance(cell, str) and FOOTNOTE.match(cell))
        total = first.where(lambda cell: _says(_TOTAL, cell))
        # One row called Total sums the others, unless it is all there is or a group that was asked for.
        is_group = group is not None and group.where(lambda cell: _says(_TOTAL, cell))[total].any()
        extra |= total & (~complete | (total.sum() == 1 and (~extra).sum() > 1 and not is_group))
    if group is not None:
        extra |= group.where(lambda cell: cell is None)
    for field, column in measured.items():
        if column.kind in _AGES:
            extra[list(_subtotals(columns[field], group, ~extra))] = True
    return extra


def _subtotals(ages: Cells, group: Cells | None, kept: Mask) -> Iterator[int]:
    """Rows such as 15-49, or 0-4 beside 0 and 1-4, whose ages the other rows of the group cover exactly."""
    if not any(isinstance(cell, str) and not cell.isdecimal() for cell in ages.distinct):
        return
    kept_rows = np.flatnonzero(kept)
    groups = group.places[kept] if group else np.zeros(len(kept_rows))
    for rows in pd.Series(kept_rows).groupby(groups).indices.values():
        if len(rows) > _SUMMARY_ROWS:
            continue
        spans = [_bounds(ages.distinct[place]) for place in ages.places[kept_rows[rows]]]
        closed = [(span[0], span[0] if math.isnan(span[1]) else span[1]) for span in spans if span]
        if len(set(closed)) == len(rows):
            yield from (
                row for row, span in zip(kept_rows[rows], closed, strict=True) if _is_covered(span, closed)
            )


def _is_covered(span: tuple[float, float], spans: list[tuple[float, float]]) -> bool:
    reached = {span[0]}
    for first, last in sorted(spans):
        if first in reached and (first, last) != span:
            reached.add(last + 1)
    return span[1] + 1 in reached
