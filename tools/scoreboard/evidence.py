"""Every real gap that the simulation can be set beside."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from tools.scoreboard import children, parents, siblings
from tools.scoreboard.gaps import Evidence, Figure, Gap, read

HEAPING = "heaping of ages"
FIRST_SURVEY, LAST_SURVEY = 1965, 2025


def heaping(reference: Path) -> Iterator[Gap]:
    """The logarithm of Whipple's index, which is zero where nobody rounds an age."""
    for iso3, kind, year, index in read(reference, "checks/whipple").itertuples(index=False):
        figure = Figure(iso3, f"{kind} {year}", year + 0.5, "ages", "23-62")
        yield Gap(iso3, HEAPING, "all", math.log(index), {figure: 1.0}, 0.0)


def gather(reference: Path) -> Evidence:
    """Those of the countries that have national series to be calibrated to."""
    countries = set(read(reference, "world/world")["iso3"])
    readers = (*children.READERS, *siblings.READERS, *parents.READERS, heaping)
    return Evidence(
        [
            gap
            for reader in readers
            for gap in reader(reference)
            if gap.iso3 in countries
            and math.isfinite(gap.real)
            and all(FIRST_SURVEY <= figure.date <= LAST_SURVEY for figure in gap.terms)
        ]
    )
