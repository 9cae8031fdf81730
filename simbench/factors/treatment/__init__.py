"""New corrections for changing epidemics with treatment: design, reports, fit and test."""

__all__: list[str] = []
