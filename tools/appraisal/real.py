"""Score the appraisal on real surveys' published figures, beside its rivals, and size its allowances.

    python -m tools.appraisal.real REFERENCE SCENARIOS WORK OUT [ISO3...]

SCENARIOS holds ISO3.toml from `simbench country`. WORK keeps the tables and simulations, so a second run is
quick. Each country is scored with reporting errors, allowances and rivals' factors from the other countries.
It is simulated with generic mortality, which has seen none of its surveys. Where HIV is common, it is also
simulated with its own scenario, as a user would.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from simbench.appraisal.simulating.ensemble import Effort
from tools.appraisal import checks, published, rivals, sizing
from tools.appraisal.countries import Country, simulated
from tools.scoreboard.gaps import high_hiv

EFFORT = Effort(members=48, size=100_000, thorough=0)
CONTENDERS = ["appraise", *rivals.RIVALS]


def root_mean_square(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))


def of_overlaps(gaps: pd.DataFrame) -> pd.DataFrame:
    """The standard error of a mean allows for each country's pairs being alike."""
    rows = []
    for (table, where), own in gaps.groupby(["table", "where"]):
        for what in ("uncorrected", "corrected"):
            gap = own[what]
            se = np.linalg.norm((gap - gap.mean()).groupby(own["iso3"]).sum()) / len(gap)
            counts = own["iso3"].nunique(), len(gap)
            rows.append((table, where, what, *counts, gap.mean(), se, root_mean_square(gap)))
    columns = ["table", "where", "what", "countries", "pairs", "mean", "se", "root_mean_square"]
    return pd.DataFrame(rows, columns=columns)


def of_contenders(errors: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Only figures that every contender gives are scored."""
    long = errors.dropna(subset=CONTENDERS).melt([*by, "iso3", "covered"], CONTENDERS, "what", "error")
    long["covered"] = long["covered"].astype(float).where(long["what"] == "appraise")
    return long.groupby([*by, "what"], as_index=False).agg(
        countries=("iso3", "nunique"),
        figures=("error", "size"),
        median_absolute=("error", lambda error: error.abs().median()),
        root_mean_square=("error", root_mean_square),
        mean=("error", "mean"),
        covered=("covered", "mean"),
    )


def scores(reference: Path, generic: Sequence[Country], own: Sequence[Country]) -> dict[str, pd.DataFrame]:
    children, adults = (sizing.likeliest(generic, is_child) for is_child in (True, False))
    allowed = {country.iso3: (children[country.iso3], adults[country.iso3]) for country in generic}
    rows = pd.concat([checks.with_benchmark(reference, c, allowed[c.iso3]) for c in generic])
    factors = {iso3: rivals.constant_factors(rows[rows["iso3"] != iso3]) for iso3 in allowed}
    alike = [country for country in generic if country.iso3 in {other.iso3 for other in own}]
    parts = {"all, generic": generic, "high HIV, generic": alike, "high HIV, own": own}
    gaps = pd.concat(
        checks.overlaps(reference, c, allowed[c.iso3]).assign(where=name)
        for name, countries in parts.items()
        for c in countries
    )
    foretold = pd.concat([checks.foretold(c, allowed[c.iso3], factors[c.iso3]) for c in generic])
    against = pd.concat(
        checks.against_the_un(reference, c, allowed[c.iso3], factors[c.iso3]).assign(where=name)
        for name, countries in parts.items()
        for c in countries
    )
    return {
        "allowances": sizing.as_table(children, adults),
        "overlap": of_overlaps(gaps),
        "foretold": of_contenders(foretold, ["measure", "sex"]),
        "foretold-methods": of_contenders(foretold, ["method"]),
        "un": of_contenders(against, ["where", "measure", "sex"]),
        "peaks": pd.concat([checks.peaks(reference, c) for c in own]),
    }


def write(tables: dict[str, pd.DataFrame], out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.round(3).to_csv(out / f"{name}.csv", index=False)
        print(name, table.round(3).to_string(index=False), sep="\n")


def main(reference: Path, scenarios: Path, work: Path, out: Path, countries: Sequence[str]) -> None:
    generic, own = [], []
    for iso3 in countries or published.countries(reference):
        generic.append(simulated(reference, scenarios / f"{iso3}.toml", work, EFFORT, is_generic=True))
        if iso3 in high_hiv(reference):
            own.append(simulated(reference, scenarios / f"{iso3}.toml", work, EFFORT, is_generic=False))
        print(iso3, file=sys.stderr, flush=True)
    write(scores(reference, generic, own), out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:5]), sys.argv[5:])
