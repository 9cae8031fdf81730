"""`simbench appraise`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option


def appraise(
    scenario: Annotated[str, Argument(metavar="SCENARIO", help="The country: a built-in name or a file.")],
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Tables, or a TOML file that lists them with their settings."),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for results.")],
    assignments: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="A setting for each file that lacks it, as in date=2008.5, or a dotted scenario key.",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN", help="Appraise each value of a column apart, such as each region. It repeats."
        ),
    ] = None,
    members: Annotated[int | None, Option(metavar="N", help="Simulated populations. Default: 144.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Worker processes. Default: one a core.")] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
) -> None:
    """Correct every estimate from your own surveys, and draw one trend through them."""
    from simbench.appraisal import appraise as appraising
    from simbench.scenario.load import parse_assignments

    given = parse_assignments(assignments or ())
    try:
        appraising.appraise(
            scenario,
            *files,
            out=out,
            settings={name: value for name, value in given.items() if "." not in name},
            overrides={name: value for name, value in given.items() if "." in name},
            by=by or (),
            members=members,
            jobs=jobs,
            seed=seed,
            scheduler=scheduler,
            progress=True,
        )
    except KeyboardInterrupt:
        print("Interrupted. Finished populations are saved; the same command resumes.", file=sys.stderr)
        raise Exit(130) from None
    print(f"Report: {out / 'report.html'}", file=sys.stderr)
