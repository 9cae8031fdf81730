"""Fitting a scenario to a country's figures."""

__all__: list[str] = []
