"""All that the user gave, read and checked. Nothing is simulated until this has passed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from estimators.applying.groups import Labels, described
from estimators.errors import InputError
from simbench.appraisal.reading.jobs import Job, Plan, jobs_for
from simbench.appraisal.reading.listing import READING, Entry
from simbench.appraisal.reading.possible import Impossible, refuse_empty, refuse_impossible
from simbench.appraisal.reading.recognising import Found, recognise
from simbench.appraisal.reading.sources import Source, estimated, source_of
from simbench.appraisal.reading.stated import stated_errors
from simbench.appraisal.reading.surveys import in_surveys
from simbench.scenario.model import Scenario
from simbench.surveys.registry import questionnaires

FileTables = Sequence[tuple[Entry, Sequence[Found]]]


class Inputs(NamedTuple):
    scenario: Scenario
    known: frozenset[str]
    """The keys within `[reporting]` that the user has set."""
    by: tuple[str, ...]
    regions: Mapping[Labels, Sequence[Job]]
    """The jobs for each value of the columns `by`. Without those, they are all under ()."""
    hiv: Source | None
    remarks: Sequence[str]
    """On what was given and is not used."""

    @property
    def sources(self) -> list[Source]:
        leads = [job.source for jobs in self.regions.values() for job in jobs if job.is_lead]
        return leads + ([self.hiv] if self.hiv else [])

    @property
    def plans(self) -> tuple[Plan, ...]:
        """Each once, the lead methods first, in an order that does not depend on that of the files."""
        plans = {repr(job.plan): job.plan for jobs in self.regions.values() for job in jobs if job.plan}
        return tuple(sorted(plans.values(), key=lambda plan: (not plan.is_lead, repr(plan))))

    @property
    def errors_that_bear(self) -> set[str]:
        """The kinds of reporting error that can change these tables."""
        asked = {fieldwork.questionnaire for plan in self.plans for fieldwork in plan.fieldwork}
        return {kind for name in asked for kind in questionnaires()[name].errors}

    @property
    def notes(self) -> list[str]:
        """On how each file was read."""
        notes = [
            (source.file, self.without_folders(note)) for source in self.sources for note in source.notes
        ]
        named = [note if note.startswith(file) else f"{file}: {note}" for file, note in notes]
        return list(dict.fromkeys([*named, *map(self.without_folders, self.remarks)]))

    def without_folders(self, text: str) -> str:
        """The reader names a file by its path, which a colleague need not see."""
        for path, file in {source.path: source.file for source in self.sources}.items():
            text = text.replace(str(path), file)
        return text


def read_inputs(
    scenario: Scenario, entries: Sequence[Entry], overrides: Mapping[str, Any] | None = None
) -> Inputs:
    """`overrides` are those that the scenario was loaded with."""
    scenario, known = stated_errors(scenario, overrides or {})
    files, remarks = _with_sex_where_it_is_meant([(entry, recognise(entry)) for entry in entries])
    outside = [(entry, table) for entry, tables in files for table in tables if table.kind.is_outside]
    if len(outside) > 1:
        raise InputError("two files hold figures on HIV by year; give one")
    hiv = next((source_of(entry, table, table.first, scenario) for entry, table in outside), None)
    regions: dict[Labels, list[Source]] = {}
    for entry, tables in files:
        for labels, source in _sources(entry, tables, scenario, remarks):
            regions.setdefault(labels, []).append(source)
    jobs = {labels: jobs_for(in_surveys(sources)) for labels, sources in regions.items()}
    inputs = Inputs(scenario, known, entries[0].by, jobs, hiv, remarks)
    if not inputs.plans:
        raise InputError(
            f"{', '.join(entry.name for entry in entries)}: no table here measures mortality; add one of "
            "children, births, parents, siblings or deaths"
        )
    return inputs._replace(remarks=[*remarks, *_lacking_regions(inputs), *_unused(inputs, files)])


def _with_sex_where_it_is_meant(files: FileTables) -> tuple[FileTables, list[str]]:
    """Beside a table of adults, a `sex` for all files is theirs, and not the children's."""
    if not any(table.kind.split for _, tables in files for table in tables):
        return files, []
    changed, remarks = [], []
    for entry, tables in files:
        if "sex" in entry.shared and any(
            table.kind.measures_mortality and not table.kind.split for table in tables
        ):
            if "sex" not in entry.own:
                remarks.append(
                    f"{entry.name}: sex={entry.shared['sex']} is taken to be for the tables of adults, and "
                    "is not applied to these children."
                )
            entry = entry._replace(shared={name: v for name, v in entry.shared.items() if name != "sex"})
        changed.append((entry, tables))
    return changed, remarks


def _sources(
    entry: Entry, tables: Sequence[Found], scenario: Scenario, remarks: list[str]
) -> list[tuple[Labels, Source]]:
    """A file of several tables or regions is refused only if none can be used, or if one is impossible."""
    sources, faults = [], []
    for table in (table for table in tables if not table.kind.is_outside):
        for labels, rows in table.regions.items():
            where = f" (where {described(entry.by, labels)})" if labels else ""
            source = source_of(entry, table, rows, scenario)
            try:
                source = estimated(source)
                if table.kind.measures_mortality:
                    refuse_impossible(source)
                    refuse_empty(source)
                sources.append((labels, source))
            except Impossible as error:
                raise InputError(f"{error}{where}") from None
            except InputError as error:
                faults.append(f"{error}{where}")
    if faults and not sources:
        raise InputError(faults[0])
    remarks += [f"Not used: {fault}" for fault in faults]
    return sources


def _lacking_regions(inputs: Inputs) -> Iterator[str]:
    """A region that is spelt two ways would otherwise be two regions, each with half of its tables."""
    held = {labels: {job.source.file for job in jobs} for labels, jobs in inputs.regions.items()}
    for file in sorted(set().union(*held.values())):
        if lacking := [described(inputs.by, labels) for labels, files in held.items() if file not in files]:
            yield f"{file}: it has no table where {', or where '.join(lacking)}."


def _unused(inputs: Inputs, files: FileTables) -> Iterator[str]:
    taken: dict[str, set[str]] = {}
    for job in (job for jobs in inputs.regions.values() for job in jobs):
        own = taken.setdefault(job.source.file, {*READING})
        own.update(job.method.settings, ["completeness"] if job.source.kind.counts_deaths else [])
        own.update(["date"] if "date1" not in job.method.settings else [])
    anywhere = set().union(*taken.values())
    for name in dict.fromkeys(name for entry, _ in files for name in entry.shared if name not in anywhere):
        yield f"The setting {name} is not used, since no method for these tables takes it."
    for entry, _ in files:
        for name in sorted(entry.own.keys() - taken.get(entry.name, {*READING})):
            yield f"{entry.name}: The setting {name} is not used, since no method for this table takes it."
    for key in sorted(inputs.known):
        if key.split(".")[0] not in inputs.errors_that_bear:
            yield f"reporting.{key} is not used, since that error cannot change any of these tables."
