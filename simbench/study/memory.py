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

# For each person ever alive, as measured on south-africa:
KERNEL_BYTES = 100
"""The kernel's peak."""
HELD_BYTES = 100
"""What stays after it: the ledger, which is 65, and the work that one stage's tables share."""
TABLE_BYTES = 40
"""Making and using the costliest table from nothing, at its costliest stage and with every error."""
FINAL_TABLE_BYTES = 25
"""The same at the last stage alone."""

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


class Allowance:
    """The memory that one replicate may take. It keeps tables for reuse only while there is room for them."""

    def __init__(self, size: float) -> None:
        self._process = psutil.Process()
        self._limit = self._process.memory_info().rss + size

    def has_room(self, size: float) -> bool:
        return self._process.memory_info().rss + size <= self._limit


def bytes_needed(scenario: Scenario, table_bytes: int = TABLE_BYTES) -> float:
    """The memory in which a process can run one replicate."""
    per_person = max(KERNEL_BYTES, HELD_BYTES + table_bytes if scenario.surveys else 0)
    return PROCESS_BYTES + expected_people(scenario) * per_person


def workers_that_fit(scenario: Scenario, wanted: int, source: str, table_bytes: int = TABLE_BYTES) -> int:
    """`wanted` or fewer. If not even one fits, the run is refused with a size that would."""
    needed, free = bytes_needed(scenario, table_bytes), available_bytes()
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
