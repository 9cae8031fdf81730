"""Child mortality."""
