"""What is allowed for the ways in which real countries and reports differ from simulated ones.

`python -m tools.appraisal.real` sizes them from how far real surveys of one country disagree after
correction. All are on the scale of `measures.log_hazard`.
"""

from __future__ import annotations

from typing import NamedTuple

DEGREES_OF_FREEDOM = 4
"""The errors have Student's t distribution, so that a figure or table far from the rest loses weight."""
AS_NORMAL = (2.132 / 1.645) ** 2
"""Times the square of that distribution's scale, the variance of a normal one with the same 90% interval."""


class Allowance(NamedTuple):
    table: float
    """The scale of an error that one table's figures share."""
    figure: float
    """The same for each figure's own."""
    question: float
    """The same for one that every survey with this question shares. Assumed."""
    bend: float
    """The standard deviation of the trend's departures from the scenario's shape."""

    @property
    def variance(self) -> float:
        """Of one figure's errors together."""
        return AS_NORMAL * (self.table**2 + self.figure**2 + self.question**2)


CHILDREN = Allowance(table=0.03, figure=0.01, question=0.02, bend=0.15)
ADULTS = Allowance(table=0.01, figure=0.01, question=0.04, bend=0.05)
