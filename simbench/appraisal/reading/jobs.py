"""Every method that applies to the user's tables, and what simulated populations must do to repeat it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from estimators.declaring import Estimator
from estimators.declaring.given import Given, only_value
from estimators.errors import InputError
from simbench.appraisal.figures import other_figures
from simbench.appraisal.notes import collected_notes
from simbench.appraisal.reading.sources import Source
from simbench.appraisal.tables.declaration import QUALITY_CHECKS, Fieldwork, Figure, Settings
from simbench.study.attachments import attach

_MEASURED = {
    *("date", "date1", "date2", "survey_date", "deaths_date", "years", "deaths_per", "sex", "parent"),
    *("mean_age", "age_gap", "growth_rate", "birth_interval", "prevalence_at_birth", "background"),
    *("e_open", "delta"),
}
"""Settings that are facts of one population or table. A simulated table has its own."""


class Plan(NamedTuple):
    """A method on one or two simulated tables. It holds none of the user's answers."""

    method: str
    fieldwork: tuple[Fieldwork, ...]
    settings: Settings
    is_lead: bool


class Job(NamedTuple):
    """A method on one or two of the user's tables."""

    method: Estimator
    sources: tuple[Source, ...]
    settings: Settings
    plan: Plan | None
    """None for a check of quality, which is not simulated."""

    @property
    def source(self) -> Source:
        return self.sources[-1]

    @property
    def is_lead(self) -> bool:
        return self.method is self.source.kind.method

    @property
    def file(self) -> str:
        return " + ".join(dict.fromkeys(source.file for source in self.sources))


def jobs_for(sources: Sequence[Source]) -> list[Job]:
    jobs = []
    for source in sources:
        if not source.kind.is_outside:
            methods = (source.kind.method, *source.kind.other_methods(1, source.fieldwork.variant))
            jobs += [_job(method, (source,)) for method in methods]
    return jobs + [
        _job(method, pair)
        for pair in _pairs(sources)
        for method in pair[0].kind.other_methods(2, pair[0].fieldwork.variant)
    ]


def _pairs(sources: Sequence[Source]) -> list[tuple[Source, Source]]:
    """Successive rounds of one question, where they are a suitable time apart."""
    rounds: dict[tuple[str, str], list[Source]] = {}
    for source in sorted(sources, key=lambda source: (source.fieldwork.survey, source.file)):
        rounds.setdefault((source.kind.name, source.fieldwork.variant), []).append(source)
    return [
        (first, second)
        for own in rounds.values()
        for first, second in itertools.pairwise(own)
        if (apart := first.kind.years_apart)
        and apart[0] <= second.fieldwork.date - first.fieldwork.date <= apart[1]
    ]


def _job(method: Estimator, sources: tuple[Source, ...]) -> Job:
    source = sources[-1]
    settings = source.settings_for(method)
    if len(sources) == 2:
        dates = {"date1": sources[0].settings["date"], "date2": source.settings["date"]}
        settings = {name: value for name, value in (settings | dates).items() if name in method.settings}
        settings.pop("date", None)
    if method.name in QUALITY_CHECKS:
        return Job(method, sources, settings, None)
    # A column that holds one value is a setting too.
    in_columns = {name: only_value(source.frame[name]) for name in method.settings if name in source.frame}
    simulated = {
        name: _portable(value)
        for name, value in sorted((in_columns | settings).items())
        if value is not None and (name not in _MEASURED or name in source.assumed)
    }
    fieldwork = tuple(source.fieldwork for source in sources)
    return Job(
        method, sources, settings, Plan(method.name, fieldwork, simulated, method is source.kind.method)
    )


def _portable(value: Any) -> Any:
    """A file that a setting names travels with the task."""
    is_file = isinstance(value, str) and value.lower().endswith(".csv") and Path(value).is_file()
    return attach(Path(value), "--set") if is_file else value


def figures_of(job: Job, hiv: Given) -> Sequence[Figure] | InputError:
    """From the user's own tables, or else the method's refusal of them."""
    if job.is_lead:
        return job.source.figures
    tables = [Given(source.frame) for source in job.sources]
    try:
        with collected_notes(), np.errstate(all="ignore"):
            return other_figures(job.method, tables, hiv, job.settings, job.source.figures)
    except InputError as error:
        return error
