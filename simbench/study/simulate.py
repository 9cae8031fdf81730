"""One population written out: its truth, its surveys and its people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from estimators.core import registry
from estimators.core.output import to_csv
from estimators.errors import InputError
from simbench.population.grow import grow
from simbench.population.ledger import SEXES, Ledger
from simbench.scenario.load import load_scenario
from simbench.study import memory, versions
from simbench.study.manifest import refuse_strangers, write_manifest
from simbench.study.methods import Method
from simbench.study.replicate import seeds
from simbench.study.results import FORMAT_VERSION, MANIFEST, read_manifest
from simbench.study.store import atomic, locked
from simbench.surveys.filling import fill
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth

PEOPLE_AT_ONCE = 1_000_000


def simulate(
    scenario: str | Path, out: str | Path, *, seed: int = 1, overrides: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """Grow one population, write `truth.csv`, `surveys/` and `people.parquet` to `out`, and return the truth.

    It is the population of the first replicate of an experiment with the same scenario and seed.
    """
    if seed < 0:
        raise InputError(f"--seed {seed}: give a whole number, 0 or more")
    settings, folder = load_scenario(scenario, overrides), Path(out)
    memory.workers_that_fit(settings, 1, str(scenario))
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "complete": False,
        "scenario": Path(scenario).stem,
        "seed": seed,
        **versions.model(),
        "packages": versions.packages(),
        "notes": [],
        "inputs": {},
        "settings": settings.model_dump(mode="json"),
    }
    with locked(folder):
        _clear(folder)
        write_manifest(folder, manifest)
        population_seed, survey_seed = seeds(seed, 1, 1)
        ledger = grow(settings, population_seed)
        truth = Truth(ledger)
        table = truth.table()
        with atomic(folder / "truth.csv") as path:
            to_csv(table, path)
        with atomic(folder / "people.parquet") as path:
            _write_people(ledger, path)
        (folder / "surveys").mkdir(exist_ok=True)
        for name, survey in settings.surveys.items():
            interview = Interview(ledger, truth, survey, "sampled", settings.reporting, survey_seed)
            manifest["inputs"][name] = _write_survey(interview, name, folder, manifest["notes"])
        write_manifest(folder, manifest | {"complete": True})
    return table


def _clear(folder: Path) -> None:
    """Replace an earlier simulation, and nothing else."""
    if not (folder / MANIFEST).exists():
        refuse_strangers(folder, ("truth.csv", "people.parquet", "surveys"))
        return
    held = read_manifest(folder)
    if "inputs" not in held:
        raise InputError(f"{folder}: holds an experiment's results; give another --out")
    for survey in held["inputs"].values():
        for file in survey["files"]:
            (folder / "surveys" / Path(file).name).unlink(missing_ok=True)


def _write_survey(interview: Interview, name: str, folder: Path, notes: list[str]) -> dict[str, Any]:
    """Write each table as `surveys/SURVEY-QUESTIONNAIRE[-VARIANT][-earlier].csv`.

    Returns the files, and for each method the lists of files that it can be run on.
    """
    if interview.note:
        notes.append(f"{name}: {interview.note}")
    methods = [Method(one.name, one.name, {}, {}, (), None) for one in registry.all()]
    plans = {method.name: plan for method in methods if (plan := method.sources(name, interview.survey))}
    earlier = {(s.table, s.rounds_back) for plan in plans.values() for s in plan if s.rounds_back}
    written, files = [], {}
    for stem, table in _tables(interview, name, earlier, notes):
        written.append(f"surveys/{name}-{stem}.csv")
        files[id(table)] = written[-1]
        with atomic(folder / written[-1]) as path:
            to_csv(table, path)
    inputs = {}
    for method, plan in plans.items():
        try:
            variants = fill(plan, interview)
        except InputError:
            continue  # already noted by _tables
        inputs[method] = [[files[id(t)] for t in filled.tables if t is not None] for filled in variants]
    return {"files": written, "methods": inputs}


def _tables(
    interview: Interview, name: str, earlier: set[tuple[str, int]], notes: list[str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    for asked in questionnaires().values():
        if interview.survey.kind not in asked.kinds:
            continue
        for back in (0, *sorted(rounds for table, rounds in earlier if table == asked.table)):
            try:
                with np.errstate(all="ignore"):
                    answers = asked(interview.earlier(back * interview.survey.interval))
            except InputError as error:
                notes.append(f"{name}: no table {asked.name}: {error}")
                continue
            for one in answers:
                yield "-".join(filter(None, (asked.name, one.label, *["earlier"] * back))), one.table


def _write_people(ledger: Ledger, path: Path) -> None:
    first_art = np.full(len(ledger), np.inf)
    np.minimum.at(first_art, ledger.art.person, ledger.art.start)
    with pq.ParquetWriter(path, people(ledger, first_art, slice(0)).schema, compression="zstd") as writer:
        for first in range(0, len(ledger), PEOPLE_AT_ONCE):
            writer.write_table(people(ledger, first_art, slice(first, first + PEOPLE_AT_ONCE)))


def people(ledger: Ledger, first_art: np.ndarray, rows: slice) -> pa.Table:
    """Rows of people.parquet. A date is null if the event has not happened by the end.

    Someone born abroad who never came has immigrated = emigrated = birth, and so no time in residence.
    """
    birth, immigrated = ledger.birth[rows], ledger.immigrated[rows]
    never_came = immigrated > ledger.end
    dates = {
        "birth": birth,
        "death": ledger.death[rows],
        "infected": ledger.infected[rows],
        "art_start": first_art[rows],
        "immigrated": np.where(never_came, birth, immigrated),
        "emigrated": np.where(never_came, birth, ledger.emigrated[rows]),
    }
    return pa.table(
        {
            "sex": pa.array(SEXES).take(ledger.sex[rows]),
            **{name: pa.array(date, mask=~np.isfinite(date)) for name, date in dates.items()},
            "mother": ledger.mother[rows],
            "father": ledger.father[rows],
            "aids_death": ledger.aids_death[rows],
        }
    )
