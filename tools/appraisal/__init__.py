"""Scores of `simbench appraise`: `real` on surveys, `simulated` against a known truth, and `seeds`."""
