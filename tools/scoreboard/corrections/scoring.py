"""Score every method on real reports. Each country with high HIV has a spread that was sized without it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from estimators.applying.output import to_csv
from estimators.declaring import Estimate
from estimators.demography.treatment_era import Correction, correction_of
from estimators.demography.treatment_estimates import MEASURES, allowances_in, estimates_from
from simbench.factors.treatment import scores
from simbench.factors.treatment.rivals import UNCORRECTED, rivals_of
from simbench.report.style import house_style
from tools.scoreboard.corrections import allowances
from tools.scoreboard.corrections.agreement import agreement
from tools.scoreboard.corrections.allowances import CELL
from tools.scoreboard.corrections.cases import (
    ADULTS,
    Real,
    benchmark,
    model_cases,
    of_country,
    real_cases,
    registered_cases,
)
from tools.scoreboard.corrections.figure import draw
from tools.scoreboard.gaps import high_hiv

ROOT = Path(__file__).parents[3]
SHIFTS = ROOT / "results/factors/treatment-era/details/shifts.csv"
EARLIER = ROOT / "tests/release/stored/coefficients"
MODES = {mode: f"{scores.NEW}, misreporting={mode}" for mode in ("unknown", "typical", "none")}
OLD = f"{scores.NEW}, first release's coefficients"
IGME = "IGME's adjustment"


@cache
def _earlier(kind: str) -> Correction:
    return correction_of(kind, str(EARLIER / f"treatment_era_{kind}.csv"))


def _rows(one: Real, allowance: pd.DataFrame | None, compared: bool) -> Iterator[scores.Row]:
    """With no allowance, the reports are taken to be free of error."""
    case, readings = one.case, one.case.readings()
    kind = case.correction
    if len(case.tables) == 2:
        # Cohorts that a survey did not ask have no estimate by any method.
        readings = [reading for reading in readings if not math.isnan(reading.y)]
    shipped, earlier = correction_of(kind, None), _earlier(kind)
    runs = [(OLD, earlier, {}, "none"), (MODES["none"], shipped, {}, "none")]
    if allowance is not None:
        allowed = allowances_in(allowance, kind)
        runs += [(MODES[mode], shipped, allowed, mode) for mode in ("unknown", "typical")]
    rows = []
    for label, correction, allowed, mode in runs:
        rows += scores.new_rows(
            case, label, estimates_from(kind, readings, case.hiv, correction, allowed, mode)
        )
    rivals = [rival for rival in rivals_of(kind) if compared or rival.label == UNCORRECTED]
    rows += scores.rival_rows(one.for_rivals, rivals, [reading.group for reading in readings])
    for reading in readings if one.igme else []:
        adjusted = Estimate(
            "5q0", "both", reading.group, one.igme[reading.group], start=reading.start, end=reading.end
        )
        rows.append(
            scores.scored(
                case, IGME, reading.group, adjusted._replace(date=(reading.start + reading.end) / 2)
            )
        )
    standard = {reading.group: reading.fitted_as or reading.group for reading in readings}
    labels = {"source": one.source, "survey": case.date, "correction": kind, "sex": case.sex}
    return (labels | row | {"group": standard[row["group"]]} for row in rows)


def scored(
    cases: Sequence[Real], left_out: Mapping[str, pd.DataFrame], compared: Sequence[str]
) -> pd.DataFrame:
    """Every estimate. `left_out` has each country's allowance, and rivals enter for those in `compared`."""
    return pd.DataFrame(
        [
            row | {"case": number}
            for number, one in enumerate(cases)
            for row in _rows(one, left_out.get(one.source), one.source in compared)
        ]
    )


def _by_country(rows: pd.DataFrame, label: str) -> pd.DataFrame:
    """The mean of the countries' median absolute errors, as one country can give most of the estimates."""
    medians = rows[~rows["own"]].pivot_table("absolute", [*CELL, "source"], "method", "median")
    names = {label: "new_by_country", UNCORRECTED: "uncorrected_by_country"}
    cells = medians[list(names)].rename(columns=names).groupby(CELL)
    return cells.mean().assign(countries=cells.size()).reset_index()


def verdicts(rows: pd.DataFrame) -> pd.DataFrame:
    labels = [label for label in (*MODES.values(), OLD) if label in set(rows["method"])]
    found = {label: scores.verdicts(rows, label).merge(_by_country(rows, label)) for label in labels}
    return pd.concat(found, names=["method", None]).reset_index("method")


def against_registration(rows: pd.DataFrame, reference: Path) -> pd.DataFrame:
    """South Africa's orphanhood estimates, with its registered deaths as the truth."""
    truth = benchmark(of_country(reference, "real/south_africa_registration", "ZAF"), ADULTS)
    own = rows[(rows["source"] == "ZAF") & (rows["correction"].map(MEASURES) == "45q15") & ~rows["own"]]
    return scores.with_errors(
        own.assign(truth=[truth("45q15", *row) for row in own[["sex", "start", "end"]].to_numpy()])
    )


def tables_of(real: pd.DataFrame, models: pd.DataFrame, reference: Path) -> dict[str, pd.DataFrame]:
    """`real` and `models` are from `scored`."""
    rows, models = scores.with_errors(real), scores.with_errors(models)
    is_high = rows["source"].isin(high_hiv(reference))
    high, main = rows[is_high], rows["method"].isin([*MODES.values(), UNCORRECTED])
    default = high[high["method"] == MODES["unknown"]]
    return {
        "summary": verdicts(high),
        "methods": scores.paired(high[~high["own"]], MODES["typical"]).drop(columns="on_own_measure"),
        "groups": scores.summary(high, [*CELL, "method", "group"]),
        "countries": scores.summary(rows[is_high & main], [*CELL, "source", "method"]),
        "warnings": scores.summary(default.assign(warning=default["warned"] > 0), [*CELL, "warning"]),
        "other-countries": scores.summary(rows[~is_high & main], [*CELL, "method"]),
        "registration": verdicts(against_registration(real, reference)),
        "agreement": agreement(
            real[real["method"].isin([*MODES.values(), UNCORRECTED, OLD, IGME, "walker-hill-zhao"])]
        ),
        "hiv-models": verdicts(models),
        "hiv-models-by-source": scores.summary(models, [*CELL, "source", "method"]),
    }


def record(reference: Path, out: Path) -> None:
    """Write the scores, and the allowance for misreporting that ships with the corrections."""
    cases, high, shifts = real_cases(reference), high_hiv(reference), pd.read_csv(SHIFTS)
    gaps, registered = allowances.gaps_of(cases, shifts), registered_cases(reference, cases)
    whole = allowances.fit(gaps, shifts)
    left_out = {
        iso3: allowances.fit(gaps[gaps["source"] != iso3], shifts) if iso3 in high else whole
        for iso3 in {one.source for one in (*cases, *registered)}
    }
    real, of_models = scored(cases, left_out, high), list(model_cases(reference))
    tables = tables_of(real, scored(of_models, {}, [one.source for one in of_models]), reference)
    tables["complete-registration"] = verdicts(scores.with_errors(scored(registered, left_out, ())))

    (out / "figures").mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        to_csv(table, out / f"{name}.csv", float_format="%.1f")
    to_csv(
        allowances.with_verdicts(whole, tables["summary"], tables["other-countries"]),
        out / "treatment_era_misreporting.csv",
        float_format="%.3f",
    )
    with house_style():
        figure = Figure(figsize=(9, 8), layout="constrained")
        draw(figure, scores.with_errors(real[real["source"].isin(high)]), tables["summary"], MODES)
        figure.savefig(out / "figures/errors.png", dpi=130)
