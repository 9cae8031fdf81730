"""Errors in who is counted and at what age, and in the HIV figures that adjusted methods are given."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from simbench.scenario.base import Coverage, NonNegative, Positive, Probability, Settings, constant

Age = Annotated[int, Field(ge=0, le=110, strict=True)]


class AgeHeaping(Settings):
    """Ages, of the living and at death, rounded to the nearest multiple of five."""

    enabled: bool = False
    """Whether the error is made."""
    share: Probability = 0.05
    """Share who round. Whipple's index is about 1 + 4 x share. Assumed."""
    from_age: Age = 13
    """Youngest age that is rounded. Assumed: 15 is the first age to attract."""


class AgeExaggeration(Settings):
    """Old people made older than they are."""

    enabled: bool = False
    """Whether the error is made."""
    share: Probability = 0.15
    """Share of the living who overstate their age. Assumed."""
    share_at_death: Probability = 0.25
    """Share of ages at death that are overstated. Assumed."""
    from_age: Age = 55
    """Youngest age that is overstated. Assumed."""
    most_years: Annotated[int, Field(ge=1, le=30, strict=True)] = 9
    """The overstatement is equally likely to be any whole number of years from 1 to this. Assumed."""


class EventCalendar(Settings):
    """People who do not know their year of birth are dated midway between two local events."""

    enabled: bool = False
    """Whether the error is made."""
    women: Probability = 0.30
    """Share so dated, of women born between the first and last events. Karonga's share at all ages
    (Chirwa et al. 2005)."""
    men: Probability = 0.11
    """The same share of men (Chirwa et al. 2005)."""
    events: tuple[NonNegative, ...] = (18.0, 24.0, 36.0, 48.0, 68.0)
    """Years from each event to the survey. Karonga's five events, seen from 1982 (Chirwa et al. 2005)."""

    @field_validator("events")
    @classmethod
    def _in_order(cls, events: tuple[float, ...]) -> tuple[float, ...]:
        if len(events) < 2 or any(later <= earlier for earlier, later in pairwise(events)):
            raise ValueError("give at least two numbers of years before the survey, smallest first")
        return events


class CensusUndercount(Settings):
    """People a census misses. The ratios multiply `missed`, and each other. Samples are not affected."""

    enabled: bool = False
    """Whether the error is made."""
    missed: Coverage = constant(0.05)
    """Share missed, before the ratios. A table by year makes coverage differ between censuses. Assumed."""
    male_ratio: NonNegative = 1.2
    """Ratio for males. Assumed."""
    child_ratio: NonNegative = 1.5
    """Ratio under age 5. Assumed."""
    young_adult_ratio: NonNegative = 1.5
    """Ratio at ages 20-34. Assumed."""


class NonResidents(Settings):
    """Household members who live elsewhere in the country, and are left out or counted twice."""

    enabled: bool = False
    """Whether the error is made."""
    rule: Literal["de_facto", "de_jure"] = "de_facto"
    """`de_facto` lists them only where they stay, so some are left out. `de_jure` lists them at home, so
    some are counted twice."""
    men: Probability = 0.55
    """Share of men aged 18 and over who live away. Rural KwaZulu-Natal (Hosegood et al. 2005, table 1)."""
    women: Probability = 0.28
    """The same share of women (Hosegood et al. 2005, table 1)."""
    children: Probability = 0.29
    """The same share under age 18 (Hosegood et al. 2005, table 1)."""
    left_out: Probability = 0.1
    """Under `de_facto`, the share of them not found where they stay. Assumed."""
    counted_twice: Probability = 0.1
    """Under `de_jure`, the share of them also listed where they stay. Assumed."""


class HivFigures(Settings):
    """Error in the HIV figures handed to the adjusted methods. Each ratio is given over true."""

    enabled: bool = False
    """Whether the error is made."""
    prevalence_ratio: Positive = 1.2
    """Ratio for every prevalence, and for infected mothers and births. Assumed."""
    coverage_ratio: Positive = 1.0
    """Ratio for ART and PMTCT coverage. Assumed."""
    aids_mortality_ratio: Positive = 1.2
    """Ratio for children's AIDS mortality. Assumed."""
    noise: Annotated[float, Field(ge=0, le=2, strict=True)] = 0.1
    """Standard deviation of the logarithm of each ratio from one replicate to the next. Assumed."""


class AgeErrors(Settings):
    """Errors that every questionnaire shares, and those in outside knowledge."""

    age_heaping: AgeHeaping = AgeHeaping()
    age_exaggeration: AgeExaggeration = AgeExaggeration()
    event_calendar: EventCalendar = EventCalendar()
    census_undercount: CensusUndercount = CensusUndercount()
    non_residents: NonResidents = NonResidents()
    hiv_figures: HivFigures = HivFigures()
