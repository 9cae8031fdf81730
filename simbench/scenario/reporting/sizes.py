"""The usual reporting errors: each one's typical size, how much it varies, and what those rest on.

`python -m tools.scoreboard` fits the sizes that come from real surveys, and the spreads of the chief shares.
A setting that is not listed keeps its default, which is assumed.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, Protocol

import numpy as np
from scipy.special import ndtri

from simbench.scenario.base import Trend
from simbench.scenario.reporting import Reporting
from simbench.scenario.reporting.distribution import FITTED, MEASURED, PUBLISHED, Size

_BIRTHS = "Successive DHS birth histories, registration, single years and Brass's estimates, in 72 countries"
_SIBLINGS = "Successive DHS sibling histories, and each survey's own windows and proportions, in 32 countries"
_PARENTS = "Parents dead where registration is complete, in 22 countries, and cohorts of orphans in 54"
_FIXED = (0.0, 0.0)

SIZES: Mapping[str, Size] = {
    "age_heaping.share": Size(
        0.069, "probit", 0.6, 0.45, FITTED, "Whipple's index in four African countries"
    ),
    "age_exaggeration.share": Size(0.15, "probit", 0.3, 0.2),
    "age_exaggeration.share_at_death": Size(0.25, "probit", 0.3, 0.2),
    "census_undercount.missed": Size(
        {"1980": 0.08, "1990": 0.065, "2000": 0.05, "2010": 0.035, "2020": 0.02}, "probit", 0.2, 0.25
    ),
    "omitted_child_deaths.share": Size(0.013, "probit", 0.45, 0.6, FITTED, _BIRTHS),
    "omitted_child_deaths.odds_ratio": Size(3.4, "log", 0.2, 0.2, FITTED, _BIRTHS),
    "omitted_child_deaths.levels_off": Size(15.0, "log", *_FIXED, FITTED, _BIRTHS),
    "omitted_child_deaths.by_level": Size(0.59, "log", *_FIXED, FITTED, _BIRTHS),
    "omitted_child_deaths.daughter_ratio": Size(1.0, "log", 0.25, 0.1),
    "omitted_recent_deaths.share": Size(0.055, "probit", 0.45, 0.6, FITTED, _BIRTHS),
    "omitted_births.share": Size(0.005, "probit", 0.2, 0.2),
    "stillbirths_counted.stillbirths": Size(0.0, "plain", *_FIXED),
    "stillbirths_counted.per_neonatal_death": Size(0.8, "log", *_FIXED),
    "stillbirths_counted.share": Size(0.15, "probit", 0.45, 0.6),
    "last_birth_heaping.share": Size(0.3, "probit", 0.25, 0.25),
    "age_at_death_heaping.share": Size(0.3, "probit", 0.25, 0.25),
    "birth_transference.living": Size(0.05, "probit", 0.2, 0.2),
    "birth_transference.dead": Size(0.066, "probit", 0.2, 0.2, FITTED, _BIRTHS),
    "omitted_siblings.living": Size(
        0.038,
        "probit",
        0.15,
        0.15,
        PUBLISHED,
        "Living sisters in Bandafassi, Senegal (doi:10.1007/s13524-013-0268-3)",
    ),
    "omitted_siblings.dead": Size(
        0.15,
        "probit",
        0.6,
        0.2,
        PUBLISHED,
        "24% of 15 years' deaths of adult sisters were missed in Niakhar, Senegal (Helleringer et al. 2014)",
    ),
    "omitted_siblings.odds_ratio": Size(1.6, "log", 0.2, 0.2, FITTED, _SIBLINGS),
    "omitted_siblings.aids_ratio": Size(3.9, "log", 0.3, 0.0, FITTED, _SIBLINGS, off=1.0),
    "omitted_siblings.levels_off": Size(10.0, "log", *_FIXED, FITTED, _SIBLINGS),
    "sibling_ages.added": Size(0.0, "plain", 0.5, 0.3),
    "sibling_death_dates.shortening": Size(0.0, "plain", 0.05, 0.05),
    "sibling_death_dates.heaping": Size(0.022, "probit", 0.3, 0.3, FITTED, _SIBLINGS),
    "adoption.share": Size(0.31, "probit", 0.6, 0.6, FITTED, _PARENTS),
    "adoption.father_ratio": Size(0.74, "log", 0.2, 0.2, FITTED, _PARENTS),
    "adoption.orphaned_before": Size(30.0, "log", 0.2, 0.0),
    "adoption.half_life": Size(51.0, "log", 0.3, 0.0, FITTED, _PARENTS),
    "omitted_parent_deaths.sons": Size(
        0.04, "probit", 0.3, 0.45, MEASURED, "Adult sons against daughters in 28 countries"
    ),
    "parent_ages.mothers": Size(0.0, "plain", 0.3, 0.3),
    "parent_ages.fathers": Size(0.0, "plain", 0.5, 0.5),
    "absent_fathers.reported_dead": Size(0.0071, "probit", 0.6, 0.6, FITTED, _PARENTS),
    "miscoded_parents.share": Size(0.00022, "probit", 0.6, 0.6, FITTED, _PARENTS),
    "parent_status_unknown.mother_dead": Size(0.06, "probit", 0.15, 0.15),
    "parent_status_unknown.father_dead": Size(0.12, "probit", 0.15, 0.15),
    "death_year_unknown.share": Size(
        0.048, "probit", 0.3, 0.3, PUBLISHED, "South Africa's 2016 Community Survey (Mambwe 2019, table 3.2)"
    ),
    "death_year_heaping.share": Size(0.1, "probit", 0.3, 0.3),
    "death_year_telescoping.shortening": Size(0.05, "plain", 0.04, 0.04),
    "death_registration.completeness": Size(0.8, "probit", 0.8, 0.0),
    "unreported_deaths.share": Size(
        0.18,
        "probit",
        0.35,
        0.35,
        PUBLISHED,
        "Household censuses missed 16% of women's and 29% of men's mortality in a cohort in Manicaland "
        "(Lopman et al. 2006), of which `household_dissolution.adults` is a part",
    ),
    "household_dissolution.adults": Size(0.05, "probit", 0.3, 0.1),
    "household_dissolution.elderly": Size(0.2, "probit", 0.3, 0.1),
    "reference_period.months": Size(12.0, "log", 0.07, 0.07),
}
"""By key within `[reporting]`."""


@cache
def typical() -> Reporting:
    """Every usual error, switched on at its typical size."""
    kinds: dict[str, dict[str, Any]] = {}
    for key, size in SIZES.items():
        kind, name = key.split(".")
        kinds.setdefault(kind, {"enabled": True})[name] = size.typical
    return Reporting.model_validate(kinds)


class Uniform(Protocol):
    """A source of numbers from 0 to 1, such as NumPy's generator."""

    def random(self) -> float: ...


Country = Mapping[str, float]
"""For each size, the standard normal deviate that all of one country's surveys share."""


def draw_country(generator: Uniform) -> Country:
    return {key: _deviate(generator) for key in SIZES}


def draw(
    generator: Uniform,
    around: Reporting | None = None,
    country: Country | None = None,
    known: Collection[str] = (),
) -> dict[str, Any]:
    """Overrides of a scenario that switch on every usual error, at the sizes of one survey.

    Give the same `country` for each of one country's surveys; without it, the country is drawn too. The draws
    average the typical size, or the size in `around` if the error is enabled there. A key in `known` keeps
    that size. Each year of the census undercount has its own draw, so that two censuses differ in coverage.
    """
    country = draw_country(generator) if country is None else country
    overrides: dict[str, Any] = {}
    for key, size in SIZES.items():
        kind, name = key.split(".")
        centre = around if around is not None and getattr(around, kind).enabled else typical()
        mean, own = getattr(getattr(centre, kind), name), _deviate(generator)
        means = mean.values if isinstance(mean, Trend) else (mean,)
        # A known size uses up its draws too, so that knowing it leaves the other sizes as they were.
        deviates = [_deviate(generator) if isinstance(size.typical, Mapping) else own for _ in means]
        if key not in known and mean != size.off:
            means = tuple(np.clip(size.value(means, country[key], deviates), *_bounds(centre, key)).tolist())
        overrides[f"reporting.{kind}.enabled"] = True
        overrides[f"reporting.{key}"] = (
            Trend(means, mean.years).plain() if isinstance(mean, Trend) else means[0]
        )
    return overrides


def _bounds(errors: Reporting, key: str) -> tuple[float, float]:
    """Those of the setting, which a shift around a scenario's own size could pass."""
    kind, name = key.split(".")
    limits = type(getattr(errors, kind)).model_fields[name].metadata
    low = max((getattr(limit, "ge", -np.inf) for limit in limits), default=-np.inf)
    return low, min((getattr(limit, "le", np.inf) for limit in limits), default=np.inf)


def _deviate(generator: Uniform) -> float:
    return float(ndtri(np.clip(generator.random(), 1e-6, 1 - 1e-6)))
