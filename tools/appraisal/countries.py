"""One real country's tables, appraised with reporting errors that were sized without that country."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simbench.appraisal.fitting.allowances import Allowance
from simbench.appraisal.fitting.biases import Biases
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import CHILD, log_hazard
from simbench.appraisal.reading.inputs import Inputs, read_inputs
from simbench.appraisal.reading.jobs import Job
from simbench.appraisal.reading.listing import Entry
from simbench.appraisal.simulating import draws, ensemble
from simbench.appraisal.simulating.ensemble import Design, Effort, Workers
from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.model import Scenario
from simbench.scenario.reporting import sizes
from tools.appraisal import published

LEFT_OUT = Path(__file__).parents[2] / "results" / "scoreboard" / "left-out.csv"


class Country(NamedTuple):
    iso3: str
    jobs: list[Job]
    """The lead methods alone."""
    biases: Biases

    def corrected(self, children: Allowance, adults: Allowance, only: Iterable[Job] = ()) -> Corrections:
        """From all its tables, or as if there were `only` some."""
        jobs = list(only) or self.jobs
        figures = {number: job.source.figures for number, job in enumerate(jobs)}
        return Corrections(jobs, figures, self.biases, children, adults)


def with_usual_errors(scenario: Scenario, without: str = "") -> Scenario:
    """Whatever errors its file has are replaced by the typical ones, as sized `without` one country."""
    left_out = pd.read_csv(LEFT_OUT).query("iso3 == @without") if without else pd.DataFrame()
    changes = {f"reporting.{row['key']}": row["typical"] for row in left_out.to_dict("records")}
    return with_overrides(scenario.model_copy(update={"reporting": sizes.typical()}), changes)


def with_generic_paths(scenario: Scenario, inputs: Inputs) -> Scenario:
    """The mortality of the scenario `neutral`, so that no path has seen a survey of this country.

    Children's is halved or doubled if that is nearer to the earliest survey. The epidemic and fertility stay.
    """
    neutral = load_scenario("neutral").mortality
    paths = {name: getattr(neutral, name) for name in (*draws.LEVELS.values(), "crises", "family")}
    generic = scenario.model_copy(update={"mortality": scenario.mortality.model_copy(update=paths)})
    figures = (figure for source in inputs.sources for figure in source.figures)
    first = min((f for f in figures if f.name == (*CHILD, "0-4")), key=lambda figure: figure.date)
    doublings = np.round((log_hazard(first.value) - log_hazard(neutral.child.at(first.date))) / np.log(2))
    shift = float(np.clip(doublings, -1, 1) * np.log(2))
    return with_overrides(generic, draws.moved(generic, {CHILD: lambda years: np.full(len(years), shift)}))


def entries(reference: Path, iso3: str, folder: Path) -> list[Entry]:
    folder.mkdir(parents=True, exist_ok=True)
    found = []
    for name, rows, settings in published.tables(reference, iso3):
        rows.to_csv(path := folder / f"{name}.csv", index=False)
        found.append(Entry(path, name, settings, {}))
    return found


def simulated(reference: Path, scenario_file: Path, work: Path, effort: Effort, is_generic: bool) -> Country:
    iso3 = scenario_file.stem
    scenario = with_usual_errors(load_scenario(scenario_file), iso3)
    inputs = read_inputs(scenario, entries(reference, iso3, work / iso3))
    scenario = with_generic_paths(scenario, inputs) if is_generic else scenario
    design = Design(tuple(plan for plan in inputs.plans if plan.is_lead), frozenset(), effort)
    scenario = ensemble.sized(draws.covering(scenario, design.fieldwork), effort.size)
    members = ensemble.simulate(scenario, design, None, Workers(work / iso3, jobs=1))
    return Country(iso3, [job for job in inputs.regions[()] if job.is_lead], Biases(members))


def estimates(corrections: Corrections) -> pd.DataFrame:
    """Those that the trend rests on, with their surveys, and their values on the scale of log hazard."""
    rows = corrections.appraisal().query("in_trend").dropna(subset=["date", "corrected"])
    surveys: list[Any] = [corrections.jobs[number].source.fieldwork.survey for number in rows["job"]]
    return rows.assign(survey=surveys, level=log_hazard(rows["value"]))
