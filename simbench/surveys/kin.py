"""Finding the children of some mothers."""

from __future__ import annotations

import numpy as np

from simbench.population.ledger import UNKNOWN, Ledger, Mask, Rows
from simbench.surveys import blocks


def born_to(ledger: Ledger, mothers: Mask) -> Mask:
    """For each row that `mothers` covers, whether their mother is one of them."""
    first = int(mothers.argmax()) if len(mothers) else 0
    born = np.zeros(len(mothers), bool)
    born[first:] = blocks.look_up(np.append(mothers, False), ledger.mother[first : len(mothers)])
    return born


def children_of(ledger: Ledger, mothers: Rows, date: float) -> tuple[Rows, Rows]:
    """As `Ledger.children_of`, but by one search of the ledger, so that no index of all families is held."""
    chosen = np.zeros(ledger.born_between(-np.inf, date).stop, bool)
    chosen[mothers[mothers != UNKNOWN]] = True
    found = np.flatnonzero(born_to(ledger, chosen))
    theirs, rows = by_mother(ledger.mother.take(found), found)
    first, stop = (np.searchsorted(theirs, mothers, side) for side in ("left", "right"))
    mother = np.repeat(np.arange(len(mothers)), stop - first)
    return mother, rows[np.arange(len(mother)) + (stop - np.cumsum(stop - first))[mother]]


def by_mother(mothers: Rows, children: Rows) -> tuple[Rows, Rows]:
    """Both, sorted by mother and then by child."""
    # One number for each pair, since sorting numbers is much quicker than finding their order.
    pairs = np.sort(mothers.astype(np.int64) << 32 | children)
    return pairs >> 32, pairs & (2**32 - 1)
