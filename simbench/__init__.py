"""A test bench for mortality estimators."""
