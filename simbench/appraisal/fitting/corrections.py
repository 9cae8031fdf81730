"""From one region's figures and the ensemble's biases to corrected values, trends and checks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from estimators.declaring.estimates import Z_90
from estimators.declaring.notes import joined
from simbench.appraisal.fitting import allowances
from simbench.appraisal.fitting.allowances import Allowance
from simbench.appraisal.fitting.biases import Bias, Biases, periods
from simbench.appraisal.fitting.trend import Model, Point
from simbench.appraisal.measures import (
    ANSWERS,
    CHILD,
    MORTALITY,
    SERIES,
    Series,
    off_scale,
    on_scale,
    probability,
    series_of,
)
from simbench.appraisal.reading.jobs import Job
from simbench.appraisal.tables.declaration import Figure

APPRAISAL = [
    *("file", "method", "measure", "sex", "group", "date", "value", "expected_bias"),
    *("assumptions", "selection", "misreporting", "corrected", "low", "high", "note"),
]
TREND = ["measure", "sex", "year", "value", "low", "high"]
USUAL_WOMEN = 10_000
"""A table without counts is taken to be from a sample of so many women aged 15-49."""
DISCOUNTED = 2.0
"""A point that needs so many times the usual allowance is said to disagree with the others."""
YEARLY = 0.02
"""How far one year's mortality strays from any smooth trend. It enters the intervals alone. Assumed."""
Z_99 = 2.576


class Observed(NamedTuple):
    """One of the user's figures, and the place of its job."""

    job: int
    figure: Figure


class Corrections:
    """`figures` has the user's own for each of `jobs`, by its place."""

    def __init__(
        self,
        jobs: Sequence[Job],
        figures: Mapping[int, Sequence[Figure]],
        biases: Biases,
        children: Allowance = allowances.CHILDREN,
        adults: Allowance = allowances.ADULTS,
    ) -> None:
        self.jobs, self.biases, self.ensemble = jobs, biases, biases.ensemble
        self._children, self._adults = children, adults
        self.observed = [Observed(n, figure) for n, own in figures.items() if jobs[n].plan for figure in own]
        entering = (row for row in self.observed if self._enters(row))
        self.fitted = [(row, point) for row in entering if (point := self.point(row))]
        """The figures in the trend."""
        self.departures: dict[Series, Floats] = {}
        self.covariances: dict[Series, Floats] = {}
        self.discounted: list[Observed] = []
        """The figures that are far from the rest."""
        for rows, model, allowance in self._models():
            fit = model.fit(allowance)
            self.departures |= fit.departures
            self.covariances |= fit.covariances
            self.discounted += [
                row for row, times in zip(rows, fit.widened, strict=True) if times > DISCOUNTED
            ]

    def point(self, row: Observed) -> Point | None:
        """A figure as evidence on its trend. None if the members cannot tell what it says of that."""
        job, figure = self.jobs[row.job], row.figure
        if not (job.plan and figure.value > 0 and (bias := self.biases.against_trend(job.plan, figure.name))):
            return None
        return Point(
            float(on_scale(figure.measure, figure.value)),
            self._sampling(row, bias),
            periods(self.ensemble, figure.measure, figure.sex, figure._asdict())[0],
            bias,
            job.source.fieldwork.survey,
            job.source.kind.topic,
        )

    def expected(self, point: Point, departure: Floats) -> float:
        """What a simulated survey reports, on average, where mortality has this path."""
        path = self.ensemble.centres[point.bias.series] + departure
        return float(point.period @ path) + point.bias.total.at(departure)

    def dates(self, series: Series) -> list[float]:
        """For each figure in this trend, the mean date of the deaths behind it."""
        middles = self.ensemble.years + 0.5
        return [round(float(p.period @ middles), 3) for _, p in self.fitted if p.bias.series == series]

    def years_shown(self, series: Series) -> Floats:
        """From the series' earliest estimate to its latest survey."""
        rows = [row for row, point in self.fitted if point.bias.series == series]
        starts = [row.figure.start for row in rows if row.figure.measure not in ANSWERS]
        first = np.nanmin([*starts, *self.dates(series)])
        latest = max(self.jobs[row.job].source.fieldwork.date for row in rows)
        years = self.ensemble.years
        return years[(years >= math.floor(first - 0.5)) & (years < latest)]

    def trend(self) -> pd.DataFrame:
        frames = []
        for series in (series for series in SERIES if series in self.departures):
            years = self.years_shown(series)
            shown = np.isin(self.ensemble.years, years)
            path = (self.ensemble.centres[series] + self.departures[series])[shown]
            margin = Z_90 * np.sqrt(np.diag(self.covariances[series])[shown] + YEARLY**2)
            values = (*series, years.astype(int), *probability([path, path - margin, path + margin]))
            frames.append(pd.DataFrame(dict(zip(TREND, values, strict=True))))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=TREND)

    def lent(self) -> dict[Series, pd.Series]:
        """By year, the trend's log hazard less what it would be if the scenario were a straight line."""
        years, straight = self.ensemble.years, {}
        for series in self.departures:
            centre, shown = self.ensemble.centres[series], np.isin(years, self.years_shown(series))
            line = np.polynomial.Polynomial.fit(years[shown], centre[shown], min(shown.sum() - 1, 1))
            straight[series] = line(years) - centre
        return {
            series: pd.Series(self.departures[series] - departure, years)[self.years_shown(series)]
            for _, model, allowance in self._models()
            for series, departure in model.fit_about(straight, allowance).departures.items()
        }

    def appraisal(self) -> pd.DataFrame:
        """The columns of APPRAISAL, and then `start`, `end`, `job` and `in_trend`.

        An estimate is `in_trend` if it is fitted, or if the answers of its age group are fitted in its place.
        """
        fitted, discounted = _groups([row for row, _ in self.fitted]), _groups(self.discounted)
        rows: list[dict[str, Any]] = []
        for row in (row for row in self.observed if row.figure.measure not in ANSWERS):
            job, [group] = self.jobs[row.job], _groups([row])
            is_series = row.figure.name[:2] in SERIES
            labels = {"file": job.file, "method": job.method.name, "job": row.job}
            rows.append(row.figure._asdict() | labels | {"in_trend": is_series and group in fitted})
            rows[-1] |= self._corrected(row)
            if is_series and group in discounted:
                far = "far from the other estimates, so the trend gives it little weight"
                rows[-1]["note"] = joined(rows[-1]["note"], far)
        return pd.DataFrame(rows).reindex(columns=[*APPRAISAL, "start", "end", "job", "in_trend"])

    def answers(self) -> pd.DataFrame:
        """What was reported, and the 99% range of simulated reports at the mortality of the trend.

        A table with no plainer answers is represented by its estimates.
        """
        with_answers = {row.job for row in self.observed if row.figure.measure in ANSWERS}
        rows = []
        for row in self.observed:
            measure = row.figure.measure
            stands_in = row.job not in with_answers and self.jobs[row.job].source.kind.may_enter(row.figure)
            if (
                self.jobs[row.job].is_lead
                and (measure in ANSWERS or stands_in)
                and (point := self.point(row))
            ):
                middle = self.expected(point, self._departure(point.bias))
                margin = Z_99 * math.sqrt(point.bias.systematic + point.sampling + self._doubt(point.bias))
                simulated = off_scale(measure, [middle, middle - margin, middle + margin])
                rows.append((row.job, *row.figure[:4], *simulated))
        table = pd.DataFrame(rows, columns=["job", *Figure._fields[:4], "expected", "low", "high"])
        return table.assign(differs=(table["value"] < table["low"]) | (table["value"] > table["high"]))

    def _enters(self, row: Observed) -> bool:
        job = self.jobs[row.job]
        return job.is_lead and row.figure.name in job.source.in_trend

    def _models(self) -> Iterator[tuple[Sequence[Observed], Model, Allowance]]:
        for is_child, allowance in ((True, self._children), (False, self._adults)):
            if own := [pair for pair in self.fitted if (pair[1].bias.series == CHILD) == is_child]:
                rows, points = zip(*own, strict=True)
                yield rows, Model(points, self.ensemble), allowance

    def _departure(self, bias: Bias) -> Floats:
        return self.departures.get(bias.series, self.ensemble.departures[bias.series].mean(axis=0))

    def _doubt(self, bias: Bias) -> float:
        """The variance of a bias that comes from not knowing the level and pace that it depends on."""
        covariance = self.covariances.get(bias.series)
        if covariance is None:
            covariance = np.cov(self.ensemble.departures[bias.series].T)
        return float(bias.total.gradient @ covariance @ bias.total.gradient)

    def _from_level(self, row: Observed, bias: Bias) -> float:
        """What taking the bias at the trend's level adds to the variance of a corrected value.

        If its table is in the trend, its error moves that level too, and so the bias that is taken off. With
        g the bias's gradient, p the period and C the trend's covariance, that takes off 2 (p + g) C g.
        """
        period = periods(self.ensemble, row.figure.measure, row.figure.sex, row.figure._asdict())[0]
        is_fitted = self.jobs[row.job].source.in_trend and bias.series in self.covariances
        if not (is_fitted and np.isfinite(period).all()):
            return self._doubt(bias)
        return -self._doubt(bias) - 2 * float(period @ self.covariances[bias.series] @ bias.total.gradient)

    def _sampling(self, row: Observed, bias: Bias) -> float:
        """Without counts, or with counts weighted up to a population, it is scaled from the members'."""
        women, own = self.jobs[row.job].source.women, row.figure.variance
        if women or math.isnan(own):
            return float(np.fmax(bias.chance * self.ensemble.women / (women or USUAL_WOMEN), own))
        return own

    def _corrected(self, row: Observed) -> dict[str, Any]:
        """The other files enter only through the trend's level and pace, at which the bias is taken."""
        figure, plan = row.figure, self.jobs[row.job].plan
        if not (plan and MORTALITY.fullmatch(figure.measure) and 0 < figure.value < 1):
            return {}
        bias = self.biases.of_estimate(plan, figure.name)
        if bias is None:
            return {"note": joined(figure.note, f"not corrected: {_why_not(figure)}")}
        departure, value = self._departure(bias), float(on_scale(figure.measure, figure.value))
        middle = value - bias.total.at(departure)
        allowed = (self._children if bias.series == CHILD else self._adults).variance
        variance = bias.systematic + self._sampling(row, bias) + allowed
        margin = Z_90 * math.sqrt(max(variance + self._from_level(row, bias), variance / 4))
        corrected, low, high = probability([middle, middle - margin, middle + margin])
        misreporting, selection = (
            step.at(departure) if step else math.nan for step in (bias.misreporting, bias.selection)
        )
        survivors, complete = probability([value - misreporting, value - misreporting - selection])
        return {
            "expected_bias": figure.value - corrected,
            "assumptions": complete - corrected,
            "selection": survivors - complete,
            "misreporting": figure.value - survivors,
            "corrected": corrected,
            "low": low,
            "high": high,
        }


def _groups(rows: Sequence[Observed]) -> set[tuple[int, str, str]]:
    return {(row.job, row.figure.sex, row.figure.group) for row in rows}


def _why_not(figure: Figure) -> str:
    is_child = series_of(figure.measure, figure.sex) == CHILD
    if is_child != (figure.sex == "both"):
        return f"simulated tables are for {'both sexes together' if is_child else 'one sex at a time'}"
    return "too few simulated surveys gave this estimate"
