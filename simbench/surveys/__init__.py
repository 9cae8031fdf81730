"""Who answers, what they get wrong, and who is sampled."""
