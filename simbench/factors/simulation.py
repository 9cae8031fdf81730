"""Designs that fill a space of settings, and the stored reports of their populations."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field
from scipy.stats import qmc

from simbench.factors.grids import Versioned
from simbench.factors.result import Work
from simbench.population import MODEL_VERSION
from simbench.population.grow import grow
from simbench.population.ledger import Ledger
from simbench.scenario.base import Settings
from simbench.scenario.load import load_scenario, with_overrides
from simbench.scenario.model import Scenario
from simbench.study.parallel import fill
from simbench.study.store import Part, Store

Value = TypeVar("Value")


def _rising(ends: tuple[Any, Any]) -> tuple[Any, Any]:
    if ends[0] > ends[1]:
        raise ValueError("give [lowest, highest]")
    return ends


Range = Annotated[tuple[Value, Value], AfterValidator(_rising)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Ratio = Annotated[float, Field(gt=0, le=30, strict=True)]
Count = Annotated[int, Field(ge=4, le=100_000, strict=True)]
Size = Annotated[int, Field(ge=10_000, le=50_000_000, strict=True)]


class Simulated(Versioned):
    """A design whose populations are simulated."""

    seed: Annotated[int, Field(ge=0, strict=True)] = 1
    set: dict[str, Any] = Field(default_factory=dict)
    """Scenario keys to change in every population of the design."""


class Task(NamedTuple):
    """One population. `asked` is whatever else decides its reports."""

    scenario: Scenario
    seed: tuple[int, ...]
    asked: Any = None

    def grow(self) -> Ledger:
        return grow(self.scenario, np.random.SeedSequence(self.seed))

    @property
    def name(self) -> str:
        """Named by content, so that a changed design reuses what it can and overwrites nothing."""
        content = f"{MODEL_VERSION} {self.seed} {self.asked} {self.scenario.model_dump_json()}"
        return sha256(content.encode()).hexdigest()[:24]


def draw(ranges: Settings, count: int, seed: Sequence[int]) -> list[dict[str, float]]:
    """A Latin hypercube over the ranges. Rounding keeps the values the same on every platform."""
    names, ends = zip(*ranges, strict=True)
    low, high = np.array(ends, dtype=float).T
    cube = qmc.LatinHypercube(len(names), seed=np.random.default_rng(list(seed))).random(count)
    return [dict(zip(names, point, strict=True)) for point in np.round(low + cube * (high - low), 6).tolist()]


def scenario_of(settings: Mapping[str, Any], design: Simulated) -> Scenario:
    """The scenario with these settings, then the design's own, and defaults for the rest."""
    return with_overrides(Scenario(), {**settings, **design.set}, "design")


def simulate(
    report: Callable[[Task], Part], tasks: Sequence[Task], work: Work
) -> list[dict[str, pd.DataFrame]]:
    """What each population reports. Only those not yet stored are simulated."""
    store = Store(work.folder, f"{report.__module__}.{report.__name__}")
    named = {task.name: task for task in tasks}
    fill(store, report, named, jobs=work.jobs, progress=work.progress, warm_up=_compile)
    return [store.read(task.name) for task in tasks]


def _compile() -> None:
    grow(load_scenario("stable", {"population.size": 2_000}), 0)
