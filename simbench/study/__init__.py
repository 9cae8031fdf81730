"""Experiments, their runner and their scores."""

__all__: list[str] = []
