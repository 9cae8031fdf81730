"""Regenerated and new correction factors."""
