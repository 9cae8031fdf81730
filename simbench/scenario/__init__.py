"""Validated settings, read from TOML."""

__all__: list[str] = []
