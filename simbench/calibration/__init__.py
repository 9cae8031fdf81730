"""Fitting a scenario to a country's figures."""
