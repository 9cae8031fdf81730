"""What simulated respondents report, beside what real ones did. It serves any country."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import pandas as pd

from estimators.declaring import registry
from simbench.population.ledger import Ledger
from simbench.scenario.model import Scenario
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.surveys.registry import questionnaires
from simbench.truth.period import Truth
from tools.validation import SEED

WINDOWS = ("0-6", "7-13", "14-20")
"""Years before a sibling history. The real table's 0-4 lies within the first, so it is left out."""
SMALLEST_MEAN = 0.05
"""Real means of children have two decimals, so rounding moves a smaller one by over 10%."""
OWN_ERRORS = "this country's errors"
COLUMNS = ["iso3", "quantity", "survey", "date", "group", "real", "simulated"]

Row = tuple[str, str, float, float]
"""The quantity, the age group or window, the real figure and the simulated one."""


def compare(
    scenario: Scenario, ledger: Ledger, iso3: str, reference: Path, stage: str = "reported", seed: int = SEED
) -> pd.DataFrame:
    """A row for each real figure of the country, with the simulated one and `error`, their ratio less 1.

    Every simulated resident answers, on the date of the real survey, so there is no sampling error on that
    side. With `stage="survivors"` they make no mistakes. Surveys outside the simulated years are left out.
    """
    truth = Truth(ledger)

    def ask(date: float) -> Interview:
        return Interview(ledger, truth, Survey(kind="sample", date=date), stage, scenario.reporting, seed)

    rows = []
    for name, rows_of in (
        ("children_ever_born", _children),
        ("orphanhood", _parents),
        ("sibling_35q15", _siblings),
    ):
        real = read(reference, name)
        real = real[(real["iso3"] == iso3) & (real["date"] > ledger.start) & (real["date"] <= ledger.end)]
        for (survey, date), figures in real.groupby(["survey", "date"]):
            rows += [(iso3, quantity, survey, date, *rest) for quantity, *rest in rows_of(ask(date), figures)]
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"real": float, "simulated": float})
    table = table[table["real"] > 0].dropna()
    table["error"] = table["simulated"] / table["real"] - 1
    table["fitted"] = [fitted(iso3, quantity) for quantity in table["quantity"]]
    return table.sort_values(["quantity", "date"], kind="stable", ignore_index=True)


def fitted(iso3: str, quantity: str) -> str:
    """How the built-in reporting errors were fitted to such figures. Empty if they were not.

    The levels of fertility and mortality are another matter: a scenario follows the UN's, which draw on
    many of these surveys.
    """
    if quantity in ("mothers dead", "fathers dead"):
        return OWN_ERRORS if iso3 == "ZAF" else "errors pooled over many countries"
    if quantity.endswith("35q15"):
        return "the pooled loss with recall, not the level"
    return ""


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Median errors by country and quantity, with rows for all countries and for all proportions dead."""
    dead = table[table["quantity"] != "parity"].assign(quantity="all proportions dead")
    unfitted = dead[dead["fitted"] != OWN_ERRORS].assign(
        quantity="those with no errors fitted to the country"
    )
    parts = pd.concat([table, dead, unfitted])
    groups = pd.concat([parts, parts.assign(iso3="all")]).groupby(["iso3", "quantity"], sort=False)
    return groups.agg(
        figures=("error", "size"),
        median_error=("error", "median"),
        median_absolute_error=("error", lambda error: error.abs().median()),
        fitted=("fitted", lambda notes: "; ".join(note for note in notes.unique() if note)),
    ).reset_index()


@cache
def read(reference: Path, name: str) -> pd.DataFrame:
    """A table of real reports from national surveys, with `date` as that of the interviews."""
    real = pd.read_csv(Path(reference, "real", f"{name}.csv"))
    if name == "orphanhood":
        return real[real["subnational"] == 0]
    if name == "sibling_35q15":
        real = real[real["years_before"].isin(WINDOWS)]
        # The table dates the middle of each window, and the latest window is seven years long.
        return real.assign(date=real.groupby("survey")["date"].transform("max") + 3.5)
    return real


def _children(interview: Interview, real: pd.DataFrame) -> Iterator[Row]:
    simulated = questionnaires()["children"](interview)[0].table.set_index("age_group")
    for group, parity, dead in real[["age_group", "mean_ceb", "mean_dead"]].itertuples(index=False):
        women, ever_born, died = simulated.loc[group, ["women", "ever_born", "dead"]]
        if ever_born and parity >= SMALLEST_MEAN:
            yield "parity", group, parity, ever_born / women
        if ever_born and dead >= SMALLEST_MEAN:
            yield "children dead", group, dead / parity, died / ever_born


def _parents(interview: Interview, real: pd.DataFrame) -> Iterator[Row]:
    """Both sexes answer, even where the real table is of daughters. Those who do not know are left out."""
    for parent, table, _ in questionnaires()["parents"](interview):
        counts = table.groupby("age_group", observed=True)[["alive", "dead"]].sum()
        dead = counts["dead"] / counts.sum(axis=1)
        for group, alive in real.loc[real["parent"] == parent, ["age_group", "proportion_alive"]].to_numpy():
            if group in dead:
                yield f"{parent}s dead", group, 1 - alive, dead[group]


def _siblings(interview: Interview, real: pd.DataFrame) -> Iterator[Row]:
    table = questionnaires()["siblings"](interview)[0].table
    estimates = registry.get("sibling-history").rows(table, windows=",".join(WINDOWS))
    simulated = {(one.sex, one.group): one.value for one in estimates if one.measure == "35q15"}
    for sex, window, q in real[["sex", "years_before", "35q15"]].itertuples(index=False):
        yield "sisters' 35q15" if sex == "female" else "brothers' 35q15", window, q, simulated[sex, window]
