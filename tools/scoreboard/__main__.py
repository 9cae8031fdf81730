"""Set what the simulation foresees beside every real check: `python -m tools.scoreboard REFERENCE WORK`.

REFERENCE is a folder of other people's data, which the project does not ship. WORK keeps each country's
scenario and answers, so that the command can be stopped and resumed. docs/scoreboard.md explains the results.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import pandas as pd

from estimators.applying.output import to_csv
from simbench.report.style import house_style
from simbench.scenario.reporting import sizes
from tools.scoreboard import figure, fit, scores, south_africa, spreads
from tools.scoreboard.corrections import scoring
from tools.scoreboard.evidence import gather
from tools.scoreboard.expected import resized
from tools.scoreboard.simulation import World
from tools.validation import RESULTS


def record(world: World, out: Path) -> pd.DataFrame:
    """Fit the sizes, and score each country with those that were fitted without it."""
    evidence, usual = gather(world.reference), sizes.typical()
    expected = world.tallied(evidence.figures, usual)
    fitted = fit.fit(evidence, expected, evidence.table["check"].isin(fit.FITTED_CHECKS).to_numpy())
    left_out = fit.left_out(evidence, expected)
    deviations, covered = spreads.fit_all(evidence, expected, left_out, sizes.SIZES)

    errors = {iso3: resized(usual, own.to_dict()) for iso3, own in left_out.iterrows()}
    values, truths, _ = world.ask(evidence.figures, errors)
    table = scores.score(
        evidence.table.assign(
            foreseen=evidence.foreseen(values, truths),
            unfitted=evidence.foreseen(expected.values, expected.truths),
            covered=covered,
        )
    )

    own = south_africa.own_sizes(world, resized(usual, fitted))
    found = pd.DataFrame(
        {"typical": fitted, "lowest": left_out.min(), "highest": left_out.max(), "south_africa": own}
    )
    out.mkdir(parents=True, exist_ok=True)
    to_csv(table, out / "scoreboard.csv", float_format="%.1f")
    to_csv(
        found.join(deviations, how="outer").reset_index(names="key"), out / "sizes.csv", float_format="%.3g"
    )
    by_country = left_out.stack().rename_axis(["iso3", "key"]).reset_index(name="typical")
    to_csv(by_country, out / "left-out.csv", float_format="%.3g")
    with house_style():
        figure.draw(table).savefig(out / "scoreboard.png", dpi=110)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--out", type=Path, default=RESULTS / "scoreboard")
    parser.add_argument(
        "--jobs", type=int, default=-1, help="Countries to simulate at once. By default, one a core."
    )
    parser.add_argument("--only", choices=["errors", "corrections"], help="Leave out the other part.")
    options = parser.parse_args()
    try:
        if options.only != "corrections":
            table = record(World(options.reference, options.work, options.jobs), options.out)
            shown = ["check", "group", "countries", "real", "foreseen", "left", "left_se"]
            print(table[shown].round(1).to_string(index=False))
        if options.only != "errors":
            scoring.record(options.reference, options.out / "corrections")
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; docs/validation.md lists the outside data that is needed")


if __name__ == "__main__":
    main()
