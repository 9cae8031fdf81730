"""Experiments, their runner and their scores."""
