"""Errors in registered and household deaths."""

from simbench.scenario.base import Settings


class DeathErrors(Settings):
    """Errors in registered and household deaths."""
