"""Running the members, and their results as arrays.

Members depend on the scenario and on the surveys' dates and settings, never on the user's answers. So saved
ones serve again after she corrects a figure.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd

from estimators.arrays import Floats
from estimators.errors import InputError
from simbench.appraisal.measures import Series
from simbench.appraisal.reading.jobs import Plan
from simbench.appraisal.simulating import draws, errors
from simbench.appraisal.simulating.hypercube import Hypercube
from simbench.appraisal.simulating.member import Task, run_centre, run_member
from simbench.appraisal.simulating.smoothing import smoothed_paths
from simbench.appraisal.tables.declaration import Fieldwork
from simbench.errors import Stopped
from simbench.population.grow import expected_people
from simbench.scenario.load import with_overrides
from simbench.scenario.model import Scenario
from simbench.study import memory, versions
from simbench.study.parallel import fill
from simbench.study.run import refuse_other_version
from simbench.study.store import Part, Store

MEMBERS = 144
FEWEST_MEMBERS = 16
THOROUGH = 24
"""So many members run every method at every stage. The steps between stages vary little by chance."""
YEARS_KEPT = 40
"""The truth is kept from this long before the first survey, or from the start of a longer table."""
SIZES = (100_000, 250_000)
CHILD_DEATHS = 400
"""A member is large enough for about so many deaths under five a year, within `SIZES`."""
CENTRE_TIMES = 5
"""The scenario's own line and figures on HIV come from a population this many times as large."""
_MAKE_MEMBERS = ("figures.py", "measures.py", "sampling.py", "simulating/*.py", "tables/*.py")


class Workers(NamedTuple):
    """Where the work is done and kept."""

    folder: Path
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = False


class Effort(NamedTuple):
    seed: int = 1
    members: int = MEMBERS
    size: int | None = None
    """Of each member. By default it follows from the level of mortality."""
    thorough: int = THOROUGH


class Design(NamedTuple):
    plans: tuple[Plan, ...]
    known: frozenset[str]
    """The sizes of reporting errors that are not drawn."""
    effort: Effort

    @property
    def fieldwork(self) -> list[Fieldwork]:
        return [fieldwork for plan in self.plans for fieldwork in plan.fieldwork]

    @property
    def first_year(self) -> int:
        return int(min(table.date - max(YEARS_KEPT, table.interval + 1) for table in self.fieldwork))


@dataclass(frozen=True)
class Ensemble:
    """Paths are on the scale of `measures.log_hazard`, with a value for each of `years`."""

    count: int
    thorough: int
    """How many of them ran every method."""
    size: int
    women: float
    """How many aged 15-49 a member has, on average."""
    years: Floats
    centres: Mapping[Series, Floats]
    """The members' mean, which keeps the shape of an epidemic or a crisis."""
    departures: Mapping[Series, Floats]
    """Each member's smoothed path less the centre, a row for each member."""
    plans: tuple[Plan, ...]
    figures: Mapping[tuple[Any, ...], pd.DataFrame]
    """By place in `plans`, measure, sex and group, with the columns `member` and `stage`."""
    sizes: errors.DrawnSizes
    """Of each survey's reporting errors."""


def sized(scenario: Scenario, size: int | None) -> Scenario:
    if size is None:
        date = scenario.population.end - 8
        births = 0.007 * float(scenario.fertility.tfr.at(date))  # About the crude birth rate.
        size = int(
            np.clip(
                round(CHILD_DEATHS / max(births * float(scenario.mortality.child.at(date)), 1e-9), -4), *SIZES
            )
        )
    return with_overrides(scenario, {"population.size": size})


def centre(scenario: Scenario, design: Design, workers: Workers) -> Part:
    """The tables `truth` and `hiv` of the scenario as it stands."""
    large = with_overrides(scenario, {"population.size": CENTRE_TIMES * scenario.population.size})
    expected_people(large)  # This refuses a scenario that cannot be grown.
    task = Task(large, design.effort.seed, 0, design.first_year)
    return _run(run_centre, [task], workers._replace(progress=False))[0]


def simulate(scenario: Scenario, design: Design, hiv: pd.DataFrame | None, workers: Workers) -> Ensemble:
    effort, surveys = design.effort, sorted({fieldwork.survey for fieldwork in design.fieldwork})
    tasks = [
        Task(
            draws.population(scenario, point),
            effort.seed,
            number,
            design.first_year,
            design.plans,
            errors.of_surveys(scenario.reporting, design.known, surveys, point),
            hiv,
            number <= effort.thorough,
        )
        for number, point in enumerate(Hypercube(effort.members, effort.seed, effort.thorough).points(), 1)
    ]
    parts = _run(run_member, tasks, workers)
    grown = [(task, part) for task, part in zip(tasks, parts, strict=True) if "fault" not in part]
    if len(grown) < 0.75 * len(parts):
        fault = next(part["fault"]["message"][0] for part in parts if "fault" in part)
        raise InputError(
            f"{len(parts) - len(grown)} of {len(parts)} populations like the scenario failed: {fault}"
        )
    return _gathered(*zip(*grown, strict=True))


def _run(function: Callable[[Task], Part], tasks: Sequence[Task], workers: Workers) -> list[Part]:
    """Each part is named by a digest of its task, so one made for other surveys is never taken for it."""
    named = {_name(task): task for task in tasks}
    store = Store(workers.folder / "parts", _code())
    jobs = 1
    if not workers.scheduler:
        wanted = min(joblib.cpu_count() if workers.jobs in (None, -1) else workers.jobs, len(tasks))
        jobs = memory.workers_that_fit(tasks[0].scenario, wanted, "the appraisal")
        if workers.progress and jobs < wanted:
            print(f"Using {jobs} of {wanted} workers, as no more fit in memory.", file=sys.stderr)
    work = partial(_run_remotely, versions.model(), function) if workers.scheduler else function
    try:
        warm_up = partial(_warm_up, tasks[0])
        fill(
            store,
            work,
            named,
            jobs=jobs,
            scheduler=workers.scheduler,
            progress=workers.progress,
            warm_up=warm_up,
        )
    except MemoryError:
        raise Stopped("Memory ran out. Run the same command again, with fewer --jobs.") from None
    return [store.read(name) for name in named]


def _warm_up(task: Task) -> None:
    run_member(task._replace(scenario=with_overrides(task.scenario, {"population.size": 5000})))


def _run_remotely(model: Mapping[str, Any], function: Callable[[Task], Part], task: Task) -> Part:
    refuse_other_version(model)
    return function(task)


def _name(task: Task) -> str:
    hiv = b"" if task.hiv is None else task.hiv.to_numpy(float).tobytes()
    rest = repr(task._replace(hiv=None))
    return f"{task.number}-{sha256(rest.encode() + hiv).hexdigest()[:16]}"


@cache
def _code() -> str:
    paths = (path for pattern in _MAKE_MEMBERS for path in sorted(Path(__file__).parents[1].glob(pattern)))
    own = b"".join(path.read_bytes() for path in paths)
    return f"{versions.model()}/{sha256(own).hexdigest()}"


def _gathered(tasks: Sequence[Task], parts: Sequence[Part]) -> Ensemble:
    years = parts[0]["truth"]["year"].to_numpy(float)
    centres, departures = {}, {}
    for name in dict.fromkeys(name for part in parts for name in part["truth"].columns[1:]):
        absent = np.full(len(years), np.nan)
        truths = np.array([part["truth"].get(name, absent) for part in parts])
        measure, sex = name.split()
        centres[measure, sex], departures[measure, sex] = smoothed_paths(truths)
    frames = [part["figures"].assign(member=number) for number, part in enumerate(parts)]
    every = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    figures = dict(iter(every.groupby(["plan", "measure", "sex", "group"], sort=False)))
    women = float(np.mean([part["size"]["women"][0] for part in parts]))
    thorough, size = sum(task.is_thorough for task in tasks), tasks[0].scenario.population.size
    sizes = errors.drawn_sizes([task.errors for task in tasks])
    return Ensemble(
        len(parts), thorough, size, women, years, centres, departures, tasks[0].plans, figures, sizes
    )
