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
    recall: float
    """The same for one that grows with each ten years before the survey."""
    figure: float
    """The same for each figure's own."""
    question: float
    """The same for one that every survey with this question shares."""
    bend: float
    """The standard deviation of the trend's departures from the scenario's shape."""

    def variance(self, years_back: float) -> float:
        """Of one figure's errors together."""
        squares = self.table**2 + (self.recall * years_back / 10) ** 2 + self.figure**2 + self.question**2
        return AS_NORMAL * squares


CHILDREN = Allowance(table=0.05, recall=0.02, figure=0.02, question=0.02, bend=0.1)
ADULTS = Allowance(table=0.05, recall=0.02, figure=0.02, question=0.04, bend=0.1)
