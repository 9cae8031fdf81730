"""Model life tables and fertility schedules."""
