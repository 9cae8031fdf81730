"""The populations on which the corrections are fitted, chosen and tested. All ranges are assumed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from estimators.errors import InputError
from simbench.factors.grids import Levels
from simbench.factors.simulation import Count, Range, Ratio, Share, Simulated, Size, Task, draw, scenario_of
from simbench.scenario.base import Settings
from simbench.scenario.hiv import AdultSurvival, Hiv, Vertical
from simbench.scenario.load import load_scenario
from simbench.scenario.mortality import Pattern
from simbench.scenario.treatment import Art

START, END = 1930, 2025
FIRST_SURVEY = 1995.5
YEARS = np.arange(1950, END + 1, 5)
ERRORS = ("adoption", "omitted_child_deaths", "age_heaping")
"""The misreporting that is tried, at its default sizes."""

Year = Annotated[float, Field(ge=1950, le=2030, strict=True)]
Fall = Annotated[float, Field(ge=-0.1, le=0.1, strict=True)]
Years = Annotated[float, Field(gt=0, le=100, strict=True)]
Point = Mapping[str, float]


class Ranges(Settings):
    """Each is [lowest, highest]; equal ends fix it. A fall is a yearly rate."""

    peak_prevalence: Range[Annotated[float, Field(ge=0, le=0.6, strict=True)]] = (0.01, 0.32)
    epidemic_midpoint: Range[Year] = (1986.0, 2000.0)
    """When prevalence reaches half its peak."""
    epidemic_rise: Range[Years] = (6.0, 16.0)
    """Years from a tenth to nine tenths of the peak."""
    prevalence_fall: Range[Fall] = (-0.01, 0.045)
    art_start: Range[Year] = (2000.0, 2010.0)
    art_years: Range[Years] = (8.0, 22.0)
    art_coverage: Range[Share] = (0.3, 0.95)
    pmtct_start: Range[Year] = (1998.0, 2008.0)
    pmtct_years: Range[Years] = (5.0, 16.0)
    pmtct_coverage: Range[Share] = (0.5, 1.0)
    nevirapine_ends: Range[Year] = (2006.0, 2014.0)

    child_mortality: Range[Share] = (0.06, 0.28)
    """Non-AIDS 5q0 in 1980."""
    child_fall_early: Range[Fall] = (0.0, 0.035)
    """Until 2000."""
    child_fall_late: Range[Fall] = (0.0, 0.055)
    adult_mortality: Range[Ratio] = (0.75, 1.25)
    """Women's non-AIDS 45q15 in 1980, as a ratio to 0.17 + 0.7 times `child_mortality`."""
    adult_fall_early: Range[Fall] = (-0.005, 0.02)
    adult_fall_late: Range[Fall] = (-0.005, 0.025)
    male_mortality: Range[Ratio] = (1.1, 1.8)
    """Men's cumulative hazard from 15 to 60 over women's."""
    young_mother: Range[Ratio] = (1.0, 1.5)
    first_birth: Range[Ratio] = (1.0, 1.4)
    child_frailty: Range[Share] = (0.0, 0.4)

    early_tfr: Range[Ratio] = (5.5, 7.5)
    late_tfr: Range[Ratio] = (2.1, 5.0)
    fertility_midpoint: Range[Year] = (1980.0, 2015.0)
    mean_age: Range[Years] = (28.0, 30.5)
    """Of the schedule, before the decline."""
    mean_age_fall: Range[Annotated[float, Field(ge=-3, le=5, strict=True)]] = (0.0, 2.0)
    concentration: Range[Ratio] = (0.88, 1.12)
    age_gap: Range[Years] = (4.0, 9.0)

    adult_survival: Range[Ratio] = (0.8, 1.2)
    """Multiplies the default, as do `vertical_transmission`, `art_mortality` and `advanced_priority`."""
    vertical_transmission: Range[Ratio] = (0.75, 1.25)
    breastfeeding_months: Range[Years] = (8.0, 24.0)
    fast_progressors: Range[Share] = (0.6, 0.9)
    subfertility: Range[Ratio] = (0.4, 1.3)
    """The power to which infected women's relative fertility is raised."""
    advanced_fertility: Range[Share] = (0.4, 1.0)
    art_mortality: Range[Ratio] = (0.6, 1.6)
    art_dropout: Range[Share] = (0.02, 0.12)
    advanced_priority: Range[Ratio] = (0.3, 2.0)
    child_access: Range[Ratio] = (0.15, 0.8)
    male_to_female: Range[Ratio] = (1.3, 2.5)
    spouse_share: Range[Share] = (0.35, 0.65)
    hiv_exposed: Range[Ratio] = (1.0, 1.8)
    mother_dying: Range[Ratio] = (1.0, 3.5)


class Asked(NamedTuple):
    """A population's surveys, and whether other methods and misreporting are tried on it."""

    dates: tuple[float, ...]
    compared: bool
    misreported: bool


class Design(Simulated):
    """Three Latin hypercubes over the same ranges, and scenarios that are kept out of all of them."""

    fitting: Count = 620
    """Populations that give the coefficients."""
    choosing: Count = 200
    """Populations that choose the terms and set the width of the intervals."""
    testing: Count = 180
    misreporting: Annotated[int, Field(ge=1, strict=True)] = 50
    """How many of the test populations also answer with errors."""
    countries: tuple[str, ...] = ("south-africa", "zimbabwe", "malawi", "botswana")
    """Scenarios, by name or path, for a second test."""
    country_replicates: Annotated[int, Field(ge=1, le=1000, strict=True)] = 5
    size: Size = 300_000
    most_terms: Annotated[int, Field(ge=1, le=20, strict=True)] = 8
    families: Levels[Pattern] = ("west", "north", "south", "general", "log_quadratic")
    """Age patterns of non-AIDS mortality, taken in turn. The corrections are not told which."""
    ranges: Ranges = Ranges()

    def tasks(self) -> list[tuple[str, Task]]:
        """Each population, with the name of its set or its country."""
        counts = {"fitting": self.fitting, "choosing": self.choosing, "testing": self.testing}
        tasks = []
        for stream, (name, count) in enumerate(counts.items()):
            for number, point in enumerate(draw(self.ranges, count, [self.seed, stream])):
                scenario = scenario_of(
                    _settings(point, self.families[number % len(self.families)], self.size), self
                )
                dates, tested = _dates(number // len(self.families)), name == "testing"
                asked = Asked(dates, tested, tested and number < self.misreporting)
                tasks.append((name, Task(scenario, (self.seed, stream, number), asked)))
        for stream, country in enumerate(self.countries, start=len(counts)):
            if country in counts:
                raise InputError(f"design: countries: {country!r} is the name of a set; rename the file")
            scenario = load_scenario(
                country, {"population.size": self.size, "reporting": _errors(), "surveys": {}}
            )
            for number in range(self.country_replicates):
                dates = tuple(date for date in _dates(number) if date <= scenario.population.end)
                tasks.append((country, Task(scenario, (self.seed, stream, number), Asked(dates, True, True))))
        return tasks


def _dates(number: int) -> tuple[float, ...]:
    """Six censuses five years apart. Populations begin them in different years."""
    return tuple(FIRST_SURVEY + number % 5 + 5 * census for census in range(6))


def _errors() -> dict[str, Any]:
    return {kind: {"enabled": True} for kind in ERRORS}


def _by_year(years: ArrayLike, values: ArrayLike) -> dict[str, float]:
    pairs = zip(np.asarray(years).tolist(), np.asarray(values).round(5).tolist(), strict=True)
    return {str(round(year)): value for year, value in pairs}


def _settings(point: Point, family: str, size: int) -> dict[str, Any]:
    return {
        "population": {"size": size, "start": START, "end": END},
        "fertility": _fertility(point),
        "mortality": _mortality(point) | {"family": family},
        "unions": {"age_gap": point["age_gap"]},
        "hiv": _epidemic(point),
        **_treatment(point),
        "reporting": _errors(),
    }


def _fertility(point: Point) -> dict[str, Any]:
    """A logistic decline that takes about 40 years."""
    done = 1 / (1 + np.exp(-(YEARS - point["fertility_midpoint"]) / 9))
    return {
        "tfr": _by_year(YEARS, point["early_tfr"] + done * (point["late_tfr"] - point["early_tfr"])),
        "mean_age": _by_year(YEARS, point["mean_age"] - done * point["mean_age_fall"]),
        "concentration": point["concentration"],
        "fecundity_variation": 0.3,
    }


def _mortality(point: Point) -> dict[str, Any]:
    def trend(level: float, ages: str) -> Any:
        early, late = np.clip(YEARS, 1960, 2000) - 1980, np.maximum(YEARS - 2000, 0)
        return level * np.exp(-point[f"{ages}_fall_early"] * early - point[f"{ages}_fall_late"] * late)

    women = np.clip(
        trend(point["adult_mortality"] * (0.17 + 0.7 * point["child_mortality"]), "adult"), 0.07, 0.5
    )
    differences = ("young_mother", "first_birth", "child_frailty", "hiv_exposed", "mother_dying")
    return {
        "child": _by_year(YEARS, np.clip(trend(point["child_mortality"], "child"), 0.015, 0.38)),
        "adult_female": _by_year(YEARS, women),
        "adult_male": _by_year(YEARS, np.minimum(1 - (1 - women) ** point["male_mortality"], 0.6)),
        "differences": {name: point[name] for name in differences},
    }


def _epidemic(point: Point) -> dict[str, Any]:
    """A logistic rise from zero, then a steady fall."""
    years = np.arange(1964, END + 2, 2)
    since = (years - point["epidemic_midpoint"]) / point["epidemic_rise"]
    rise = np.maximum(1 / (1 + 81.0**-since) - 0.005, 0) / 0.995
    fall = np.exp(-point["prevalence_fall"] * point["epidemic_rise"] * np.maximum(since - 0.7, 0))
    survival, vertical = AdultSurvival(), Vertical()
    risks = ("perinatal", "perinatal_advanced", "monthly", "acute")
    return {
        "enabled": True,
        "prevalence": _by_year(years, point["peak_prevalence"] * rise * fall * (years > years[0])),
        "tolerance": 1.0,  # the corrections are given the prevalence that is reached
        "fertility": np.round(np.power(Hiv().fertility, point["subfertility"]), 5).tolist(),
        "advanced_fertility": point["advanced_fertility"],
        "transmission": {name: point[name] for name in ("male_to_female", "spouse_share")},
        "survival": {
            name: getattr(survival, name) * point["adult_survival"] for name in ("scale", "per_year_of_age")
        },
        "child_survival": {"fast_perinatal": point["fast_progressors"]},
        "vertical": {name: getattr(vertical, name) * point["vertical_transmission"] for name in risks}
        | {"breastfeeding_months": point["breastfeeding_months"]},
    }


def _roll_out(point: Point, programme: str) -> dict[str, float]:
    """An S-shaped rise from zero to the final coverage."""
    years = np.arange(1950, END + 1)
    done = np.clip((years - point[f"{programme}_start"]) / point[f"{programme}_years"], 0, 1)
    first = max(int(np.argmax(done > 0)) - 1, 0)
    return _by_year(years[first:], (point[f"{programme}_coverage"] * done**2 * (3 - 2 * done))[first:])


def _treatment(point: Point) -> dict[str, Any]:
    switch, usual = round(point["nevirapine_ends"]), Art()
    priority = usual.advanced_priority
    rates = {
        name: [rate * point["art_mortality"] for rate in getattr(usual, name)]
        for name in ("mortality_advanced", "mortality_early")
    }
    return {
        "pmtct": {
            "coverage": _roll_out(point, "pmtct"),
            "nevirapine_share": _by_year([switch - 3, switch], [1.0, 0.0]),
            "triple_share": _by_year([switch + 1, switch + 4], [0.0, 1.0]),
        },
        "art": {
            "coverage": _roll_out(point, "art"),
            "cotrimoxazole": _roll_out(point, "art"),
            "dropout": point["art_dropout"],
            "advanced_priority": _by_year(
                priority.years, np.multiply(priority.values, point["advanced_priority"])
            ),
            "child_access": point["child_access"],
            **rates,
        },
    }
