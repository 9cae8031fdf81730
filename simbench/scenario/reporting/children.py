"""Errors in mothers' reports of their children, in summary questions and in birth histories alike."""

from typing import Annotated

from pydantic import Field

from simbench.scenario.base import Positive, Probability, Settings


class OmittedChildDeaths(Settings):
    """A mother leaves out a dead child altogether, more often the longer ago it died."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.03
    """Share left out, of children who have just died. Assumed."""
    odds_ratio: Positive = 1.5
    """Factor on the odds of omission for each decade since the death. Assumed."""
    levels_off: Positive = 100.0
    """Years since the death after which the odds rise no further. By default they never stop."""
    neonatal_ratio: Positive = 2.0
    """Factor on the odds for a child who died in its first month. Assumed."""
    daughter_ratio: Positive = 1.0
    """Factor on the odds for a daughter. Assumed."""
    by_level: Annotated[float, Field(ge=0, le=3, strict=True)] = 0.0
    """How much more is left out where deaths are rare. The odds are multiplied by (0.1 / 5q0) to this power,
    with the true 5q0 of the year of the death, so `share` is that at a 5q0 of 0.1."""


class OmittedRecentDeaths(Settings):
    """A sample survey leaves out a dead child born in the past five years. A census does not.

    A DHS has many further questions about each of those births, which the interviewer is then spared.
    """

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.05
    """Share left out, of the dead among those children. Assumed."""


class OmittedBirths(Settings):
    """A mother leaves out a child whether it is alive or dead, more often the longer ago it was born."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.01
    """Share left out, of children just born. Assumed."""
    odds_ratio: Positive = 2.0
    """Factor on the odds of omission for each decade since the birth. Assumed."""


class StillbirthsCounted(Settings):
    """A stillbirth is reported as a live birth that died the same day.

    The ledger holds live births only, so each stillbirth is placed one to two years after one of them.
    """

    enabled: bool = False
    """Whether this error is made."""
    stillbirths: Probability = 0.025
    """Stillbirths per live birth. Assumed."""
    per_neonatal_death: Annotated[float, Field(ge=0, le=5, strict=True)] = 0.0
    """Further stillbirths for each neonatal death of the year. With `stillbirths = 0`, they fall as
    mortality does."""
    share: Probability = 0.2
    """Share of stillbirths that are reported as live births. Assumed."""


class LastBirthHeaping(Settings):
    """The last birth is dated "a year ago", which puts it outside the 12 months before the survey."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.3
    """Share so dated, of births near a year ago. Assumed; Blacker and Brass (2005) call the heaping heavy."""
    months: Annotated[int, Field(ge=1, le=12, strict=True)] = 3
    """How many months either side of a year ago count as near. Assumed."""


class MiscountedChildren(Settings):
    """The total of children ever born is written down one too low, while the dead are written correctly."""

    enabled: bool = False
    """Whether this error is made."""
    share: Probability = 0.08
    """Share so miscounted, of women with a living child. Assumed: 8% of all women gave answers that did not
    add up in South Africa's 2007 Community Survey, mostly with too low a total (Darikwa 2009)."""


class ChildErrors(Settings):
    """Errors in mothers' reports of their children."""

    omitted_child_deaths: OmittedChildDeaths = OmittedChildDeaths()
    omitted_recent_deaths: OmittedRecentDeaths = OmittedRecentDeaths()
    omitted_births: OmittedBirths = OmittedBirths()
    stillbirths_counted: StillbirthsCounted = StillbirthsCounted()
    last_birth_heaping: LastBirthHeaping = LastBirthHeaping()
    miscounted_children: MiscountedChildren = MiscountedChildren()
