"""The second step: the same surveys, in populations like the scenario's."""
