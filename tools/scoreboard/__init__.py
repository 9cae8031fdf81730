"""What the simulation foresees, beside every check on real surveys. docs/scoreboard.md explains it."""
