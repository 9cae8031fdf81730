"""What really happened in a simulated population."""

__all__: list[str] = []
