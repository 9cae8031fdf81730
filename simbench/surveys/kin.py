"""Finding the children of some mothers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simbench.population.ledger import UNKNOWN, Ledger, Rows
from simbench.surveys import blocks


def of_mothers(ledger: Ledger, values: NDArray[Any]) -> NDArray[Any]:
    """For each row that `values` covers, the mother's value; 0 or False if she is not known."""
    found = np.zeros_like(values)
    first = int((values > 0).argmax()) if len(values) else 0
    found[first:] = blocks.look_up(
        np.append(values, values.dtype.type(0)), ledger.mother[first : len(values)]
    )
    return found


def children_of(ledger: Ledger, mothers: Rows, date: float) -> tuple[Rows, Rows]:
    """As `Ledger.children_of`, but by one search of the ledger, so that no index of all families is held."""
    chosen = np.zeros(ledger.born_between(-np.inf, date).stop, bool)
    chosen[mothers[mothers != UNKNOWN]] = True
    found = np.flatnonzero(of_mothers(ledger, chosen))
    theirs, rows = by_mother(ledger.mother.take(found), found)
    first, stop = (np.searchsorted(theirs, mothers, side) for side in ("left", "right"))
    mother = np.repeat(np.arange(len(mothers)), stop - first)
    return mother, rows[np.arange(len(mother)) + (stop - np.cumsum(stop - first))[mother]]


def by_mother(mothers: Rows, children: Rows) -> tuple[Rows, Rows]:
    """Both, sorted by mother and then by child."""
    # One number for each pair, since sorting numbers is much quicker than finding their order.
    pairs = np.sort(mothers.astype(np.int64) << 32 | children)
    return pairs >> 32, pairs & (2**32 - 1)
