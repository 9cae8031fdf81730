"""Three checks on real surveys. Gaps and errors are in log hazard, where 0.01 is about one per cent."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from estimators.arrays import Floats
from estimators.declaring.estimates import Z_90
from simbench.appraisal.fitting.allowances import Allowance
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.fitting.trend import Model
from simbench.appraisal.measures import CHILD, MEN, SERIES, WOMEN, Series, log_hazard
from simbench.appraisal.reading.jobs import Job
from tools.appraisal import rivals
from tools.appraisal.countries import Country, estimates
from tools.scoreboard.gaps import read

Allowed = tuple[Allowance, Allowance]
"""For children and for adults."""
SCORED_YEARS = 10


def _apart(country: Country, allowed: Allowed, table: str) -> dict[float, pd.DataFrame]:
    """By date, each survey's estimates from this kind of table, corrected as if there were no other file."""
    jobs = sorted((job for job in country.jobs if job.source.kind.name == table), key=_date)
    found = {}
    for date, own in itertools.groupby(jobs, key=_date):
        rows = estimates(country.corrected(*allowed, only=own)).sort_values("date")
        found[date] = rows.assign(correction=log_hazard(rows["corrected"]) - rows["level"])
    return found


def _date(job: Job) -> float:
    return job.source.fieldwork.date


def overlaps(reference: Path, country: Country, allowed: Allowed) -> pd.DataFrame:
    """A later DHS less an earlier one's latest period, for the same years. It should be zero."""
    rows = [*_of_births(reference, country, allowed), *_of_siblings(country, allowed)]
    return pd.DataFrame(rows, columns=["table", "uncorrected", "corrected"]).assign(iso3=country.iso3)


def _of_births(reference: Path, country: Country, allowed: Allowed) -> Iterator[tuple[str, float, float]]:
    surveys = {rows["file"].iloc[0]: rows for rows in _apart(country, allowed, "births-or-rates").values()}
    pairs = read(reference, "checks/birth_history_overlap")
    for pair in pairs[pairs["iso3"] == country.iso3].to_dict("records"):
        both = [surveys.get(f"births-{pair[name]}") for name in ("survey_id_first", "survey_id")]
        if all(rows is not None and pair["date"] > rows["start"].min() for rows in both):
            gap = float(log_hazard(pair["5q0"]) - log_hazard(pair["5q0_first"]))
            first, later = (np.interp(pair["date"], rows["date"], rows["correction"]) for rows in both)
            yield "birth histories", gap, gap + later - first


def _of_siblings(country: Country, allowed: Allowed) -> Iterator[tuple[str, float, float]]:
    """The later survey's two windows are interpolated to the middle of the earlier one's latest."""
    for earlier, later in itertools.combinations(_apart(country, allowed, "siblings").values(), 2):
        for first in earlier[earlier["group"] == "0-6"].to_dict("records"):
            own = later[later["sex"] == first["sex"]]
            if len(own) == 2 and first["date"] > own["date"].min() - 1:
                level, correction = (
                    np.interp(first["date"], own["date"], own[c]) for c in ("level", "correction")
                )
                gap = level - first["level"]
                yield "sibling histories", gap, gap + correction - first["correction"]


def foretold(country: Country, allowed: Allowed, factors: pd.Series) -> pd.DataFrame:
    """Each survey is left out in turn, and its uncorrected estimates are foretold from two others or more."""
    corrections = country.corrected(*allowed)
    rows = estimates(corrections).reset_index(drop=True)
    frames = []
    for allowance, group in zip(allowed, ([CHILD], [WOMEN, MEN]), strict=True):
        own = rows[[pair in group for pair in zip(rows["measure"], rows["sex"], strict=True)]]
        for survey, (mean, variance) in _by_appraisal(corrections, own, allowance).items():
            for _, left_out in own[own["survey"] == survey].groupby("sex"):
                others = own[(own["survey"] != survey) & (own["sex"] == left_out["sex"].iloc[0])]
                if others["survey"].nunique() < 2 or others["date"].nunique() < 3:
                    continue
                levels = rivals.trends(others, left_out["date"].to_numpy(), factors)
                for name, (_, adjusts) in rivals.RIVALS.items():
                    levels[name] += adjusts * rivals.factor_of(left_out, factors)
                levels["appraise"] = mean[left_out.index].to_numpy()
                errors = pd.DataFrame(levels, left_out.index).sub(left_out["level"], axis=0)
                covered = errors["appraise"].abs() < Z_90 * np.sqrt(variance[left_out.index])
                frames.append(errors.assign(covered=covered).join(left_out[rivals.FIGURE]))
    return pd.concat(frames).assign(iso3=country.iso3) if frames else pd.DataFrame()


def _by_appraisal(
    corrections: Corrections, rows: pd.DataFrame, allowance: Allowance
) -> dict[str, tuple[pd.Series, pd.Series]]:
    """For each survey, the mean and variance of every row if that survey's tables are not used."""
    observed = {(row.job, *row.figure.name): row for row in corrections.observed}
    wanted = [observed[key] for key in rows[["job", "measure", "sex", "group"]].itertuples(index=False)]
    series = set(zip(rows["measure"], rows["sex"], strict=True))
    fitted = {row[:1] + row.figure.name: p for row, p in corrections.fitted if p.bias.series in series}
    points = fitted | {row[:1] + row.figure.name: corrections.point(row) for row in wanted}
    places = [list(points).index(row[:1] + row.figure.name) for row in wanted]
    found = {}
    model = Model(list(points.values()), corrections.ensemble) if points else None
    for survey in rows["survey"].unique():
        used = np.array([key in fitted and point.survey != survey for key, point in points.items()])
        if used.any():
            found[survey] = tuple(
                pd.Series(own[places], rows.index) for own in model.foretell(used, allowance)
            )
    return found


def benchmark(reference: Path, iso3: str, series: Series, dates: Floats, name: str = "world/world") -> Floats:
    """The UN's log hazard at these dates, or that of another table with the same columns."""
    column = "5q0" if series == CHILD else f"45q15_{series[1]}"
    rows = read(reference, name)
    known = rows[rows["iso3"] == iso3].dropna(subset=column)
    return np.interp(dates, known["year"] + 0.5, log_hazard(known[column]), left=np.nan, right=np.nan)


def with_benchmark(reference: Path, country: Country, allowed: Allowed) -> pd.DataFrame:
    by_series = estimates(country.corrected(*allowed)).groupby(["measure", "sex"])
    return pd.concat(
        own.assign(iso3=country.iso3, benchmark=benchmark(reference, country.iso3, series, own["date"]))
        for series, own in by_series
    )


def against_the_un(reference: Path, country: Country, allowed: Allowed, factors: pd.Series) -> pd.DataFrame:
    """Each trend in the ten years to its latest estimate, where it rests on two surveys or more."""
    corrections = country.corrected(*allowed)
    rows, trend, frames = estimates(corrections), corrections.trend(), []
    for series in SERIES:
        own, line = (t[(t["measure"] == series[0]) & (t["sex"] == series[1])] for t in (rows, trend))
        if own["survey"].nunique() < 2 or own["date"].nunique() < 3:
            continue
        line = line[(line["year"] - int(own["date"].max())).between(-SCORED_YEARS, 0)]
        dates = line["year"].to_numpy() + 0.5
        known = benchmark(reference, country.iso3, series, dates)
        levels = rivals.trends(own, dates, factors) | {"appraise": log_hazard(line["value"])}
        covered = (log_hazard(line["low"]) <= known) & (known <= log_hazard(line["high"]))
        errors = pd.DataFrame(levels).sub(known, axis=0)
        frames.append(errors.assign(covered=covered, measure=series[0], sex=series[1])[np.isfinite(known)])
    return pd.concat(frames).assign(iso3=country.iso3)


def peaks(reference: Path, country: Country) -> pd.DataFrame:
    """The share of members below WPP and Spectrum: in 45q15 in 2002, and in its rise from 1987."""
    members, rows = country.biases.ensemble, []
    dates = np.array([1987.5, 2002.5])
    for series, (name, table) in itertools.product(
        (WOMEN, MEN), {"WPP": "world/world", "Spectrum": "real/spectrum_2022"}.items()
    ):
        paths = (members.centres[series] + members.departures[series])[:, np.isin(members.years + 0.5, dates)]
        before, peak = benchmark(reference, country.iso3, series, dates, table)
        shares = np.mean(paths[:, 1] < peak), np.mean(paths[:, 1] - paths[:, 0] < peak - before)
        rows.append((country.iso3, series[1], name, *shares))
    return pd.DataFrame(rows, columns=["iso3", "sex", "source", "members_below_level", "members_below_rise"])
