"""From readings to the treatment-era methods' estimates: corrected, moved for misreporting, and bounded."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pandas as pd

from estimators.declaring import Estimate
from estimators.declaring.estimates import Z_90
from estimators.declaring.notes import joined
from estimators.demography.treatment_era import Correction, Reading, correction_of, factors
from estimators.demography.treatment_warnings import Corrected, warnings_for
from estimators.reading.coefficients import data_table

MEASURES = {"brass": "5q0", "birth_history": "5q0", "orphanhood": "45q15", "orphanhood_cohort": "45q15"}
"""The kinds of correction."""
LITTLE_HIV = 0.01
SHIFT = ("shift", "slope", "by_level")
"""The coefficients of `shift_terms`."""
LOWEST_HAZARD = 0.015
"""The design has no lower 5q0, so the shift grows no further there."""

Coefficients = Annotated[
    str | None, "A table from `simbench factors treatment-era`, in place of the shipped one"
]
Misreporting = Annotated[
    Literal["unknown", "typical", "none"],
    "`unknown` corrects for HIV alone, with an interval wide enough for real reports; `typical` also moves "
    "the estimate by the usual misreporting; `none` is for error-free reports",
]
SOURCE = "This project: simbench factors treatment-era"
ASSUMPTIONS = (
    "The epidemic and other mortality are like those simulated, with no crisis.",
    "The series of prevalence (both sexes, 15-49), ART and PMTCT are right.",
    "Misreporting is like that of the real surveys to which the simulated errors were fitted.",
)


class Allowance(NamedTuple):
    """What real reports add to the logarithm of a corrected hazard."""

    shift: float = 0.0
    slope: float = 0.0
    """The shift gains this times the square root of `dying_period`."""
    by_level: float = 0.0
    """And this times the square root of 0.1 over the hazard, as more is omitted where deaths are rare."""
    spread: float = 0.0
    """Half the width of a 90% interval around the shift."""
    spread_little_hiv: float = 0.0
    """The same where `dying_period` is under `LITTLE_HIV`."""
    no_better: str = ""
    """The values of `misreporting` with which the correction did not beat the uncorrected method."""
    no_better_little_hiv: str = ""


Allowances = Mapping[tuple[str, str], Allowance]


def allowances_in(table: pd.DataFrame, kind: str) -> Allowances:
    """By sex and group, from a table like the shipped `treatment_era_misreporting`."""
    rows = table[table["correction"] == kind].reindex(columns=["sex", "group", *Allowance._fields]).fillna("")
    return {(sex, group): Allowance(*figures) for sex, group, *figures in rows.to_numpy().tolist()}


@cache
def shipped_allowances(kind: str) -> Allowances:
    return allowances_in(data_table("treatment_era_misreporting"), kind)


def corrected(
    kind: str, readings: Sequence[Reading], hiv: pd.DataFrame, path: str | None, misreporting: str
) -> list[Estimate]:
    """Estimates by the shipped correction of this kind, or by the table at `path`."""
    allowances = {} if misreporting == "none" else shipped_allowances(kind)
    return estimates_from(kind, readings, hiv, correction_of(kind, path), allowances, misreporting)


def estimates_from(
    kind: str,
    readings: Sequence[Reading],
    hiv: pd.DataFrame,
    correction: Correction,
    allowances: Allowances,
    misreporting: str,
) -> list[Estimate]:
    """An estimate for each reading, in order."""
    measure, defined = MEASURES[kind], []
    estimates = {one.group: _undefined(one, measure, joined(one.doubt, one.note)) for one in readings}
    for one in for_hiv(kind, readings, hiv, correction):
        if why := _why_undefined(one):
            estimates[one.reading.group] = _undefined(one.reading, measure, joined(why, one.note))
        else:
            defined.append(one)
    for one, warning in zip(defined, warnings_for(defined, hiv, correction).values(), strict=True):
        allowance = allowances.get(one.key, Allowance())
        estimates[one.reading.group] = _estimate(one, measure, allowance, misreporting, warning)
    return list(estimates.values())


def for_hiv(
    kind: str, readings: Sequence[Reading], hiv: pd.DataFrame, correction: Correction
) -> Iterator[Corrected]:
    """Each reading that has a report and a date, corrected for HIV alone."""
    if not correction.uses_z:
        readings = [one._replace(z=0.0, z_se=0.0) for one in readings]
    usable = [one for one in readings if math.isfinite(one.y + one.z + one.m + one.start)]
    if not usable:
        return
    values, extended = factors(usable, hiv)
    keys = [("both" if MEASURES[kind] == "5q0" else one.sex, one.fitted_as or one.group) for one in usable]
    found = correction.predict(keys, values)
    # The delta method, taking different groups' sampling errors as independent.
    errors = {"y": [one.y_se for one in usable], "z": [one.z_se for one in usable]}
    raised = [correction.predict(keys, values | {x: values[x] + se}).hazard for x, se in errors.items()]
    sampling = np.hypot(*(np.array(raised) - found.hazard)) / np.maximum(found.hazard, 1e-12)
    figures = np.column_stack([found.hazard, found.spread, sampling, values["dying_period"]]).tolist()
    for n, one in enumerate(usable):
        hazard, spread, error, dying = figures[n]
        yield Corrected(
            one, keys[n], hazard, spread, error, dying, found.outside[n], joined(extended[n], one.note)
        )


def _why_undefined(one: Corrected) -> str:
    if math.isnan(one.hazard):
        return "the table of coefficients has no rows for this sex and group"
    if one.reading.y <= 0:
        return joined("no deaths are reported", one.reading.doubt)
    return joined("the correction gives no positive mortality", one.reading.doubt) if one.hazard <= 0 else ""


def own_spread(one: Corrected) -> float:
    """Half the 90% interval of the hazard's logarithm, were the reports free of error."""
    return math.hypot(one.spread, 0 if math.isnan(one.sampling) else Z_90 * one.sampling)


def shift_terms(one: Corrected) -> tuple[float, float, float]:
    return 1.0, math.sqrt(max(one.dying, 0)), math.sqrt(0.1 / max(one.hazard, LOWEST_HAZARD))


def _estimate(
    one: Corrected, measure: str, allowance: Allowance, misreporting: str, warning: str
) -> Estimate:
    exact = own_spread(one)
    is_little = one.dying < LITTLE_HIV
    real = math.hypot(exact, allowance.spread_little_hiv if is_little else allowance.spread)
    no_better = allowance.no_better_little_hiv if is_little else allowance.no_better
    shift = float(np.dot([getattr(allowance, name) for name in SHIFT], shift_terms(one)))
    typical = (shift - real, shift, shift + real)
    # With misreporting unknown, the interval holds those of both error-free and typical reports.
    logs = {
        "none": (-exact, 0.0, exact),
        "typical": typical,
        "unknown": (min(-exact, typical[0]), 0.0, max(exact, typical[2])),
    }[misreporting]
    hazards = one.hazard * np.exp(np.clip(logs, -50, 50))
    low, q, high = (-np.expm1(-hazards)).tolist()
    se = (1 - q) * hazards[1] * (logs[2] - logs[0]) / (2 * Z_90)
    note = joined(
        f"warning: {warning}" if warning else "",
        f"moved by {q / -math.expm1(-one.hazard) - 1:+.0%} for typical misreporting" if logs[1] else "",
        f"on real surveys like this, misreporting={misreporting} did not beat the uncorrected method"
        if misreporting in no_better.split()
        else "",
        "the interval has no sampling error, as no counts or standard error are given"
        if math.isnan(one.sampling)
        else "",
        one.note,
    )
    return _undefined(one.reading, measure, "")._replace(
        value=q, se=float(se), note=note, low=low, high=high, reliable=not warning
    )


def _undefined(one: Reading, measure: str, why: str) -> Estimate:
    date = (one.start + one.end) / 2
    return Estimate(
        measure, one.sex, one.group, math.nan, math.nan, date, one.start, one.end, why or "no report"
    )
