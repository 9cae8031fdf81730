"""The functions that `simbench` offers to Python. Each imports its work when it is called."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from estimators import InputError as InputError
from estimators import estimate as estimate
from estimators.applying import interface as of_methods
from estimators.declaring.python_terms import Kind, in_python_terms, of_type
from estimators.reading.table import Source

if TYPE_CHECKING:
    from simbench.appraisal.stored import Appraisal
    from simbench.study.results import Results
    from simbench.study.simulate import Population

Settings = str | Path | Mapping[str, Any]

_PATH = of_type(str | os.PathLike, "a path")
_public = in_python_terms(
    {
        **dict.fromkeys(
            ("scenario", "experiment"),
            of_type(str | os.PathLike | Mapping, "a built-in name, a path or a dict"),
        ),
        **dict.fromkeys(("out", "folder", "tables"), _PATH),
        **dict.fromkeys(
            ("seed", "jobs", "replicates", "replicate", "cell", "members"),
            of_type(Integral, "a whole number"),
        ),
        **dict.fromkeys(("name", "scheduler"), of_type(str, "text")),
        "overrides": Kind(
            lambda value: isinstance(value, Mapping) and all(isinstance(key, str) for key in value),
            'a dict by dotted key, such as {"population.size": 100_000}',
        ),
        "by": of_methods.COLUMN_NAMES,
        "targets": of_methods.TABLE,
        "files": Kind(
            lambda value: all(map(_PATH.accepts, value if isinstance(value, list | tuple) else [value])),
            "a path or a list of paths",
        ),
    }
)


@_public
def run(
    experiment: Settings = "quickstart",
    *,
    out: str | Path | None = None,
    replicates: int | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run or resume an experiment, write its result folder and report, and return its summary.

    A scenario in place of the experiment gets its standard study. Either may be a dict laid out as its file
    is; then nothing is kept unless `out` is given. `overrides` maps dotted scenario keys to values.
    `scheduler` is the address of a Dask scheduler.
    """
    from simbench.report.build import report
    from simbench.study import run as running

    is_kept = out is not None or not isinstance(experiment, Mapping)
    with tempfile.TemporaryDirectory() as scratch:
        return running.run(
            experiment,
            out=out if is_kept else scratch,
            replicates=replicates,
            jobs=jobs,
            seed=seed,
            overrides=overrides,
            scheduler=scheduler,
            progress=progress,
            report=report if is_kept else None,
        )


@_public
def replay(
    experiment: Settings,
    replicate: int,
    *,
    cell: int = 1,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    tables: str | Path | None = None,
) -> pd.DataFrame:
    """The estimates of one replicate of one cell, as a run with the same `seed` and `overrides` had them.

    Each exception's traceback goes to standard error, and the tables that caused it to the folder `tables`.
    """
    from simbench.study import replay as replaying

    return replaying.replay(experiment, replicate, cell=cell, seed=seed, overrides=overrides, tables=tables)


@_public
def population(
    scenario: Settings, *, seed: int = 1, overrides: Mapping[str, Any] | None = None
) -> Population:
    """Grow one population in memory. It has the tables `people`, `art` and `truth`, and `surveys`.

    `surveys["census"]["children"]` is one table of one survey, ready for an estimator. It is the population
    that `simulate` writes for the same scenario and seed.
    """
    from simbench.study.simulate import in_memory

    return in_memory(scenario, seed, overrides)


@_public
def simulate(
    scenario: Settings, out: str | Path, *, seed: int = 1, overrides: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """Grow one population, write it to `out`, and return its truth.

    The files are `truth.csv`, `surveys/`, `people.parquet` and `art.parquet`. It is the population of the
    first replicate of an experiment with the same scenario and seed.
    """
    from simbench.study import simulate as simulating

    return simulating.simulate(scenario, out, seed=seed, overrides=overrides)


@_public
def appraise(
    scenario: Settings,
    *files: str | Path | Sequence[str | Path],
    out: str | Path,
    by: str | Sequence[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    members: int | None = None,
    jobs: int | None = None,
    seed: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **settings: Any,
) -> pd.DataFrame:
    """Correct every estimate that the files give, draw one trend through them, and return the estimates.

    `files` are paths of tables, or of TOML files that list tables with their own settings. `settings`, such
    as `date`, serve each file whose columns do not give them. `by` names a column, or several: each of
    its values, such as each region, is appraised apart. `overrides` maps dotted scenario keys to values. Its
    `population.size` is that of each simulated population, of which there are `members`, and the size of a
    reporting error that it gives is taken as known.
    The folder `out` gets `appraisal.csv`, `trend.csv` and `report.html`, and a second call resumes.
    """
    from simbench.appraisal import appraise as appraising

    return appraising.appraise(
        scenario,
        *files,
        out=out,
        settings=settings,
        by=[by] if isinstance(by, str) else by or (),
        overrides=overrides,
        members=members,
        jobs=jobs,
        seed=seed,
        scheduler=scheduler,
        progress=progress,
    )


@_public
def load(folder: str | Path) -> Results | Population | Appraisal:
    """Open a folder that `run`, `simulate` or `appraise` wrote, in this release or an earlier one.

    A run has the tables `summary`, `decomposition`, `misreporting`, `failures`, `standing` and `truth`, the
    method `estimates()` and the dict `manifest`. A simulation comes back as `population` gives it. An
    appraisal has the tables `appraisal` and `trend`.
    """
    from simbench.appraisal.stored import holds_appraisal, read_appraisal
    from simbench.study.results import Results, read_manifest
    from simbench.study.simulate import read_population

    if holds_appraisal(Path(folder)):
        return read_appraisal(Path(folder))
    return read_population(Path(folder)) if "inputs" in read_manifest(Path(folder)) else Results(folder)


@_public
def calibrate(
    scenario: Settings,
    targets: Source,
    out: str | Path | None = None,
    *,
    year_end: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """Fit a scenario to `targets`, and return `year,measure,target,simulated,non_aids`.

    The scenario is the dict `attrs["scenario"]` of that table, and is written to `out` if that is given.
    `year_end` says that prevalence and ART coverage are for 31 December, as UNAIDS gives them.
    `reading` takes `sheet`, `columns`, `decimal` and `encoding`, as `estimators.estimate` does.
    """
    from simbench.calibration import calibrate as fitting

    return fitting.calibrate(scenario, targets, out, year_end=year_end, **reading)


@_public
def country(
    name: str, out: str | Path | None = None, *, files: str | Path | Sequence[str | Path] = ()
) -> pd.DataFrame:
    """Calibrate a scenario to the country with this name or ISO3 code, and return its fit.

    The series come from `files`, or without any from the World Bank's API. The fit has a row for each measure
    and five-year period: `year,measure,target,simulated,non_aids,expected,mcse`. The scenario is its dict
    `attrs["scenario"]`, and is written to `out` if that is given.
    """
    from simbench.countries import country as fitting

    return fitting.country(name, out, files=files)


@_public
def questionnaire(
    name: str, *, kinds: Sequence[str] = ("census", "sample")
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Declare a function that fills the table `name` from a simulated survey of one of these `kinds`.

    The function takes an interview. It returns a DataFrame, or a dict of them by label, such as each sex's.
    Put it in the plug-in file of the method that reads the table.
    """
    from simbench.surveys.own import declare

    return lambda function: declare(name, kinds, function)
