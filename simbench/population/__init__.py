"""The microsimulation and its ledger."""

__all__: list[str] = []

MODEL_VERSION = 2
"""Raised whenever the same scenario and seed would give different results. Runs never mix versions."""
