"""Errors in deaths that are registered, or reported by households."""

from simbench.scenario.base import Coverage, NonNegative, Positive, Probability, Settings, constant


class DeathRegistration(Settings):
    """Some deaths and births never reach the register, and some births reach it late."""

    enabled: bool = False
    completeness: Coverage = constant(0.8)
    """Share of deaths at ages 5 to 49 that are registered, by year of death. Assumed."""
    infants: NonNegative = 0.7
    """Completeness under age 1, relative to `completeness`. Assumed."""
    children: NonNegative = 0.6
    """Completeness at ages 1 to 4, relative to `completeness`. Assumed, and below that of infants, as
    in South Africa in 1996-2006 (Darikwa 2009, table A7)."""
    elderly: NonNegative = 1.0
    """Completeness from age 80, relative to `completeness`, changing linearly from 50. Assumed."""
    births: Coverage = constant(0.85)
    """Share of births ever registered, by year of birth. South Africa had 0.81 to 0.92 in 1996-2006
    (Darikwa 2009, table A2)."""
    late_births: Probability = 0.3
    """Share of registered births that are registered late. Assumed."""
    delay: Positive = 2.0
    """Mean delay of a late birth registration, in years (exponential). Assumed."""


class UnreportedDeaths(Settings):
    """A household leaves out a death of the past year."""

    enabled: bool = False
    share: Probability = 0.15
    """Share of deaths left out, at every age. Assumed."""


class HouseholdDissolution(Settings):
    """A death breaks up the household, so nobody is there to report it in a census or a second round."""

    enabled: bool = False
    adults: Probability = 0.05
    """Share of deaths at ages 15 to 59 that are lost. Assumed."""
    elderly: Probability = 0.2
    """Share of deaths from age 60 that are lost. Assumed."""
    orphans: Probability = 0.5
    """Share of deaths under age 15 that are lost when the mother is dead too. Assumed."""


class ReferencePeriod(Settings):
    """Asked for the deaths of the past 12 months, households report those of a longer or shorter time."""

    enabled: bool = False
    months: Positive = 14.0
    """Mean length of the period reported on. Assumed."""
    spread: Probability = 0.25
    """Households' periods are spread evenly over `months` times 1 plus or minus this. Assumed."""


class DeathErrors(Settings):
    death_registration: DeathRegistration = DeathRegistration()
    unreported_deaths: UnreportedDeaths = UnreportedDeaths()
    household_dissolution: HouseholdDissolution = HouseholdDissolution()
    reference_period: ReferencePeriod = ReferencePeriod()
