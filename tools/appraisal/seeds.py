"""How far the trends of three seeds differ, at the default size, on real countries' published figures.

python -m tools.appraisal.seeds REFERENCE SCENARIOS WORK OUT
"""

from __future__ import annotations

import sys
from pathlib import Path

import pandas as pd

from simbench.appraisal.fitting.allowances import ADULTS, CHILDREN
from simbench.appraisal.simulating.ensemble import Effort
from tools.appraisal.countries import Country, simulated
from tools.appraisal.real import write

COUNTRIES = ("MWI", "NPL")
"""One with much HIV, and one with little."""
SEEDS = (1, 2, 3)


def spread(countries: list[Country]) -> pd.DataFrame:
    """Each year's highest trend over its lowest, less 1: from every table, and from the latest of each."""
    frames = []
    for country in countries:
        jobs = sorted(country.jobs, key=lambda job: job.source.fieldwork.date)
        latest = {(job.source.kind.name, job.source.fieldwork.variant): job for job in jobs}
        for tables, only in (("all", jobs), ("latest", latest.values())):
            frames.append(
                country.corrected(CHILDREN, ADULTS, only).trend().assign(iso3=country.iso3, tables=tables)
            )
    by = ["iso3", "tables", "measure", "sex"]
    trends = pd.concat(frames).groupby([*by, "year"])["value"]
    return (trends.max() / trends.min() - 1).groupby(by).agg(median="median", largest="max").reset_index()


def main(reference: Path, scenarios: Path, work: Path, out: Path) -> None:
    countries = [
        simulated(reference, scenarios / f"{iso3}.toml", work, Effort(seed, thorough=0), is_generic=False)
        for iso3 in COUNTRIES
        for seed in SEEDS
    ]
    write({"seeds": spread(countries)}, out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:5]))
