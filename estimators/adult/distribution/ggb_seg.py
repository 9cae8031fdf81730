"""The two-census methods: generalized growth balance, synthetic extinct generations, and the two combined."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
import pandas as pd

from estimators.adult.distribution import findings as shared
from estimators.adult.distribution.balance import Growth, LineFit, balance_line
from estimators.adult.distribution.counts import TWO_CENSUSES, Counts, two_censuses
from estimators.adult.distribution.findings import Findings, e_open_note, line_note
from estimators.adult.distribution.generations import Summary, extinct_generations
from estimators.adult.distribution.migration import with_residual_migrants
from estimators.adult.distribution.plots import draw
from estimators.core import Date, Estimate, estimator
from estimators.histories import notes as joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Date1 = Annotated[Date, "Date of the first census"]
Date2 = Annotated[Date, "Date of the second census"]
DeathsPer = Annotated[
    Literal["interval", "year"],
    "Whether `deaths` and `migrants` are totals between the censuses, or per year",
]
Migration = Annotated[
    Literal["given", "none", "residual"],
    "`given` uses the `migrants` column if there is one; `none` ignores it; `residual` fits migration",
]
MigrationTable = Annotated[
    str | None,
    "For `migration=residual`: a CSV life table (`age,lx`) for the interval, or a standard. By default, the "
    "deaths corrected by the growth-balance line from age 45",
]
QuietAge = Annotated[
    int,
    "For `migration=residual`: first age of a five-year group without net migration. Mukonda took 5 for a "
    "country and 70 for a city; 50 avoids the omission of children and the age errors of the old",
]
Fit = Annotated[LineFit, "Slope of the line: ratio of standard deviations, total least squares, or y on x"]
GrowthTerm = Annotated[Growth, "Growth over age x as (P2 - P1)/sqrt(P1 P2), or as ln(P2/P1)"]

_SHARED = (
    "Deaths are equally complete at every age fitted, and above",
    "Each census is equally complete at every age",
    "There is no migration, or it is allowed for",
    "Ages are stated correctly",
)
_DATES = {"date1": 2000.5, "date2": 2010.5, "sex": "female"}


def by_balance(counts: Counts, fit: LineFit = "sd_ratio", growth: Growth = "difference") -> Findings:
    line = balance_line(counts, fit, growth)
    coverage = math.exp(line.intercept * counts.years)
    completeness = math.sqrt(min(coverage, 1 / coverage)) / line.slope
    others = (("relative_coverage", coverage),)
    return Findings(counts, completeness, line.slope, others, line, note=line_note(line))


def by_generations(
    counts: Counts,
    sex: str,
    summary: Summary = "mean",
    e_open: float | None = None,
    delta: float | None = 0.0,
) -> Findings:
    generations = extinct_generations(counts, sex, summary, e_open, delta)
    completeness, note = generations.completeness, e_open_note(counts, generations, e_open)
    correction = 1 / completeness if completeness > 0 else math.nan
    return Findings(counts, completeness, correction, generations=generations, note=note)


def by_generations_with_delta(
    counts: Counts,
    sex: str,
    summary: Summary = "mean",
    e_open: float | None = None,
    delta: float | None = None,
) -> Findings:
    found = by_generations(counts, sex, summary, e_open, delta)
    assert found.generations is not None
    ratio, _, used, _ = found.generations
    coverage = math.exp(used * counts.years)
    to_better_census = math.sqrt(min(coverage, 1 / coverage))
    completeness = found.completeness * to_better_census
    return found._replace(
        completeness=completeness,
        generations=found.generations._replace(ratio=ratio * to_better_census, completeness=completeness),
        others=(("relative_coverage", coverage),),
        note=joined(found.note, f"chose delta={used:.6f}" if delta is None else ""),
    )


def by_both(
    counts: Counts,
    sex: str,
    summary: Summary = "mean",
    e_open: float | None = None,
    fit: LineFit = "sd_ratio",
    growth: Growth = "difference",
) -> Findings:
    balance = by_balance(counts, fit, growth)
    if math.isnan(balance.completeness):
        return balance
    ((_, coverage),) = balance.others
    found = by_generations(counts._replace(pop1=counts.pop1 / coverage), sex, summary, e_open)
    return found._replace(others=balance.others, line=balance.line, note=joined(balance.note, found.note))


_OPTIONS: dict[Callable[..., Findings], tuple[str, ...]] = {
    by_balance: ("fit", "growth"),
    by_generations: ("sex", "summary", "e_open"),
    by_generations_with_delta: ("sex", "summary", "e_open", "delta"),
    by_both: ("sex", "summary", "e_open", "fit", "growth"),
}


def _find(method: Callable[..., Findings], censuses: pd.DataFrame, settings: dict[str, Any]) -> Findings:
    """Read the table, settle its migrants and apply `method`."""
    reading = (settings[name] for name in ("date1", "date2", "deaths_per", "ages", "open_age"))
    counts = two_censuses(censuses, *reading)
    if counts.flaw:
        return Findings(counts, others=() if method is by_generations else (("relative_coverage", math.nan),))
    if settings["migration"] == "none":
        counts = counts._replace(migrants=np.zeros(len(counts.age)))
    elif settings["migration"] == "residual":
        counts = with_residual_migrants(
            counts, settings["sex"], settings["life_table"], settings["quiet_age"]
        )
    # Absurd growth rates overflow; the findings report that as undefined.
    with np.errstate(all="ignore"):
        return method(counts, **{name: settings[name] for name in _OPTIONS[method]})


def _estimates(method: Callable[..., Findings], arguments: dict[str, Any]) -> list[Estimate]:
    """`arguments` are all those of an estimator below, by name."""
    found = _find(method, arguments["censuses"], arguments)
    return found.estimates(
        *(arguments[name] for name in ("sex", "date1", "date2", "standard", "smooth_ages"))
    )


def _plot(method: Callable[..., Findings]) -> Callable[..., None]:
    def plot(figure: Figure, estimates: pd.DataFrame, censuses: pd.DataFrame, **settings: Any) -> None:
        draw(figure, _find(method, censuses, settings))

    return plot


@estimator(
    "ggb",
    tables=(TWO_CENSUSES,),
    assumptions=_SHARED,
    source="Hill 1987; Moultrie et al. 2013; Mukonda 2015, section 3.2.3.3, for residual migration",
    plot=_plot(by_balance),
    example_settings=_DATES,
)
def ggb(
    censuses: pd.DataFrame,
    *,
    date1: Date1,
    date2: Date2,
    sex: shared.SexOf = "both",
    ages: shared.Ages = None,
    deaths_per: DeathsPer = "interval",
    fit: Fit = "sd_ratio",
    growth: GrowthTerm = "difference",
    e_open: Annotated[
        float | None, "Not used; accepted so that all four methods take one set of settings"
    ] = None,
    open_age: shared.OpenAge = None,
    migration: Migration = "given",
    life_table: MigrationTable = None,
    quiet_age: QuietAge = 50,
    standard: shared.Standard = None,
    smooth_ages: shared.SmoothAges = "45-75",
) -> list[Estimate]:
    """Generalized growth balance: completeness of deaths between two censuses.

    With counts P1 and P2 taken t years apart, and deaths D and net migrants M per year, each from age x up:

        N = sqrt(P1(x+) P2(x+))          B = sqrt(P1(x-5) P2(x)) / 5
        B/N - ((P2(x+) - P1(x+))/t - M(x+))/N = a + b D(x+)/N
        relative_coverage = k1/k2 = exp(a t), with the larger k set to 1
        completeness = sqrt(k1 k2) / b

    Completeness is **relative to the better covered census**. The corrected rates are
    m = b D / sqrt(P1 P2), and 5qx = 5m/(1 + 2.5m) gives `35q15` and `45q15`. `group` is the range fitted.

    `migration=residual` takes the age pattern of migration from forward and reverse survival, rescales the
    censuses to leave no migrants at `quiet_age`, and scales ages 0-19, 20-39 and 40-69 by 0 to 3 to bring the
    points closest to a line. It is rough, and leans on its `life_table`. The bands, their limit and the
    default life table are this package's choices; Mukonda prints no worked example.
    """
    rows = _estimates(by_balance, locals())
    unused = "e_open is not used: growth balance needs no life expectancy" * (e_open is not None)
    return [row._replace(note=joined(row.note, unused)) for row in rows]


@estimator(
    "seg",
    tables=(TWO_CENSUSES,),
    assumptions=(*_SHARED, "The two censuses are equally complete"),
    source="Bennett and Horiuchi 1981, 1984; Moultrie et al. 2013",
    plot=_plot(by_generations),
    example_settings=_DATES,
)
def seg(
    censuses: pd.DataFrame,
    *,
    date1: Date1,
    date2: Date2,
    sex: shared.SexOf = "both",
    ages: shared.Ages = None,
    deaths_per: DeathsPer = "interval",
    e_open: shared.EOpen = None,
    summary: shared.SummaryOf = "mean",
    open_age: shared.OpenAge = None,
    migration: Migration = "given",
    life_table: MigrationTable = None,
    quiet_age: QuietAge = 50,
    standard: shared.Standard = None,
    smooth_ages: shared.SmoothAges = "45-75",
) -> list[Estimate]:
    """Synthetic extinct generations: completeness of deaths between two equally complete censuses.

    With deaths D and net migrants M per year in each five-year group, and an open group from age A:

        r(x) = ln(P2/P1)/t - M/sqrt(P1 P2)
        N(A) = D(A+) (exp(z) - z^2/6),  z = r(A+) e_open
        N(x) = N(x+5) exp(5 r(x)) + D(x) exp(2.5 r(x))
        completeness = the average over the fitted ages of 2.5 (N(x) + N(x+5)) / sqrt(P1 P2)

    Completeness is **relative to the geometric mean of the two censuses**. Migration and the corrected
    `35q15` and `45q15` are as in `ggb`.
    """
    return _estimates(by_generations, locals())


@estimator(
    "seg-delta",
    tables=(TWO_CENSUSES,),
    assumptions=_SHARED,
    source="Bennett and Horiuchi 1981; Dorrington, Timaeus and Moultrie 2008",
    plot=_plot(by_generations_with_delta),
    example_settings=_DATES,
)
def seg_delta(
    censuses: pd.DataFrame,
    *,
    date1: Date1,
    date2: Date2,
    sex: shared.SexOf = "both",
    ages: shared.Ages = None,
    deaths_per: DeathsPer = "interval",
    delta: Annotated[float | None, "Added to every growth rate. By default, what levels the ratios"] = None,
    e_open: shared.EOpen = None,
    summary: shared.SummaryOf = "mean",
    open_age: shared.OpenAge = None,
    migration: Migration = "given",
    life_table: MigrationTable = None,
    quiet_age: QuietAge = 50,
    standard: shared.Standard = None,
    smooth_ages: shared.SmoothAges = "45-75",
) -> list[Estimate]:
    """Synthetic extinct generations, allowing for a change in census coverage.

    As `seg`, with delta added to every r(x). Delta is the value at which the logarithms of the ratios have no
    least-squares slope on age over the fitted range, and `relative_coverage` = k1/k2 = exp(delta t).

    The less complete census is raised to match the other, so completeness is **relative to the better
    covered census**, as in `ggb`. Divide it by sqrt(k1 k2) for the figure relative to their geometric mean.
    """
    return _estimates(by_generations_with_delta, locals())


@estimator(
    "ggb-seg",
    tables=(TWO_CENSUSES,),
    assumptions=_SHARED,
    source="Hill and Choi 2004; Hill, You and Choi 2009",
    plot=_plot(by_both),
    example_settings=_DATES,
)
def ggb_seg(
    censuses: pd.DataFrame,
    *,
    date1: Date1,
    date2: Date2,
    sex: shared.SexOf = "both",
    ages: shared.Ages = None,
    deaths_per: DeathsPer = "interval",
    fit: Fit = "sd_ratio",
    growth: GrowthTerm = "difference",
    e_open: shared.EOpen = None,
    summary: shared.SummaryOf = "mean",
    open_age: shared.OpenAge = None,
    migration: Migration = "given",
    life_table: MigrationTable = None,
    quiet_age: QuietAge = 50,
    standard: shared.Standard = None,
    smooth_ages: shared.SmoothAges = "45-75",
) -> list[Estimate]:
    """Growth balance for the change in census coverage, then extinct generations for completeness.

    The first census is divided by k1/k2 from `ggb`, and `seg` is run on the same ages.

    Completeness is **relative to the second census**.
    """
    return _estimates(by_both, locals())
