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
    rows = np.flatnonzero(born_to(ledger, chosen))
    # One number for mother and child, since sorting numbers is much quicker than finding their order.
    pairs = np.sort(ledger.mother[rows].astype(np.int64) << 32 | rows)
    first, stop = (np.searchsorted(pairs >> 32, mothers, side) for side in ("left", "right"))
    mother = np.repeat(np.arange(len(mothers)), stop - first)
    place = np.arange(len(mother)) + (stop - np.cumsum(stop - first))[mother]
    return mother, pairs[place] & (2**32 - 1)
