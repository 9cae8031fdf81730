"""Random numbers that belong to a person, so that every stage and questionnaire sees the same one."""

from __future__ import annotations

import hashlib

import numpy as np
from numba import njit
from numpy.typing import NDArray

from simbench.population.ledger import Rows


def uniform(seed: int | np.random.SeedSequence, stream: str, rows: Rows) -> NDArray[np.float64]:
    """A number in [0, 1) for each row, fixed by the seed, the name of the stream and the row."""
    if isinstance(seed, np.random.SeedSequence):
        seed = int(seed.generate_state(1, np.uint64)[0])
    key = int.from_bytes(hashlib.blake2b(f"{seed}/{stream}".encode(), digest_size=8).digest(), "little")
    rows = np.asarray(rows)
    return _split_mix(np.uint64(key), rows.astype(np.int64).ravel()).reshape(rows.shape)


@njit(cache=True)
def _split_mix(key: np.uint64, rows: NDArray[np.int64]) -> NDArray[np.float64]:
    """The row-th output of SplitMix64 (Steele, Lea and Flood 2014), which needs none of the earlier ones."""
    draws = np.empty(len(rows))
    for i in range(len(rows)):
        z = key + np.uint64(rows[i]) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        draws[i] = ((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
    return draws
