"""Refusing a table whose level of mortality no population has had, such as one with swapped columns."""

from __future__ import annotations

import numpy as np

from estimators.declaring.ages import age_bounds
from estimators.errors import InputError
from simbench.appraisal.measures import MORTALITY, PROPORTION_DEAD, log_hazard
from simbench.appraisal.reading.sources import Source

POSSIBLE = {"5q0": (0.001, 0.6), "1q0": (0.0005, 0.45), "45q15": (0.01, 0.97), "15q15": (0.001, 0.65)}
"""Assumed. Each limit lies beyond what national populations have shown over several years. The last is for
siblings, whose 45q15 may be undefined where so many are dead."""
MOST_DEAD = 0.6
"""In the age group that reports fewest dead, of children, or of the parents of respondents under 30."""
_ADVICE = "check which column is which, and that all are in the same unit"


class Impossible(InputError):
    """Unlike a table that merely gives no estimate, it is never passed over."""


def refuse_impossible(source: Source) -> None:
    """Most of its estimates must be beyond a limit by three standard errors, so that chance is not blamed."""
    for measure, (lowest, highest) in POSSIBLE.items():
        figures = [figure for figure in source.figures if figure.measure == measure and figure.value > 0]
        if not figures:
            continue
        values = np.array([figure.value for figure in figures])
        levels = log_hazard(values.clip(max=1 - 1e-12))
        margins = 3 * np.sqrt(np.nan_to_num([figure.variance for figure in figures]))
        is_beyond = (levels + margins < log_hazard(lowest)) | (levels - margins > log_hazard(highest))
        if is_beyond.mean() > 0.5:
            raise Impossible(
                f"{source.file}: this table of {source.title} implies a {measure} of "
                f"{np.median(values):.3g}, which is impossible, as populations lie between {lowest:g} and "
                f"{highest:g}; {_ADVICE}"
            )
    answers = (figure for figure in source.figures if figure.measure == PROPORTION_DEAD)
    young = [figure.value for figure in answers if age_bounds(figure.group)[0] < 30]
    if young and min(young) > MOST_DEAD:
        raise Impossible(
            f"{source.file}: in this table of {source.title}, {min(young):.0%} or more are reported dead by "
            f"the young, which is impossible; {_ADVICE}"
        )


def refuse_empty(source: Source) -> None:
    estimates = [figure for figure in source.figures if MORTALITY.fullmatch(figure.measure)]
    if not any(0 < figure.value < 1 for figure in estimates):
        reason = next((figure.note for figure in source.figures if figure.note), "no deaths")
        raise InputError(f"{source.file}: it gives no estimate ({reason}); leave the file out")
