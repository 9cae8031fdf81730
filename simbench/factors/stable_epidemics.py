"""Populations with constant rates and a constant, untreated epidemic, as the older corrections assume."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from estimators.lifetables import model_life_table
from simbench.factors.simulation import Count, Range, Ratio, Share, Simulated, Size, Task, draw, scenario_of
from simbench.scenario.base import Settings
from simbench.scenario.hiv import Transmission

START, SETTLED, END = 1900, 1940, 2025
"""Prevalence is level from 1915. Only births from `SETTLED` are used."""
SURVEYS = np.arange(1975.0, END + 1, 5)
"""Nothing changes, so the reports of these censuses are pooled."""

# Fast and slow deaths that together are nearly even over ages 0 to 5: mean 2.5 years, 2% alive at 5.
CHILD_SURVIVAL = {
    "fast_perinatal": 0.3,
    "fast_median": 0.8,
    "fast_spread": 0.7,
    "slow_scale": 3.5,
    "slow_shape": 3.4,
}


class Ranges(Settings):
    """Each is [lowest, highest]; equal ends fix it."""

    prevalence: Range[Share] = (0.0, 0.4)
    """Among both sexes aged 15-49."""
    child_mortality: Range[Annotated[float, Field(ge=0.02, le=0.4, strict=True)]] = (0.06, 0.24)
    """Non-AIDS 5q0, which picks a West life table."""
    tfr: Range[Ratio] = (5.5, 7.5)
    mean_age: Range[Annotated[float, Field(ge=22, le=34, strict=True)]] = (26.5, 30.5)
    teenage_activity: Range[Ratio] = (0.2, 2.5)
    """Outside contacts of women aged 15-19, relative to 25-29."""
    transmission: Range[Share] = (0.25, 0.35)
    """Share of infected mothers' children who are infected, all at birth."""
    fertility_ratio: Range[Ratio] = (0.8, 0.8)
    """Fertility of infected over uninfected women."""
    survival: Range[Ratio] = (8.0, 8.0)
    """Mean years from an adult's infection to death from AIDS."""
    survival_shape: Range[Ratio] = (2.0, 2.0)
    """Its Weibull shape."""


class StableEpidemics(Simulated):
    """A Latin hypercube of stable epidemics."""

    populations: Count = 120
    size: Size = 200_000
    ranges: Ranges = Ranges()

    def tasks(self, asked: Any = None) -> list[Task]:
        return [
            Task(scenario_of(_settings(point, self.size), self), (self.seed, number), asked)
            for number, point in enumerate(draw(self.ranges, self.populations, [self.seed]))
        ]


def _settings(point: Mapping[str, float], size: int) -> dict[str, Any]:
    adult = {
        f"adult_{sex}": round(
            float(model_life_table("west", sex, q5=point["child_mortality"] * ratio).q(15, 45)), 5
        )
        for sex, ratio in (("female", 0.94), ("male", 1.06))
    }
    shape, vertical = point["survival_shape"], point["transmission"]
    return {
        "population": {"size": size, "start": START, "end": END},
        "fertility": {"tfr": point["tfr"], "mean_age": point["mean_age"]},
        "mortality": {"family": "west", "child": point["child_mortality"], **adult},
        "hiv": {
            "enabled": True,
            "prevalence": {str(START): 0.0, str(START + 15): point["prevalence"]},
            "tolerance": 1.0,  # the fits use the prevalence that is reached
            "fertility": [point["fertility_ratio"]] * 7,
            "transmission": {
                "activity_female": [point["teenage_activity"], *Transmission().activity_female[1:]]
            },
            "survival": {
                "shape": shape,
                "scale": round(point["survival"] / math.gamma(1 + 1 / shape), 5),
                "per_year_of_age": 0.0,
            },
            "child_survival": CHILD_SURVIVAL,
            "vertical": {"perinatal": vertical, "perinatal_advanced": vertical, "monthly": 0.0, "acute": 0.0},
        },
    }
