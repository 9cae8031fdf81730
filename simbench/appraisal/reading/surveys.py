"""Which tables come from one survey, and which of their figures the trend should fit.

One survey's tables share their reporting errors, and its answers must count only once. Nothing here depends
on the order of the files.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simbench.appraisal.measures import MORTALITY, series_of
from simbench.appraisal.reading.sources import Source
from simbench.appraisal.tables.declaration import Figure

FIELDWORK_YEARS = 1.0
SAME_ANSWERS = 0.01
"""Two tables whose estimates typically differ by less than this share are taken to be copies."""


def in_surveys(sources: Sequence[Source]) -> list[Source]:
    """The sources in the order given, each with its survey and its figures for the trend."""
    surveys: list[list[Source]] = []
    placed: dict[Source, Source] = {}
    for source in sorted((source for source in sources if source.kind.measures_mortality), key=_order):
        near = [survey for survey in surveys if _may_be_of(source, survey[0])]
        own = _survey_of(source, near)
        if own is None:
            surveys.append(own := [])
        own.append(source)
        if near and len(own) == 1:
            source_notes = (
                f"Its figures differ from those in {_rivals(source, near[0])[0].file}, of about the same "
                "date, so it is taken to be another survey.",
            )
            placed[source] = replace(source, notes=(*source.notes, *source_notes))
    for number, survey in enumerate(surveys):
        fitted: list[tuple[Source, Figure]] = []
        for source in sorted(survey, key=lambda source: (source.kind.rank, _order(source))):
            placed[source] = _entered(placed.get(source, source), _label(surveys, number), fitted)
    return [placed.get(source, source) for source in sources]


def _order(source: Source) -> tuple[object, ...]:
    """Of two copies, the one with more figures, and then the one with counts, comes first."""
    values = np.nan_to_num([figure.value for figure in source.figures]).tolist()
    uncounted = sum(not figure.variance > 0 for figure in source.figures)
    fieldwork = source.fieldwork
    return fieldwork.date, source.kind.name, fieldwork.variant, -len(values), uncounted, values, source.file


def _may_be_of(source: Source, first: Source) -> bool:
    if source.survey_name or first.survey_name:
        return source.survey_name == first.survey_name
    alike = (source.fieldwork.kind, source.is_registered) == (first.fieldwork.kind, first.is_registered)
    return alike and abs(source.fieldwork.date - first.fieldwork.date) < FIELDWORK_YEARS


def _survey_of(source: Source, near: Sequence[list[Source]]) -> list[Source] | None:
    """A survey asks each question once, so it cannot have two different answers to one."""
    copied = [survey for survey in near if any(_is_copy(source, rival) for rival in _rivals(source, survey))]
    free = [survey for survey in near if source.survey_name or not _rivals(source, survey)]
    of_file = [survey for survey in free if any(other.path == source.path for other in survey)]
    return next(iter(copied or of_file or free), None)


def _rivals(source: Source, survey: Sequence[Source]) -> list[Source]:
    return [other for other in survey if other.kind is source.kind and _ratios(source, other)]


def _ratios(first: Source, second: Source) -> list[float]:
    values = {f.name: f.value for f in first.figures if MORTALITY.fullmatch(f.measure) and f.value > 0}
    return [f.value / values[f.name] for f in second.figures if f.name in values and f.value > 0]


def _is_copy(first: Source, second: Source) -> bool:
    return bool(np.median(np.abs(np.log(_ratios(first, second)))) < SAME_ANSWERS)


def _label(surveys: Sequence[Sequence[Source]], number: int) -> str:
    """The same in every region that has the survey, so that they all use one set of simulated tables."""

    def stem(first: Source) -> str:
        return f"{first.fieldwork.date:.2f} {'register' if first.is_registered else first.fieldwork.kind}"

    own = stem(surveys[number][0])
    return f"{own} {sum(stem(survey[0]) == own for survey in surveys[: number + 1])}"


def _entered(source: Source, survey: str, fitted: list[tuple[Source, Figure]]) -> Source:
    """Adds to `fitted` those of its figures that do not restate answers which are there already."""
    entering, restated = [], {}
    for figure in filter(source.kind.may_enter, source.figures):
        if 0 < figure.value < 1 and -1 < source.fieldwork.date - figure.date < source.kind.farthest_back:
            other = next((other for other, its in fitted if _restates(source, figure, other, its)), None)
            if other is None:
                entering.append(figure)
            elif other.path != source.path or other.kind is source.kind:
                restated[other.file] = other.title
    fitted += [(source, figure) for figure in entering]
    notes = (
        f"It is taken to restate the answers behind {file} ({title}), so the trend counts them once, from "
        "that file. If it is from another survey, list the files with a different `survey` for each."
        for file, title in restated.items()
    )
    return replace(
        source,
        fieldwork=source.fieldwork._replace(survey=survey),
        in_trend=frozenset(figure.name for figure in entering),
        notes=(*source.notes, *notes),
    )


def _restates(source: Source, figure: Figure, other: Source, its: Figure) -> bool:
    if other.kind.topic != source.kind.topic or series_of(*figure.name[:2]) != series_of(*its.name[:2]):
        return False
    if other.kind is not source.kind or figure.name == its.name:
        return True
    # The same years may be cut into other periods.
    shared = min(figure.end, its.end) - max(figure.start, its.start)
    return bool(MORTALITY.fullmatch(figure.measure) and shared > (figure.end - figure.start) / 2)
