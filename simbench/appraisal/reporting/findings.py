"""What an appraisal found, and what the user should look at twice, in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from simbench.appraisal.analysis import Analysis, is_outside
from simbench.appraisal.measures import MEAN_PARITY, PROPORTION_DEAD, SERIES, log_hazard
from simbench.appraisal.reading.jobs import Job
from simbench.appraisal.reading.stated import COMPLETENESS
from simbench.appraisal.reporting.results import NAMES, Result
from simbench.scenario.reporting import sizes

ANSWER_NAMES = {PROPORTION_DEAD: "proportion dead", MEAN_PARITY: "mean parity"}
UNEXPECTED = 2.0
"""A table is pointed out if its mortality differs by this factor from what the scenario would show."""


def headlines(analysis: Analysis, results: Sequence[Result]) -> Iterator[str]:
    for result in results:
        for series in SERIES:
            last = result.latest(series)
            if last is None:
                yield from () if result.labels else [f"{NAMES[series]}: no file gives a trend."]
                continue
            tables = len(
                {row.job for row, point in result.region.corrections.fitted if point.bias.series == series}
            )
            yield _in(result) + (
                f"{NAMES[series]}: {last['value']:.3f} in {last['year']} (90% interval {last['low']:.3f} to "
                f"{last['high']:.3f}), where the scenario has {analysis.own_line[series][last['year']]:.3f}. "
                f"It rests on {tables} table{'s' if tables > 1 else ''}, and is extrapolated after that."
            )


def cautions(analysis: Analysis, results: Sequence[Result]) -> list[str]:
    found = [*_on_the_scenario(analysis), *_on_completeness(analysis)]
    for result in results:
        own = (*_on_levels(analysis, result), *_on_answers(result))
        found += [_in(result) + caution for caution in own]
    return list(dict.fromkeys(found))


def _in(result: Result) -> str:
    return f"{result.name}. " if result.labels else ""


def _named(job: Job) -> str:
    return f"{job.file} ({job.source.title})"


def _on_the_scenario(analysis: Analysis) -> Iterator[str]:
    inputs = analysis.inputs
    if inputs.by:
        yield (
            f"Each {' and '.join(inputs.by)} is corrected at its own level of mortality, but the "
            "correction assumes the national epidemic of HIV, and national fertility, migration and "
            "reporting errors. Where HIV is far more or less common than in the whole country, appraise that "
            "part alone, with its own scenario."
        )
    made, bearing = inputs.scenario.reporting.enabled_kinds(), inputs.errors_that_bear
    usual = (kind for kind in sizes.typical().enabled_kinds() if f"{kind}.enabled" not in inputs.known)
    if off := [kind for kind in usual if kind in bearing and kind not in made]:
        yield (
            f"The scenario does not make these usual reporting errors: {', '.join(off)}. The corrections and "
            "intervals leave them out, which is too hopeful for real reports. A scenario from "
            "`simbench country` makes them all."
        )


def _on_completeness(analysis: Analysis) -> Iterator[str]:
    inputs = analysis.inputs
    registration = inputs.scenario.reporting.death_registration
    for source in inputs.sources:
        if not source.kind.needs_completeness or source.fieldwork.completeness is not None:
            continue
        if source.is_registered and not inputs.known & {COMPLETENESS, "death_registration.enabled"}:
            share = float(registration.completeness.at(source.fieldwork.date))
            taken = f"about {share:.0%} complete, as in the scenario" if registration.enabled else "complete"
            yield (
                f"{source.file}: the register is taken to be {taken}, and its correction rests on that. If "
                "you know the share of deaths registered, give it as --set completeness=VALUE."
            )
        elif not source.is_registered and COMPLETENESS in inputs.known:
            yield (
                f"{source.file}: it has no column year, so its deaths are taken to be reported by "
                "households, and the register's completeness is not applied to them. Add that column if they "
                "are registered."
            )


def _on_levels(analysis: Analysis, result: Result) -> Iterator[str]:
    """Each table is set beside what a survey would report if the scenario were right."""
    corrections, ensemble = result.region.corrections, analysis.ensemble
    gaps: dict[tuple[int, str], list[float]] = {}
    for row, point in corrections.fitted:
        series = point.bias.series
        scenario = log_hazard(analysis.own_line[series].reindex(ensemble.years)) - ensemble.centres[series]
        gaps.setdefault((row.job, NAMES[series]), []).append(
            point.value - corrections.expected(point, scenario)
        )
    for (number, _), own in gaps.items():
        times = math.exp(np.median(own))
        if not 1 / UNEXPECTED < times < UNEXPECTED:
            yield (
                f"{_named(corrections.jobs[number])}: it shows {times:.2g} times the mortality that such a "
                "survey would show in the scenario. The correction does not explain so large a gap, so check "
                "the table's columns and units, how complete it is, and that the scenario is the right one."
            )
    for series, departure in corrections.departures.items():
        if is_outside(ensemble, series, departure):
            yield f"{NAMES[series]}: it is outside the simulated range, so its correction is extrapolated."


def _on_answers(result: Result) -> Iterator[str]:
    jobs, answers = result.region.jobs, result.answers
    for (number, measure), own in answers[answers["differs"]].groupby(["job", "measure"], sort=False):  # type: ignore[misc]
        sides = {"above": own[own["value"] > own["high"]], "below": own[own["value"] < own["low"]]}
        where = " and ".join(
            f"{side} the simulated range at {', '.join(dict.fromkeys(part['group']))}"
            for side, part in sides.items()
            if len(part)
        )
        yield f"{_named(jobs[number])}: the {ANSWER_NAMES.get(measure, measure)} is {where}."
    discounted = result.region.corrections.discounted
    for place in dict.fromkeys(row.job for row in discounted):
        groups = dict.fromkeys(row.figure.group for row in discounted if row.job == place)
        yield (
            f"{_named(jobs[place])}: the trend gives little weight to its estimates from "
            f"{', '.join(groups)}, which are far from the rest."
        )
