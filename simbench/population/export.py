"""From the kernel's records to the ledger."""

from __future__ import annotations

from typing import Any

import numpy as np

from simbench.population.ledger import UNKNOWN, Ledger, Spells
from simbench.population.memory import Aligned
from simbench.population.records import NEVER, PERSON

CHUNK = 4096
"""Rows that stay in the cache while each of their columns is copied."""
RELEASE = 32 * CHUNK

_COPIED = ("sex", "mother", "father", "route", "born_in_union", "pmtct", "group")
_DATES = ("birth", "death", "infected", "immigrated", "emigrated")


def current_couples(adults: Any, women: int, years: float) -> tuple[Any, Any]:
    """Rows of the wives and husbands in the unions that last to the end."""
    wives = np.flatnonzero(adults["parted"][:women] > years)
    return adults["row"][wives], adults["row"][adults["spouse"][wives]]


def to_ledger(people: Aligned, spells: Any, couples: tuple[Any, Any], start: int, end: int) -> Ledger:
    """Copy `people` into columns from the last row back, shrinking it so that the two never both fill memory.

    Nothing else may hold a view of `people`.
    """
    count = len(people.records)
    columns = {name: np.empty(count, PERSON[name]) for name in _COPIED}
    columns |= {name: np.empty(count) for name in _DATES} | {"aids_death": np.empty(count, bool)}
    for first in reversed(range(0, count, CHUNK)):
        _copy(
            people.records[first : first + CHUNK],
            {name: c[first : first + CHUNK] for name, c in columns.items()},
            start,
            end,
        )
        if first % RELEASE == 0:
            people.shrink(first)
    spouse = np.full(count, UNKNOWN, np.int32)
    spouse[couples[0]], spouse[couples[1]] = couples[1], couples[0]
    stop = np.minimum(spells["stop"].astype(float) + start, columns["death"][spells["person"]])
    art = Spells(spells["person"].copy(), spells["start"].astype(float) + start, stop)
    return Ledger(start=float(start), end=float(end), spouse=spouse, art=art, **columns)


def _copy(rows: Any, columns: dict[str, Any], start: int, end: int) -> None:
    for name in _COPIED:
        columns[name][:] = rows[name]
    for name in _DATES:
        np.add(rows[name], start, out=columns[name], dtype=float)
    death = columns["death"]
    np.putmask(death, death > end, NEVER)
    np.logical_and(rows["death"] < rows["other_death"], death < NEVER, out=columns["aids_death"])
    # A child who dies in the step of its mother's move can be given the move before its death is drawn.
    for name in ("immigrated", "emigrated"):
        np.putmask(columns[name], columns[name] >= death, NEVER)
