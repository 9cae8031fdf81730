"""Populations like the scenario's, which between them span what is not known about the country.

Every range here is assumed. Those of HIV's natural history follow the spread between fits to three
countries' own models.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from estimators.arrays import Floats
from simbench.appraisal.measures import CHILD, MEN, WOMEN, Series, log_hazard, probability
from simbench.appraisal.simulating.hypercube import Point
from simbench.appraisal.tables.declaration import Fieldwork
from simbench.scenario.base import Trend
from simbench.scenario.load import with_overrides
from simbench.scenario.model import BURN_IN, Scenario
from simbench.scenario.mortality import ADULT_LEVELS, CHILD_LEVELS

LEVEL = 0.3
"""Standard deviation of the logarithm of non-AIDS death rates, ten years before the latest survey."""
PACE = 0.02
"""The same for their yearly change."""
BEND = 0.06
"""The same for a departure from that line, drawn anew every ten years."""
EPIDEMIC, EPIDEMIC_YEARS = 0.3, 1.5
"""The same for the epidemic's size, and for how many years later it is. They are wide enough to hold the
peaks of adult mortality in both WPP and Spectrum, which differ by up to a half."""
FAMILIES = ("west", "north", "south", "east", "log_quadratic")
LEVELS = {CHILD: "child", WOMEN: "adult_female", MEN: "adult_male"}
_DIMENSIONS = 256
_NATURAL_HISTORY = {
    # The most by which each setting is multiplied or divided, and its bounds.
    "hiv.fertility_factor": (1.4, 0.1, 3),
    "hiv.survival.shape": (1.2, 0.5, 10),
    "hiv.vertical.monthly": (1.35, 0, 0.5),
    "hiv.vertical.perinatal": (1.2, 0, 1),
    "hiv.vertical.breastfeeding_months": (1.3, 1, 36),
    "hiv.child_survival.fast_perinatal": (1.12, 0, 0.95),
    "art.coverage": (1.15, 0, 0.97),
    "art.missed_advanced": (1.8, 0, 1),
    "art.child_access": (2.0, 0.01, 100),
    "art.first_year_mortality": (1.5, 0, 10),
    "art.later_mortality": (1.5, 0, 10),
    "pmtct.coverage": (1.2, 0, 1),
}


def covering(scenario: Scenario, fieldwork: Sequence[Fieldwork]) -> Scenario:
    """The scenario over the years that these surveys need, and with none of its own."""
    first = min(table.date - table.interval for table in fieldwork)
    span = {
        "population.start": min(scenario.population.start, int(first) - BURN_IN - 10),
        "population.end": int(max(table.date for table in fieldwork)) + 1,
    }
    # A member's epidemic need only be plausible, so missing its prevalence is no fault.
    return with_overrides(scenario, {"surveys": {}, "hiv.tolerance": 1.0, **span})


def moved(scenario: Scenario, shifts: Mapping[Series, Callable[[Floats], Floats]]) -> dict[str, Any]:
    """Overrides that add a function of the year to each non-AIDS level, on the scale of `log_hazard`."""
    overrides = {}
    for series, shift in shifts.items():
        trend: Trend = getattr(scenario.mortality, LEVELS[series])
        end = scenario.population.end
        years = np.union1d(np.array(trend.years, int), np.arange(end, end - 65, -5))
        values = probability(log_hazard(trend.at(years + 0.5)) + shift(years + 0.5))
        values = np.clip(values, *(CHILD_LEVELS if series == CHILD else ADULT_LEVELS))
        overrides[f"mortality.{LEVELS[series]}"] = dict(zip(map(str, years), values.tolist(), strict=True))
    return overrides


def population(scenario: Scenario, point: Point) -> Scenario:
    """One member, with the scenario's own reporting errors."""
    # These are drawn first, since the hypercube keeps the first unknowns uncorrelated with all the others.
    size, later = float(np.exp(point.normal(EPIDEMIC))), point.normal(EPIDEMIC_YEARS)
    overrides = _mortality(scenario, point)
    if scenario.hiv.enabled:
        overrides |= _epidemic(scenario, point, size, later)
    older, power = point.normal(0.6), 2 * point.random()
    overrides |= {
        "fertility.tfr": _scaled(scenario, "fertility.tfr", point.factor(1.15), 0, 10),
        "fertility.mean_age": _changed(scenario.fertility.mean_age, lambda age: np.clip(age + older, 22, 34)),
        "fertility.concentration": _scaled(scenario, "fertility.concentration", point.factor(1.1), 0.6, 1.6),
        "unions.age_gap": _scaled(scenario, "unions.age_gap", point.factor(1.25), 0, 15),
        "mortality.differences.per_year_under_25": _changed(
            scenario.mortality.differences.per_year_under_25,
            lambda risk: min(risk**power, 1.3),
        ),
    }
    return with_overrides(scenario, overrides)


def _mortality(scenario: Scenario, point: Point) -> dict[str, Any]:
    knots = scenario.population.end - np.arange(40.0, -1, -10)

    years = np.fmax(knots - knots[-2], -20)  # Carried further back, a steep pace would leave no ancestors.
    lines = [point.normal(LEVEL) + point.normal(PACE) * years for _ in range(4)]
    child, adult, women, men = (line + [point.normal(BEND) for _ in knots] for line in lines)
    # The sexes share two thirds of their variance.
    paths = {CHILD: child, WOMEN: 0.82 * adult + 0.57 * women, MEN: 0.82 * adult + 0.57 * men}
    overrides = moved(scenario, {series: _through(knots, values) for series, values in paths.items()})
    families = [*FAMILIES, *[scenario.mortality.family] * 3]
    return overrides | {"mortality.family": families[int(point.random() * len(families))]}


def _through(knots: Floats, values: Floats) -> Callable[[Floats], Floats]:
    return lambda years: np.interp(years, knots, values)


def _epidemic(scenario: Scenario, point: Point, size: float, later: float) -> dict[str, Any]:
    hiv, longer = scenario.hiv, point.factor(1.15)
    overrides = {
        key: _scaled(scenario, key, point.factor(most), *bounds)
        for key, (most, *bounds) in _NATURAL_HISTORY.items()
    }
    years = np.array(hiv.prevalence.years or (2000,))
    prevalence = np.clip(size * np.array(hiv.prevalence.values), 0, 0.6)
    return overrides | {
        "hiv.prevalence": dict(zip(map(str, years + round(later)), prevalence.tolist(), strict=True)),
        "hiv.transmission.intensity": _scaled(scenario, "hiv.transmission.intensity", size**0.3, 0, 5),
        "hiv.survival.scale": min(hiv.survival.scale * longer, 100.0),
        "hiv.survival.per_year_of_age": hiv.survival.per_year_of_age * longer,
    }


def _scaled(scenario: Scenario, key: str, factor: float, low: float, high: float) -> Any:
    setting: Any = scenario
    for name in key.split("."):
        setting = getattr(setting, name)
    return _changed(setting, lambda value: np.clip(value * factor, low, high))


def _changed(setting: Trend | float, change: Callable[[float], Any]) -> Any:
    if isinstance(setting, Trend):
        return Trend(tuple(float(change(value)) for value in setting.values), setting.years).plain()
    return float(change(setting))
