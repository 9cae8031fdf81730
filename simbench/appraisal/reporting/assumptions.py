"""What the results rest on besides the user's files, in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from simbench.appraisal.analysis import Analysis
from simbench.appraisal.fitting import allowances
from simbench.appraisal.fitting.corrections import USUAL_WOMEN
from simbench.appraisal.measures import SERIES, log_hazard, probability
from simbench.appraisal.reporting.results import NAMES, Result


def lent(result: Result) -> Iterator[str]:
    """For each series, how far the scenario moved its level, and its shape."""
    corrections = result.region.corrections
    shapes = corrections.lent()
    for series in (series for series in SERIES if series in shapes):
        points, shape = result.points(series).dropna(subset="corrected"), shapes[series]
        year = int(shape.abs().idxmax())
        trend = float(result.line(series).set_index("year")["value"][year])
        straight = float(probability(log_hazard(trend) - shape[year]))
        change = (points["corrected"] / points["value"]).median() - 1
        level = f"The corrections change its estimates by a median of {change:+.0%}. " if len(points) else ""
        yield (
            f"{NAMES[series]}: {level}The scenario's rises and falls matter most in {year}, where the "
            f"trend is {trend:.3f}. With a straight line in their place, the same files would give "
            f"{straight:.3f}."
        )


def assumptions(analysis: Analysis, results: Sequence[Result]) -> Iterator[str]:
    ensemble, inputs = analysis.ensemble, analysis.inputs
    has_hiv = inputs.scenario.hiv.enabled
    yield (
        f"These surveys were simulated in {ensemble.count} populations of about {ensemble.size:,} people. "
        "They differ from the scenario in the level, pace and age pattern of mortality, "
        f"{'in the size, timing and natural history of the epidemic, ' if has_hiv else ''}and in fertility. "
        "Each bias is taken at the level and pace of the trend."
    )
    if analysis.was_moved:
        yield (
            "The files lay outside a first set of populations, so these were grown around the files' level. "
            "Check that the scenario is for the right country, and that its epidemic is of the right size."
        )
    if not has_hiv:
        yield "The scenario has no HIV, so nothing is corrected for it."
    yield (
        "Each simulated survey makes its own reporting errors. Their sizes are typical of other surveys, and "
        "were not measured in these. Some were sized against the UN's estimates, so the corrected figures "
        "are not wholly independent of the UN's general level."
    )
    if known := sorted(inputs.known):
        yield f"These were stated, and are taken as known: {', '.join(known)}."
    for source in {source.file: source for source in inputs.sources}.values():
        if share := source.fieldwork.completeness:
            yield f"{source.file} is taken to hold {share:.0%} of the deaths at every age, as stated."
    child, adult = allowances.CHILDREN, allowances.ADULTS
    yield (
        "Real surveys err in ways that simulated ones do not. So the intervals allow for an error that a "
        f"table's figures share ({child.table:.0%} for children and {adult.table:.0%} for adults), and for "
        f"one that all surveys with the same question share ({child.question:.0%} and {adult.question:.0%}). "
        "An error that all surveys share may be larger than that, since no comparison of them can show it."
    )
    uncounted = (
        result.region.jobs[row.job].source
        for result in results
        for row, _ in result.region.corrections.fitted
        if math.isnan(row.figure.variance)
    )
    if files := dict.fromkeys(source.file for source in uncounted if not source.women):
        yield f"There are no counts in {', '.join(files)}, so a sample of {USUAL_WOMEN:,} women is assumed."
    yield (
        "The trend counts each survey's answers once. It is fitted to one method's estimates for each table, "
        "or for parents to the proportions dead, since the other methods restate the same answers."
    )
