"""Adult mortality."""
