"""How many replicates fit in memory at once."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import psutil

from estimators.errors import InputError
from simbench.population.grow import expected_people
from simbench.scenario.model import Scenario

PROCESS_BYTES = 400e6
"""Python with its libraries and compiled code."""
LEDGER_BYTES = 100
"""The kernel's peak, for each person ever alive."""
SURVEY_BYTES = 200
"""Truth, and the tables of a census at every stage, for each person ever alive."""

_CONTAINER_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def available_bytes() -> float:
    """Free memory, within a container's limit if there is one."""
    free = float(psutil.virtual_memory().available)
    for limit, statistics, used in _CONTAINER_FILES:
        with suppress(OSError, ValueError, KeyError):
            counts = dict(map(str.split, Path("/sys/fs/cgroup", statistics).read_text().splitlines()))
            free = min(free, int(Path("/sys/fs/cgroup", limit).read_text()) - int(counts[used]))
    return free


def bytes_needed(scenario: Scenario) -> float:
    """The peak memory of a process that runs one replicate."""
    per_person = LEDGER_BYTES + (SURVEY_BYTES if scenario.surveys else 0)
    return PROCESS_BYTES + expected_people(scenario) * per_person


def workers_that_fit(scenario: Scenario, wanted: int, source: str) -> int:
    """`wanted` or fewer. If not even one fits, the run is refused with a size that would."""
    needed, free = bytes_needed(scenario), available_bytes()
    if needed <= free:
        return min(wanted, int(free // needed))
    size = scenario.population.size
    fitting = int(0.9 * size * (free - PROCESS_BYTES) / (needed - PROCESS_BYTES))
    fix = "close other programs"
    if fitting >= 1000:
        unit = 10 ** (len(str(fitting)) - 2)
        fix = f"--set population.size={fitting // unit * unit} would fit"
    raise InputError(
        f"{source}: population.size = {size} needs about {needed / 2**30:.1f} GiB of memory, "
        f"and {free / 2**30:.1f} GiB is free; {fix}"
    )
