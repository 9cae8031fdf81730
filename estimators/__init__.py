"""Mortality estimators: tables in, estimates out."""
