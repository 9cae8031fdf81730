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
    neonatal_ratio: Positive = 2.0
    """Factor on the odds for a child who died in its first month. Assumed."""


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
    omitted_births: OmittedBirths = OmittedBirths()
    stillbirths_counted: StillbirthsCounted = StillbirthsCounted()
    last_birth_heaping: LastBirthHeaping = LastBirthHeaping()
    miscounted_children: MiscountedChildren = MiscountedChildren()
