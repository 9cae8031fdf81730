"""What really happened in a simulated population."""
