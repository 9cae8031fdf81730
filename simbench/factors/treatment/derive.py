"""Simulate the design, fit the corrections, and test them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from estimators.demography.treatment_era import SUMS, Correction, factors
from estimators.demography.treatment_estimates import MEASURES, estimates_from
from simbench.factors.result import Exhibit, Result, Work
from simbench.factors.simulation import simulate
from simbench.factors.treatment import scores
from simbench.factors.treatment.cases import simulated_cases
from simbench.factors.treatment.design import Design
from simbench.factors.treatment.fit import fit_correction, with_limits
from simbench.factors.treatment.populations import OUTSIDE
from simbench.factors.treatment.reports import EXACT, MISREPORTED, TYPICAL, report
from simbench.factors.treatment.rivals import UNCORRECTED, rivals_of
from simbench.factors.treatment.shifts import fit_shifts, gaps_of
from simbench.report.style import series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Design", "derive"]

Part = Mapping[str, pd.DataFrame]
Populations = Sequence[tuple[str, Part]]
"""Each with the name of its set, its kind or its country."""
FITTED = ("fitting", "choosing")
CELL = ["correction", "sex"]
CAUTION = "These figures are from simulations, made by the model that the corrections were fitted to."
METHOD = (
    "Each correction gives -ln(1 - q) as a sum of coefficients times terms. y is the reported hazard, z "
    "that of another age group and m the timing of births. The other factors are prevalence H, "
    "unprotected = H (1 - PMTCT), untreated = H (1 - ART), dying = H five years earlier times (1 - ART)^2, "
    "and the two coverages. Each is averaged over the estimate's period, the five years before it, the time "
    "after it, the five years around the origin of exposure, or the whole time since that origin. The "
    "fitting set gives the best terms for each length and their coefficients. The choosing set picks the "
    "length and the spread: the 90% interval is the hazard times exp(-spread) to exp(spread). Every method "
    "is scored on the truth of its own interval, or of the five years around its date. Errors include the "
    "Monte Carlo noise of a finite population. An undefined estimate counts as the worst for the new "
    "corrections. A rival's undefined and flagged estimates are left out, with the correction's beside them."
)


def readings_of(part: Part, reports: str = EXACT) -> pd.DataFrame:
    """A population's readings that have a report and a date, with every factor and the truth."""
    rows, readings = [], []
    for number, case in enumerate(simulated_cases(part, reports)):
        for one in case.readings():
            if np.isfinite(one.y + one.z + one.m + one.start):
                true = case.truth(MEASURES[case.correction], one.sex, one.start, one.end)
                rows.append((case.correction, number, one.sex, one.group, true))
                readings.append(one)
    values, _ = factors(readings, part["hiv"])
    labels = pd.DataFrame(rows, columns=["correction", "case", "sex", "group", "truth"])
    return labels.join(pd.DataFrame(values))


def _kinds_of_report(part: Part) -> list[str]:
    return [reports for reports in part["rates"]["reports"].unique() if reports != TYPICAL]


def fitting_readings(populations: Populations) -> pd.DataFrame:
    """Those of the fitting and choosing sets, and of no other."""
    readings = pd.concat(
        [
            readings_of(part, reports).assign(set=name, population=number, reports=reports)
            for number, (name, part) in enumerate(populations)
            if name in FITTED
            for reports in _kinds_of_report(part)
        ],
        ignore_index=True,
    )
    readings["case"] = readings.groupby(["population", "reports", "case"]).ngroup()
    return readings[readings["truth"].between(0, 1, "neither")]


def fit_all(readings: pd.DataFrame, most_terms: int) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """A table for each method, and the choosing set's RMSE (per cent) by number of terms."""
    fitted: dict[str, list[pd.DataFrame]] = {correction: [] for correction in MEASURES}
    lengths = []
    for correction, sex in scores.NAMES:
        rows = readings[(readings["correction"] == correction) & (readings["sex"] == sex)]
        fitting, choosing = (rows[(rows["set"] == name) & (rows["reports"] == EXACT)] for name in FITTED)
        table, errors = fit_correction(fitting, choosing, most_terms)
        fitted[correction].append(with_limits(table, rows))
        by_length = {str(length): 100 * error for length, error in enumerate(errors, start=1)}
        lengths.append({"correction": correction, "sex": sex, **by_length})
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in fitted.items()}
    return tables, pd.DataFrame(lengths)


def tested(populations: Populations, fitted: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Estimates in the populations that were kept out of the fit.

    Rivals are slow, so all of them enter only for two of the error-free surveys in each test population and
    country. Elsewhere the uncorrected method does.
    """
    corrections = {kind: Correction(table) for kind, table in fitted.items()}
    rows = []
    for number, (name, part) in enumerate(populations):
        compared = [] if name in OUTSIDE else part["rates"]["date"].unique()[number % 3 :: 3]
        for reports in [] if name in FITTED else _kinds_of_report(part):
            for place, case in enumerate(simulated_cases(part, reports)):
                kind, readings = case.correction, case.readings()
                is_compared = reports == EXACT and case.date in compared
                rivals = [one for one in rivals_of(kind) if is_compared or one.label == UNCORRECTED]
                new = estimates_from(kind, readings, case.hiv, corrections[kind], {}, "none")
                labels = {"set": name, "source": number, "reports": reports, "compared": is_compared}
                labels |= {"case": f"{number} {reports} {place}", "correction": kind, "sex": case.sex}
                others = scores.rival_rows(case, rivals, [one.group for one in readings])
                rows += [labels | row for row in (*scores.new_rows(case, scores.NEW, new), *others)]
    return scores.with_errors(pd.DataFrame(rows))


def derive(design: Design, work: Work) -> Result:
    names, tasks = zip(*design.tasks(), strict=True)
    populations = list(zip(names, simulate(report, tasks, work), strict=True))
    fitted, lengths = fit_all(fitting_readings(populations), design.most_terms)
    rows = tested(populations, fitted)
    compared = rows[rows["compared"]]
    sets = compared.groupby(
        np.where(compared["set"] == "testing", "test populations", "countries"), sort=False
    )
    verdicts = pd.concat({name: scores.verdicts(own) for name, own in sets}, names=["set", None]).reset_index(
        "set"
    )
    rivals = pd.concat({name: scores.paired(own) for name, own in sets}, names=["set", None]).reset_index(
        "set"
    )
    text = "RMSE of the hazard on the choosing set, in per cent."
    exhibits = [
        *(one._replace(decimals=2) for one in _tests(rows, verdicts, rivals)),
        _shifts(populations, fitted),
        Exhibit("Method", METHOD),
        Exhibit("Number of terms", text, lengths, name="terms", decimals=2),
        *_printable(fitted),
    ]
    tables = {f"treatment_era_{correction}": table for correction, table in fitted.items()}
    return Result(tables, _listed(tables), [*_findings(verdicts), CAUTION], exhibits)


def _shifts(populations: Populations, fitted: Mapping[str, pd.DataFrame]) -> Exhibit:
    corrections = {kind: Correction(table) for kind, table in fitted.items()}
    return Exhibit(
        "Typical misreporting",
        "In the choosing set, what must be added to the logarithm of a corrected hazard h to undo reporting "
        "errors of the typical sizes: shift + slope sqrt(dying_period) + by_level sqrt(0.1 / h).",
        fit_shifts(gaps_of(part, corrections) for name, part in populations if name == "choosing"),
        name="shifts",
    )


def _findings(verdicts: pd.DataFrame) -> Iterator[str]:
    for row in verdicts.itertuples():
        yield (
            f"{scores.NAMES[row.correction, row.sex]}, {row.set}: median absolute error {row.new:.1f}%, "
            f"against {row.uncorrected:.1f}% uncorrected, {row.rival:.1f}% by {row.best_rival}, and "
            f"{row.own:.1f}% by {row.best_on_own_measure} on its own measure. 90% intervals cover "
            f"{row.coverage:.0f}%."
        )


def _tests(rows: pd.DataFrame, verdicts: pd.DataFrame, rivals: pd.DataFrame) -> Iterator[Exhibit]:
    usual = rows[rows["method"].isin([scores.NEW, UNCORRECTED]) & ~rows["own"]]
    exact, text = usual[usual["reports"] == EXACT], "In per cent, on error-free reports."
    yield Exhibit(
        "Against other methods",
        "Median absolute errors in per cent, on error-free reports. The best rival is picked on these same "
        "reports. Standard errors resample whole populations. The figure has the test populations' errors by "
        "the date of the estimate, as medians and deciles.",
        verdicts,
        partial(_draw, exact[exact["set"] == "testing"]),
        "summary",
    )
    yield Exhibit("Every method", text, rivals, name="methods")
    by_group = scores.summary(exact[exact["set"] == "testing"], [*CELL, "method", "group"])
    yield Exhibit("By group, in the test populations", text, by_group, name="groups")
    yield Exhibit("By kind of population", text, scores.summary(exact, ["set", *CELL, "method"]), name="sets")
    if len(outside := exact[exact["set"].isin(list(OUTSIDE))]):
        text += f" The kinds are: {', '.join(OUTSIDE)}."
        yield Exhibit("Outside the design", text, scores.summary(outside, [*CELL, "method"]), name="outside")
    wrong = usual[(usual["reports"] == MISREPORTED) & (usual["method"] == scores.NEW)]
    yield Exhibit(
        "Misreporting",
        "In per cent, with no allowance for it. Each population makes every usual error, at a size of "
        "its own.",
        scores.summary(wrong, [*CELL, "group"]),
        name="misreporting",
    )


def _printable(fitted: Mapping[str, pd.DataFrame]) -> Iterator[Exhibit]:
    for (correction, sex), name in scores.NAMES.items():
        rows = fitted[correction].query(f"sex == '{sex}' and part in {list(SUMS)}")
        terms = rows["term"].where(rows["part"] == "hazard", rows["part"] + ": " + rows["term"])
        wide = rows.assign(term=terms).pivot_table("coefficient", "term", "group", sort=False).reset_index()
        yield Exhibit(f"Correction: {name}", f"Coefficients by group, for {MEASURES[correction]}.", wide)


def _listed(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat([table.assign(table=name) for name, table in tables.items()], ignore_index=True)
    rows = rows.assign(row=rows["sex"] + " " + rows["group"] + " " + rows["part"], value=rows["coefficient"])
    return rows[["table", "row", "term", "value", "se"]].assign(published=np.nan)


def _draw(rows: pd.DataFrame, figure: Figure) -> None:
    figure.set_size_inches(9, 9)
    for axes, ((correction, sex), name) in zip(figure.subplots(3, 2).flat, scores.NAMES.items(), strict=True):
        own = rows[(rows["correction"] == correction) & (rows["sex"] == sex)]
        for number, method in enumerate((scores.NEW, UNCORRECTED)):
            errors = own[own["method"] == method]
            deciles = (
                errors.groupby(errors["date"] // 5 * 5 + 2.5)["error"].quantile([0.1, 0.5, 0.9]).unstack()
            )
            style = series(number)
            axes.plot(deciles.index, deciles[0.5], label=method, **style)
            axes.fill_between(
                deciles.index, deciles[0.1], deciles[0.9], color=style["color"], alpha=0.15, linewidth=0
            )
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=name, xlabel="Date of the estimate", ylabel="Error, per cent")
        axes.legend(fontsize="small")
