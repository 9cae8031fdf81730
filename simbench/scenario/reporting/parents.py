"""What people get wrong about their parents' survival and year of death."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from simbench.scenario.base import NonNegative, Positive, Probability, Settings, SignedShare, SignedYears


class Adoption(Settings):
    """A foster parent is reported in place of a dead one, and is reported dead on dying in turn.

    The chance is `share` × (1 − age at orphaning / `orphaned_before`) × 0.5^(age now / `half_life`).
    The foster parent is a resident of the dead parent's sex and age.
    """

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.33
    """Chance for a newborn whose mother has died. Assumed: the share of mothers reported dead in Manicaland
    who were reported alive in a later round (Robertson et al. 2008), which is not itself an error rate."""
    father_ratio: NonNegative = 0.4
    """The chance for fathers over that for mothers. Assumed, from the same comparison (13.4% to 33.3%)."""
    orphaned_before: Positive = 18.0
    """Age at orphaning at which the chance has fallen to nothing. Assumed."""
    half_life: Positive = 20.0
    """Years of age over which the chance halves, as people come to answer for themselves. Assumed."""


class OmittedParentDeaths(Settings):
    """An adult's dead parent is reported alive, as when somebody else answers for a man who is out."""

    enabled: bool = False
    """Whether this error is made."""
    sons: Probability = 0.05
    """Share of men's dead mothers and fathers who are reported alive. Assumed."""
    daughters: Probability = 0.0
    """The same share of women's. Assumed."""
    from_age: NonNegative = 15.0
    """Youngest respondents who make it. Below 15, real reports for boys and girls agree."""


class ParentAges(Settings):
    """Parents' ages are misstated, and with them the mean ages at childbearing that orphanhood needs.

    This is in addition to any error that people make about their own ages.
    """

    enabled: bool = False
    """Whether this error is made."""
    mothers: SignedYears = 0.0
    """Years added, on average, to the ages of the mothers of the past year's births. Assumed."""
    fathers: SignedYears = 0.0
    """Years added to the ages of fathers. Assumed."""


class AbsentFathers(Settings):
    """A living father is reported dead if the child was born outside a union, or he lives abroad.

    His year of death is spread evenly over the respondent's life.
    """

    enabled: bool = False
    """Whether this error is made."""
    reported_dead: Probability = 0.05
    """Share of absent, living fathers who are reported dead. Assumed."""


class MiscodedParents(Settings):
    """A living parent is recorded as dead, by a slip or because the child has lost touch with them.

    It matters only for young children, few of whom are orphans. The year of death is spread evenly over the
    respondent's life.
    """

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.001
    """Share of living mothers and fathers who are recorded as dead. Sized against the UN's figures."""


class ParentStatusUnknown(Settings):
    """The answer is "don't know", more often when the parent is in truth dead.

    South Africa's 2016 Community Survey had 2.7% for mothers and 8.3% for fathers (Mambwe 2019, table 3.2).
    """

    enabled: bool = False
    """Whether this error is made."""
    mother_alive: Probability = 0.015
    """Share who do not know, among those whose mother is alive. Assumed."""
    mother_dead: Probability = 0.06
    """The same among those whose mother is dead. Assumed."""
    father_alive: Probability = 0.06
    """The same among those whose father is alive. Assumed."""
    father_dead: Probability = 0.12
    """The same among those whose father is dead. Assumed."""


class DeathYearUnknown(Settings):
    """The year of a parent's death is not known, more often when it was long ago."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.048
    """Share unknown for mothers who died ten years ago. Assumed to be the share among all dead mothers in
    South Africa's 2016 Community Survey (Mambwe 2019, table 3.2)."""
    father_ratio: NonNegative = 1.7
    """That share for fathers over the share for mothers, from the same table (8.1% to 4.8%)."""
    odds_ratio: Positive = 1.5
    """Factor on the odds of not knowing for each further decade since the death. Assumed."""


class DeathYearHeaping(Settings):
    """The year of a parent's death is rounded, unless that would put it after the survey."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.1
    """Share of deaths whose year is rounded. Assumed."""
    multiple: Annotated[int, Field(ge=2, le=10, strict=True)] = 10
    """Years are rounded to the nearest multiple of this. Mambwe (2019) found heaps on years ending in 0."""


class DeathYearTelescoping(Settings):
    """A parent's death is remembered as more recent than it was, or as longer ago."""

    enabled: bool = False
    """Whether this error is made."""
    shortening: SignedShare = 0.05
    """Share by which the time since every death is shortened. A negative share lengthens it, but not to
    before the respondent's birth. Assumed."""


class ParentErrors(Settings):
    adoption: Adoption = Adoption()
    omitted_parent_deaths: OmittedParentDeaths = OmittedParentDeaths()
    parent_ages: ParentAges = ParentAges()
    absent_fathers: AbsentFathers = AbsentFathers()
    miscoded_parents: MiscodedParents = MiscodedParents()
    parent_status_unknown: ParentStatusUnknown = ParentStatusUnknown()
    death_year_unknown: DeathYearUnknown = DeathYearUnknown()
    death_year_heaping: DeathYearHeaping = DeathYearHeaping()
    death_year_telescoping: DeathYearTelescoping = DeathYearTelescoping()
