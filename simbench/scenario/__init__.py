"""Validated settings, read from TOML."""
