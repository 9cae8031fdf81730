"""Arrays whose records do not straddle cache lines, as NumPy's own do."""

from __future__ import annotations

from typing import Any

import numpy as np

CACHE_LINE = 64


class Aligned:
    """Uninitialised records. Those that are never written to take no memory."""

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
