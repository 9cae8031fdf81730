"""Regenerated and new correction factors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simbench.factors.run import factors

__all__ = ["factors"]


def __getattr__(name: str) -> Any:
    """A late import, so that `simbench list` does not wait for Numba."""
    if name != "factors":
        raise AttributeError(f"module 'simbench.factors' has no attribute {name!r}")
    from simbench.factors.run import factors

    return factors
