"""Errors in birth and sibling histories."""

from typing import Annotated

from pydantic import Field

from simbench.scenario.base import Positive, Probability, Settings, SignedShare, SignedYears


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
    aids_ratio: Positive = 1.0
    """A further factor for each decade since a death from AIDS. It also stands for the families that AIDS
    has left with nobody to report, as the simulator does not make siblings share their risk of infection."""
    levels_off: Positive = 100.0
    """Years since the death after which the odds rise no further. By default they never stop."""


class SiblingAges(Settings):
    """A sibling's age, now or at death, is misstated. All of the sibling's sisters make the same mistake."""

    enabled: bool = False
    """Whether this error is made."""
    added: SignedYears = 0.0
    """Years added to every age. A negative number makes siblings younger. Assumed."""
    scatter: Annotated[float, Field(ge=0, le=10, strict=True)] = 3.0
    """Each age is also wrong by up to so many years, in either direction. Assumed."""
    heaping: Probability = 0.15
    """Share of ages from 13 that are then rounded to a multiple of five. Assumed."""


class SiblingDeathDates(Settings):
    """The time since a sibling's death is misstated, in the same way by all of the sibling's sisters.

    As in a DHS, the date of birth follows from that time and the age at death, so it moves too.
    """

    enabled: bool = False
    """Whether this error is made."""
    shortening: SignedShare = 0.0
    """Share by which the time since every death is shortened. A negative share lengthens it. Assumed."""
    heaping: Probability = 0.15
    """Share of deaths three or more years ago that are then put at 5, 10, 15... years ago. Assumed."""


class HistoryErrors(Settings):
    """Errors in birth and sibling histories."""

    age_at_death_heaping: AgeAtDeathHeaping = AgeAtDeathHeaping()
    birth_transference: BirthTransference = BirthTransference()
    omitted_siblings: OmittedSiblings = OmittedSiblings()
    sibling_ages: SiblingAges = SiblingAges()
    sibling_death_dates: SiblingDeathDates = SiblingDeathDates()
