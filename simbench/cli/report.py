"""`simbench report`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A folder written by `run`.")]) -> None:
    """Write a finished run's report and figures again, and print its findings."""
    from rich.console import Console

    from simbench.report import report as write_report
    from simbench.report.findings import terminal_table
    from simbench.study.store import Stopped

    try:
        write_report(folder)
    except Stopped as fault:
        print(f"Stopped: {fault}", file=sys.stderr)
        raise Exit(1) from None
    Console().print(terminal_table(folder))
    print(f"Report: {folder / 'report.html'}", file=sys.stderr)
