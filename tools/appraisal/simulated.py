"""Score the appraisal on simulated countries that differ from the scenario it is given.

    python -m tools.appraisal.simulated SCENARIOS WORK OUT [SEED]

SCENARIOS holds ISO3.toml from `simbench country`. WORK keeps the tables and simulations. The countries are
not drawn as the ensemble's members are: their mortality stalls or quickens, some have a crisis or a UN
pattern of ages, their epidemic has another country's natural history, and each survey has its own errors.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from simbench.appraisal.analysis import Analysis, Region, analyse, corrected
from simbench.appraisal.fitting.allowances import ADULTS, CHILDREN
from simbench.appraisal.fitting.biases import year_weights
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import CHILD, MEN, SERIES, WOMEN
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import entries
from simbench.appraisal.simulating import draws, errors
from simbench.appraisal.simulating.ensemble import Effort, Workers
from simbench.population.grow import grow
from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.model import Scenario
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth
from tools.appraisal.countries import with_usual_errors
from tools.appraisal.real import write

SURVEYS = {
    "malawi": (2008.5, 2010.6),
    "south-africa": (2011.8, 2011.8),
    "KEN": (2019.6, 2019.6),
    "SEN": (2013.9, 2015.5),
    "KHM": (2008.2, 2010.8),
}
"""Each scenario, with the dates of a census and of a DHS of 10,000 women."""
COUNTRIES_EACH = 12
SIZE = 500_000
FAMILIES = ("west", "north", "south", "east", "general", "latin_american", "south_asian", "far_eastern")
ASKED = {"census": ("children", "parents"), "sample": ("births", "siblings")}


def other_country(given: Scenario, date: float, random: np.random.Generator) -> Scenario:
    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def path() -> Callable[[Floats], Floats]:
        level, turn, pace = (
            np.log(between(0.6, 1.6)),
            date - random.uniform(5, 20),
            random.uniform(-0.025, 0.025),
        )
        return lambda years: level + pace * (np.fmax(years, turn) - turn)

    given = with_overrides(given, {"surveys": {}, "population.end": int(date) + 1, "population.size": SIZE})
    adults, gap = path(), np.log(between(0.8, 1.25))
    changes = draws.moved(given, {CHILD: path(), WOMEN: adults, MEN: lambda years: adults(years) + gap})
    changes["mortality.family"] = str(random.choice(FAMILIES))
    changes["mortality.differences.per_year_under_25"] = random.uniform(1.02, 1.14)
    fertility = between(0.85, 1.15)
    changes["fertility.tfr"] = {year: fertility * tfr for year, tfr in _by_year(given.fertility.tfr).items()}
    if random.random() < 0.2:
        crisis = {"date": date - random.uniform(3, 20), "years": 2.0, "child": 1.4, "adult": 1.4}
        changes["mortality.crisis"] = crisis | {"enabled": True}
    if given.hiv.enabled:
        lender = load_scenario(str(random.choice(["malawi", "botswana", "south-africa"]))).model_dump(
            mode="json"
        )
        borrowed = ("fertility", "fertility_factor", "survival", "child_survival", "vertical")
        changes |= {f"hiv.{name}": lender["hiv"][name] for name in borrowed}
        size, tilt, delay = between(0.65, 1.4), random.uniform(-0.015, 0.015), int(random.integers(-1, 4))
        prevalence = _by_year(given.hiv.prevalence).items()
        changes["hiv.prevalence"] = {
            year: p * size * np.exp(tilt * (int(year) - 2000)) for year, p in prevalence
        }
        changes["art.coverage"] = {str(int(y) + delay): c for y, c in _by_year(given.art.coverage).items()}
        changes["hiv.tolerance"] = 1.0
    return with_overrides(given, changes)


def _by_year(trend: Any) -> dict[str, float]:
    return dict(zip(map(str, trend.years or (2000,)), trend.values, strict=True))


def write_country(given: Scenario, dates: tuple[float, float], seed: list[int], folder: Path) -> None:
    """Five files and the truth. Each survey's errors are drawn at random from the usual ones."""
    random = np.random.default_rng(seed)
    scenario = other_country(given, max(dates), random)
    ledger = grow(scenario, int(random.integers(2**31)))
    truth = Truth(ledger)
    folder.mkdir(parents=True, exist_ok=True)
    reporting = errors.of_surveys(scenario.reporting, (), list(ASKED), random)
    for (kind, names), date in zip(ASKED.items(), dates, strict=True):
        survey = Survey.model_validate({"kind": kind, "date": date})
        interview = Interview(ledger, truth, survey, "sampled", reporting[kind], int(random.integers(2**31)))
        for name in names:
            for label, table, _ in questionnaires()[name](interview):
                table.to_parquet(folder / f"{kind}-{label or name}.parquet")
    columns = {" ".join(series): truth.yearly(*series) for series in SERIES}
    pd.DataFrame({"year": truth.years, **columns}).to_csv(folder / "truth.csv", index=False)


def scores(analysis: Analysis, region: Region, truth: pd.DataFrame, date: float) -> pd.DataFrame:
    """Errors in the ten years before the surveys. A single method is scored at its own dates in them."""
    jobs, figures, _, corrections = region
    line, appraisal = corrections.trend(), corrections.appraisal()
    # These countries make only the simulator's errors, so this tests the ensemble's own spread.
    none = (own._replace(table=0, figure=0.001, question=0) for own in (CHILDREN, ADULTS))
    bare = Corrections(jobs, figures, corrections.biases, *none).trend()
    years = np.arange(int(date) - 10, int(date))
    is_quoted = [
        row["group"] in (jobs[row["job"]].method.headline or [row["group"]])
        for row in appraisal.to_dict("records")
    ]
    frames = []
    for measure, sex in SERIES:
        true = truth[f"{measure} {sex}"]
        own, without = (
            t[(t["measure"] == measure) & (t["sex"] == sex)].set_index("year").loc[years]
            for t in (line, bare)
        )
        rows = appraisal.assign(quoted=is_quoted).query("measure == @measure and sex == @sex")
        rows = rows[rows["date"].between(years[0], date)]
        weights = year_weights(true.index.to_numpy(float), rows["date"], rows["start"], rows["end"])
        at_dates = weights @ true.fillna(0).to_numpy()
        parts = [
            _scored("trend", own, true[years].to_numpy()),
            _scored("trend without allowances", without, true[years].to_numpy()),
            _scored(
                "scenario", analysis.own_line[measure, sex][years].to_frame("value"), true[years].to_numpy()
            ),
            _scored("corrected estimates", rows.assign(value=rows["corrected"]), at_dates),
            _scored(rows["method"], rows[["value"]], at_dates)[rows["quoted"].to_numpy()],
        ]
        frames.append(pd.concat(parts).assign(measure=measure, sex=sex))
    return pd.concat(frames).dropna(subset="error")


def _scored(what: Any, rows: pd.DataFrame, true: Floats) -> pd.DataFrame:
    covers = ((rows["low"] <= true) & (true <= rows["high"])).astype(float) if "low" in rows else np.nan
    return pd.DataFrame({"what": what, "error": rows["value"] / true - 1, "covers": covers})


def scores_of_scenario(name: str, scenarios: Path, work: Path, seed: int) -> pd.DataFrame:
    """Its countries share one ensemble, which does not depend on their answers."""
    given = with_usual_errors(load_scenario(scenarios / f"{name}.toml" if name.isupper() else name))
    dates, frames, analysis = SURVEYS[name], [], None
    for number in range(COUNTRIES_EACH):
        folder = work / name / f"{seed}-{number}"
        if not (folder / "truth.csv").exists():
            write_country(given, dates, [seed, list(SURVEYS).index(name), number], folder)
        inputs = read_inputs(given, entries(sorted(folder.glob("*.parquet")), {}))
        analysis = analysis or analyse(inputs, Workers(work / name, jobs=1), Effort(thorough=0))
        region = corrected(inputs, analysis.ensemble, analysis.hiv)[()]
        truth = pd.read_csv(folder / "truth.csv", index_col="year")
        frames.append(scores(analysis, region, truth, max(dates)).assign(scenario=name, country=number))
        print(name, number, "moved" if analysis.was_moved else "", file=sys.stderr, flush=True)
    return pd.concat(frames)


def summary(scores: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return scores.groupby(by, as_index=False).agg(
        figures=("error", "size"),
        median_absolute=("error", lambda error: error.abs().median()),
        median_signed=("error", "median"),
        covered=("covers", "mean"),
    )


def main(scenarios: Path, work: Path, out: Path, seed: int) -> None:
    every = pd.concat([scores_of_scenario(name, scenarios, work, seed) for name in SURVEYS])
    every.to_csv(work / f"scores-{seed}.csv", index=False)
    tables = {
        "simulated": summary(every, ["measure", "sex", "what"]),
        "simulated-scenarios": summary(every[every["what"] == "trend"], ["measure", "sex", "scenario"]),
    }
    write(tables, out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]), int(sys.argv[4]) if len(sys.argv) > 4 else 1)
