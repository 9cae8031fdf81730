"""`simbench appraise`: read the files, simulate their surveys, and write the results."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from estimators.applying.output import to_csv
from estimators.applying.replacing import begin_record, refuse_others
from estimators.errors import InputError
from estimators.reading.request import notes
from simbench.appraisal.analysis import analyse
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import entries
from simbench.appraisal.reporting import findings
from simbench.appraisal.reporting.page import write_report
from simbench.appraisal.reporting.results import appraisal_table, results_of, trend_table
from simbench.appraisal.simulating import ensemble
from simbench.appraisal.stored import APPRAISAL_FILE, TREND_FILE
from simbench.scenario.files import name_of
from simbench.scenario.load import load_scenario
from simbench.study.options import check_jobs, check_seed
from simbench.study.results import MANIFEST
from simbench.study.store import atomic, locked

OUTPUTS = (APPRAISAL_FILE, TREND_FILE, "report.html", "figures/trend.png", "figures/trend.svg")


def appraise(
    scenario: str | Path | Mapping[str, Any],
    *files: str | Path | Iterable[str | Path],
    out: str | Path,
    settings: Mapping[str, Any] | None = None,
    by: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    members: int | None = None,
    jobs: int | None = None,
    seed: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """`simbench.appraise` describes the arguments."""
    check_jobs(jobs)
    check_seed(seed)
    members = ensemble.MEMBERS if members is None else members
    if not ensemble.FEWEST_MEMBERS <= members <= 10_000:
        raise InputError(f"--members {members}: give {ensemble.FEWEST_MEMBERS} to 10,000")
    paths = [path for own in files for path in ([own] if isinstance(own, str | os.PathLike) else own)]
    loaded, folder = load_scenario(scenario, overrides), Path(out)
    inputs = read_inputs(loaded, entries(paths, settings or {}, by), overrides)
    if progress:
        read = dict.fromkeys(f"{source.file}: read as {source.title}" for source in inputs.sources)
        print(*read, sep="\n", file=sys.stderr)
    for note in inputs.notes:
        notes.warning(note)
    size = loaded.population.size if "population.size" in (overrides or {}) else None
    if (folder / MANIFEST).exists():
        raise InputError(f"{folder}: holds the results of another command; give another --out")
    with locked(folder):
        refuse_others(folder / name for name in OUTPUTS)
        begin_record(folder, inherited=False)
        workers = ensemble.Workers(folder, jobs, scheduler, progress)
        analysis = analyse(inputs, workers, ensemble.Effort(seed, members, size))
        results = results_of(analysis)
        appraisal = appraisal_table(inputs.by, results)
        for name, table in ((APPRAISAL_FILE, appraisal), (TREND_FILE, trend_table(inputs.by, results))):
            with atomic(folder / name) as path:
                to_csv(table, path)
        write_report(folder, name_of(scenario), analysis, results)
    for caution in findings.cautions(analysis, results):
        notes.warning(f"Take care. {caution}")
    if progress:
        print(*findings.headlines(analysis, results), sep="\n", file=sys.stderr)
    return appraisal
