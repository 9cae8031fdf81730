"""Who answers, what they get wrong, and who is sampled."""

__all__: list[str] = []
