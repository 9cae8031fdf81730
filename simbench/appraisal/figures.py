"""What the methods make of a table, in rows that are the same for the user's tables and simulated ones."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimators.declaring import Estimate, Estimator
from estimators.declaring.given import Given
from simbench.appraisal import sampling
from simbench.appraisal.measures import MORTALITY
from simbench.appraisal.tables.declaration import Figure, Settings, TableKind
from simbench.study.attachments import Attachment
from simbench.study.rows import checked


def lead_figures(
    kind: TableKind, table: Given, settings: Settings, with_variances: bool = True
) -> list[Figure]:
    """The lead method's estimates, and then the answers."""
    (prepared, *others), values = kind.method.prepare(table, **_local(settings))
    assert prepared is not None

    def run(frame: pd.DataFrame) -> list[Estimate]:
        return [checked(row) for row in kind.method.function(frame.copy(), *others, **values)]

    estimates = run(prepared)
    variances = sampling.of_estimates(estimates)
    has_own = any(variance > 0 for variance in variances.values())
    if with_variances and not has_own and kind.measures_mortality:
        variances = _without_clusters(kind, run, prepared, values)
    figures = [_figure(row, variances.get(row[:3], math.nan)) for row in estimates]
    return figures + kind.answers(prepared, values)


def _without_clusters(
    kind: TableKind, run: sampling.Run, prepared: pd.DataFrame, settings: Settings
) -> sampling.Variances:
    if counts := kind.counts(prepared, settings):
        variances = sampling.by_replication(run, *counts)
    else:
        variances = sampling.by_random_groups(run, prepared) if "v008" in prepared else {}
    return {name: kind.design_effect * variance for name, variance in variances.items()}


def other_figures(
    method: Estimator, tables: Sequence[Given], hiv: Given | None, settings: Settings, lead: Sequence[Figure]
) -> list[Figure]:
    """Another method's estimates. Those without a standard error take the lead method's relative one.

    So do those of a correction for HIV, whose own standard error may include its model's.
    """
    outside = [hiv] if method.uses_outside else []
    estimates = [checked(row) for row in method.rows(*tables, *outside, **_local(settings))]
    own = {} if outside else sampling.of_estimates(estimates)
    known = [figure for figure in lead if MORTALITY.fullmatch(figure.measure) and figure.variance > 0]
    by_name = {figure.name: figure.variance for figure in known}
    by_group = {figure.name[1:]: figure.variance for figure in known}
    # An estimate over several age groups is about as certain as the mean of them all.
    pooled = float(np.median(list(by_group.values()))) / len(by_group) if known else math.nan

    def variance(row: Estimate) -> float:
        found = own.get(row[:3], math.nan)
        return found if found > 0 else by_name.get(row[:3], by_group.get(row[1:3], pooled))

    return [_figure(row, variance(row)) for row in estimates]


def _figure(row: Estimate, variance: float) -> Figure:
    return Figure(*row[:4], variance, row.date, row.start, row.end, row.note)


def _local(settings: Settings) -> Settings:
    """A file that a setting names has travelled with the task."""
    return {
        name: str(value.local()) if isinstance(value, Attachment) else value
        for name, value in settings.items()
    }
