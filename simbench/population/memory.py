"""The kernel's large arrays, laid out for the cache and for a low peak of memory."""

from __future__ import annotations

import mmap
from typing import Any

import numpy as np

CACHE_LINE = 64


class Aligned:
    """Uninitialised records that do not straddle cache lines, as NumPy's own would.

    Those that are never written to take no memory.
    """

    def __init__(self, count: int, kind: np.dtype[Any]) -> None:
        self._bytes = np.empty(count * kind.itemsize + CACHE_LINE, np.uint8)
        self._offset = -self._bytes.ctypes.data % CACHE_LINE
        self._kind, self._count = kind, count

    @property
    def records(self) -> Any:
        return self._bytes[self._offset : self._offset + self._count * self._kind.itemsize].view(self._kind)

    def shrink(self, count: int) -> None:
        """Give back all but the first `count` records. No earlier `records` may be used afterwards."""
        self._count = count
        self._bytes.resize(self._offset + count * self._kind.itemsize, refcheck=False)


def seldom_full(count: int, kind: Any) -> Any:
    """An array of which little is used. NumPy would ask for huge pages, and so touch megabytes of it."""
    return np.frombuffer(mmap.mmap(-1, count * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY), kind)
