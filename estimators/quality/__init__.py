"""Data quality and fertility."""
