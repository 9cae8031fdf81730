"""Errors in birth and sibling histories."""

from typing import Annotated

from pydantic import Field

from simbench.scenario.base import Positive, Probability, Settings


class AgeAtDeathHeaping(Settings):
    """A child who died near its first birthday is said to have died at 12 months."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.3
    """Share so reported, of deaths near 12 months. Assumed."""
    months: Annotated[int, Field(ge=1, le=11, strict=True)] = 4
    """How many months either side of 12 count as near. Assumed."""


class BirthTransference(Settings):
    """A birth in the fifth year before the interview is dated a year earlier, across the five-year line."""

    enabled: bool = False
    """Whether this error is made."""
    living: Probability = 0.05
    """Share moved, of that year's surviving children. Assumed."""
    dead: Probability = 0.2
    """Share moved, of that year's dead children. Their ages at death are kept. Assumed."""


class OmittedSiblings(Settings):
    """A respondent leaves out a sibling. Two sisters forget independently of each other."""

    enabled: bool = False
    """Whether this error is made."""
    living: Probability = 0.03
    """Share left out, of living siblings. Assumed."""
    dead: Probability = 0.1
    """Share left out, of siblings who have just died. Assumed. With `odds_ratio` it leaves out about a fifth
    of 15 years' deaths; Helleringer et al. (2014) found a quarter of adult sisters' deaths missed."""
    odds_ratio: Positive = 3.0
    """Factor on the odds of omission for each decade since the death. Assumed."""


class HistoryErrors(Settings):
    """Errors in birth and sibling histories."""

    age_at_death_heaping: AgeAtDeathHeaping = AgeAtDeathHeaping()
    birth_transference: BirthTransference = BirthTransference()
    omitted_siblings: OmittedSiblings = OmittedSiblings()
