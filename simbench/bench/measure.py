"""The timed pieces. Each runs in a process of its own, so that its peak memory is its own."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
import tomli_w

from simbench.population.grow import expected_people, grow
from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.model import Scenario

SCENARIO = "south-africa"
EVERYTHING_ON = {"mortality.crisis": {"enabled": True, "date": 2020.25, "child": 1.05, "adult": 1.3}}
"""The one process that the scenario leaves off."""
TWIN_SIZE = 3_000
TIMED_PEOPLE = 3_000_000
"""Smaller populations are grown up to this many in all, at most 5 times, and the median is taken."""


def scenario_of(size: int) -> Scenario:
    return load_scenario(SCENARIO, {**EVERYTHING_ON, "population.size": size})


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # where getrusage would include the peak of the parent
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def kernel(size: int) -> dict[str, Any]:
    """Time `grow`, ledger included. Only residents' years count, though people abroad are simulated too."""
    scenario = scenario_of(size)
    grow(with_overrides(scenario, {"population.size": 2_000}), 0)
    expected_people(scenario)
    before, runs, peak = psutil.Process().memory_info().rss, [], 0.0
    for seed in range(min(max(TIMED_PEOPLE // size, 1), 5)):
        start = time.process_time()
        ledger = grow(scenario, seed)
        seconds = time.process_time() - start
        peak = peak or (peak_bytes() - before) / len(ledger)
        runs.append((ledger.person_years() / seconds, seconds, len(ledger)))
        del ledger
    speed, seconds, people = sorted(runs)[len(runs) // 2]
    return {
        "size": size,
        "people": people,
        "person_years_per_second": speed,
        "kernel_seconds": seconds,
        "bytes_per_person": peak,
    }


def replicate(size: int) -> dict[str, Any]:
    """Time one replicate: the truth, a census and a sample, four stages and every estimator."""
    from simbench.study.run import time_replicate

    experiment = {"question": "How fast?", "scenarios": [SCENARIO], "all_methods": True}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bench.toml")
        path.write_text(tomli_w.dumps(experiment))
        seconds = time_replicate(path, {**EVERYTHING_ON, "population.size": size})
    return {
        "seconds_per_replicate": seconds.pop("total"),
        "parts": seconds,
        "replicate_peak_bytes": peak_bytes(),
    }


def twin() -> float:
    """Person-years per CPU second of the kernel's own source, run by the interpreter."""
    assert os.environ["NUMBA_DISABLE_JIT"] == "1"
    scenario = with_overrides(scenario_of(TWIN_SIZE), {"population.start": 2005, "surveys": {}})
    expected_people(scenario)
    start = time.process_time()
    return grow(scenario, 0).person_years() / (time.process_time() - start)
