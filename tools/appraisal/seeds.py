"""How far the trends of three seeds differ at the default size, on the tutorial's tables for Malawi.

python -m tools.appraisal.seeds WORK OUT
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

import pandas as pd

from simbench.appraisal.analysis import analyse
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import Entry, entries
from simbench.appraisal.simulating.ensemble import Effort, Workers
from simbench.scenario.load import load_scenario
from tools.appraisal.real import write

SEEDS = (1, 2, 3)
TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorials" / "appraise.md"


def of_tutorial(folder: Path) -> list[Entry]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in re.findall(
        r"Save this as\s`(.+?)`:\s+```\w+\n(.*?)```", TUTORIAL.read_text("utf-8"), re.S
    ):
        (folder / name).write_text(text, "utf-8")
    return entries(folder.glob("*.toml"), {})


def spread(files: list[Entry], work: Path) -> pd.DataFrame:
    """Each year's highest trend over its lowest, less 1. Only the lead methods are run, as they make it."""
    inputs = read_inputs(load_scenario("malawi"), files)
    leads = inputs._replace(regions={(): [job for job in inputs.regions[()] if job.is_lead]})
    analyses = (analyse(leads, Workers(work, jobs=1), Effort(seed)) for seed in SEEDS)
    trends = pd.concat(analysis.regions[()].corrections.trend() for analysis in analyses)
    values = trends.groupby(["measure", "sex", "year"])["value"]
    gaps = (values.max() / values.min() - 1).groupby(["measure", "sex"])
    return gaps.agg(
        years="size", over_3_per_cent=lambda gap: (gap > 0.03).sum(), median="median", largest="max"
    )


def main(work: Path, out: Path) -> None:
    write({"seeds": spread(of_tutorial(work), work).reset_index()}, out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
