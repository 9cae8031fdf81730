"""Errors in birth and sibling histories."""

from simbench.scenario.base import Settings


class HistoryErrors(Settings):
    """Errors in birth and sibling histories."""
