"""Errors in reports of children ever born and surviving."""

from simbench.scenario.base import Settings


class ChildErrors(Settings):
    """Errors in reports of children ever born and surviving."""
