"""Two workers against one, by the wall clock, start and report included. It needs two idle cores."""

import subprocess
import sys
import time

REPLICATES = 128
JOBS = (2, 1, 1, 2, 2, 1)
"""In this order, so that a drift in the machine's speed falls on both."""


def run(folder, replicates, jobs):
    command = ["run", f"--out={folder}", f"--replicates={replicates}", f"--jobs={jobs}"]
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "simbench", *command], check=True, capture_output=True)
    return time.perf_counter() - start


def test_two_workers(tmp_path):
    run(tmp_path / "compile", 1, 1)
    seconds = {1: [], 2: []}
    for number, jobs in enumerate(JOBS):
        seconds[jobs].append(round(run(tmp_path / str(number), REPLICATES, jobs), 1))
    print(f"\nSeconds by jobs: {seconds}. Two are {sum(seconds[1]) / sum(seconds[2]):.2f} times as fast.")
    summaries = {(tmp_path / str(number) / "summary.csv").read_text() for number in range(len(JOBS))}
    assert len(summaries) == 1
