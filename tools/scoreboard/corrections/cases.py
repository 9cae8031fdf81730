"""Real reports, and Spectrum's and Thembisa's mothers, as cases for the treatment-era corrections."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.children.table import CHILDREN
from estimators.demography.hiv import HIV
from estimators.parents.table import PARENTS, SEX
from simbench.factors.treatment.cases import Benchmark, Case, mean_hazard
from tools.scoreboard.gaps import high_hiv, read

FIRST_SURVEY = 1990
INTERVALS = (3, 12)
"""The fewest and most years between two surveys of a cohort."""
SERIES = {"hiv_prevalence": "prevalence", "art_coverage": "art_coverage", "pmtct_coverage": "pmtct_coverage"}
ADULTS = {("45q15", sex): f"45q15_{sex}" for sex in SEX.values()}


class Real(NamedTuple):
    """A case, its country or model, and the case as other methods' authors would give it."""

    source: str
    case: Case
    for_rivals: Case
    igme: Mapping[str, float] = {}
    """IGME's own adjusted 5q0, by window."""


@cache
def of_country(reference: Path, name: str, iso3: str) -> pd.DataFrame:
    table = read(reference, name)
    return table[table["iso3"] == iso3].drop(columns="iso3")


def benchmark(table: pd.DataFrame, columns: Mapping[tuple[str, str], str]) -> Benchmark:
    """From a row per year. Years between those that have a value are interpolated."""
    yearly = {}
    for key, column in columns.items():
        if len(known := table.dropna(subset=column)):
            years = np.arange(known["year"].min(), known["year"].max() + 1)
            yearly[key] = years, np.interp(years, known["year"], -np.log1p(-known[column]))

    def truth(measure: str, sex: str, start: float, end: float) -> float:
        known = yearly.get((measure, sex))
        return -math.expm1(-mean_hazard(*known, start, end)) if known else math.nan

    return truth


class Country:
    """The corrections get the three series as world.csv has them. Rivals also get Spectrum's."""

    def __init__(self, reference: Path, iso3: str) -> None:
        self.reference, self.iso3 = reference, iso3
        self.world = self.table("world/world")
        self.truth = benchmark(self.world, {("5q0", "both"): "5q0", **ADULTS})
        self.has_hiv_series = self.world["hiv_prevalence"].notna().any()
        hiv = self.world[["year", *SERIES]].rename(columns=SERIES)
        self.hiv = self.detailed = HIV.prepare(hiv)
        if len(spectrum := self.table("real/spectrum_2022").drop(columns=list(ADULTS.values()))):
            antenatal = spectrum["infected_mothers"] / spectrum["births"]
            self.detailed = spectrum.assign(prevalence_antenatal=antenatal).merge(
                hiv.drop(columns="prevalence")
            )

    def table(self, name: str) -> pd.DataFrame:
        return of_country(self.reference, name, self.iso3)

    def real(self, correction: str, date: float, /, *tables: pd.DataFrame, **settings: object) -> Real:
        case = Case(correction, date, tables, settings, self.hiv, self.truth)
        return Real(self.iso3, case, case._replace(hiv=self.detailed))

    def cases(self) -> Iterator[Real]:
        if self.has_hiv_series:
            yield from (*self.birth_histories(), *self.children(), *self.parents())

    def birth_histories(self) -> Iterator[Real]:
        """IGME's periods of 1-5 calendar years are joined into three of five, back from the last."""
        table = self.table("real/birth_history_5q0")
        table = table[
            (table["series"] == "Direct (Various periods)") & (table["survey_date"] >= FIRST_SURVEY)
        ]
        for (_, date), rows in table.groupby(["survey", "survey_date"]):
            lengths = (rows["year_to"] - rows["year_from"] + 1).astype(int)
            yearly = rows.loc[rows.index.repeat(lengths)]
            years = (yearly["year_from"] + yearly.groupby(level=0).cumcount()).to_numpy()
            adjusted = yearly["5q0_igme_adjusted"].fillna(yearly["5q0"])
            variance = (yearly["se"] ** 2 * lengths[yearly.index]).to_numpy()
            end = years.max() + 1
            lag, rates, igme = max(round(date - end), 0), [], {}
            for before in (0, 5, 10):
                period, group = (end - before - 5, end - before), f"{lag + before}-{lag + before + 4}"
                value, igme[group] = (
                    -math.expm1(-mean_hazard(years, -np.log1p(-q.to_numpy()), *period))
                    for q in (yearly["5q0"], adjusted)
                )
                rates.append((group, value, math.sqrt(mean_hazard(years, variance, *period) / 5)))
            frame = pd.DataFrame(rates, columns=["group", "value", "se"]).dropna(subset="value")
            yield self.real("birth_history", end + lag, frame, survey_date=end + lag)._replace(igme=igme)

    def registered_histories(self) -> Iterator[Real]:
        """Birth histories with complete registration as their truth."""
        table = self.table("checks/child_against_registration").query(
            "registration == 'complete' and method == 'direct' and group in ('0-4', '5-9', '10-14')"
        )
        for _, rows in table.groupby("survey_id"):
            before = rows["group"].str.partition("-")[0].astype(int)
            date = round((rows["date"] + before).median() + 2.5)
            yearly = [
                (date - first - 1 - year, q)
                for first, q in zip(before, rows["registered_5q0"], strict=True)
                for year in range(5)
            ]
            truth = benchmark(pd.DataFrame(sorted(yearly), columns=["year", "q"]), {("5q0", "both"): "q"})
            rates = rows.rename(columns={"5q0": "value"})[["group", "value", "se"]].reset_index(drop=True)
            case = Case("birth_history", date, (rates,), {"survey_date": date}, self.hiv, truth)
            yield Real(self.iso3, case, case)

    def children(self) -> Iterator[Real]:
        for date, rows in self.table("real/children_ever_born").groupby("date"):
            if date >= FIRST_SURVEY:
                table = CHILDREN.prepare(rows[["age_group", "women", "mean_ceb", "mean_dead"]])
                yield self.real("brass", date, table, date=date)

    def mean_age(self, parent: str, dates: np.ndarray) -> np.ndarray:
        """NaN where the country has no figure."""

        def at(table: pd.DataFrame, column: str) -> np.ndarray:
            known = table.dropna(subset=column)
            return np.interp(dates, known["year"] + 0.5, known[column]) if len(known) else dates * np.nan

        gap = at(self.table("world/parents_age_gap"), "age_gap") if parent == "father" else 0
        return at(self.world, "mean_age_mothers") + gap

    def parents(self) -> Iterator[Real]:
        """The corrections take the mean age at the survey, and rivals that at each group's birth."""
        table = self.table("real/orphanhood")
        table = table[(table["subnational"] == 0) & (table["date"] >= FIRST_SURVEY)]
        for parent, own in table.groupby("parent"):
            surveys = []
            for (date, _), rows in own.groupby(["date", "survey_id"]):
                born = date - 2.5 - rows["age_group"].str.split("-").str[0].to_numpy(float)
                ours, theirs = (
                    rows[["age_group", "proportion_alive", "date"]].assign(
                        mean_age=self.mean_age(parent, dates)
                    )
                    for dates in (np.full(len(rows), date), born)
                )
                if ours["mean_age"].notna().all():
                    surveys.append((date, PARENTS.prepare(ours), theirs))
            for used in uses_of_parents(surveys):
                dates, ours, theirs = zip(*used, strict=True)
                one = self.real(ORPHANHOOD[len(used)], dates[-1], *ours, parent=parent)
                yield one._replace(for_rivals=one.for_rivals._replace(tables=theirs))


ORPHANHOOD = {1: "orphanhood", 2: "orphanhood_cohort"}
"""The correction for each number of surveys."""


def uses_of_parents(surveys: list[tuple]) -> Iterator[tuple[tuple, ...]]:
    """Each survey, which begins with its date and table, and each pair that asked adults."""
    yield from ((one,) for one in surveys)
    of_adults = [one for one in surveys if "30-34" in set(one[1]["age_group"])]
    for first, second in combinations(of_adults, 2):
        if INTERVALS[0] <= second[0] - first[0] <= INTERVALS[1]:
            yield first, second


def real_cases(reference: Path) -> list[Real]:
    countries = sorted({*read(reference, "real/orphanhood")["iso3"], *high_hiv(reference)})
    return [one for iso3 in countries for one in Country(reference, iso3).cases()]


def registered_cases(reference: Path, cases: Sequence[Real]) -> list[Real]:
    """Birth histories beside complete registration, and those of `cases` whose adult benchmark is one."""
    children, parents = (
        read(reference, f"checks/{name}_against_registration").query("registration == 'complete'")
        for name in ("child", "orphanhood")
    )
    countries = [Country(reference, iso3) for iso3 in children["iso3"].unique()]
    surveys = set(zip(parents["iso3"], parents["date"], strict=True))
    return [
        *(one for country in countries if country.has_hiv_series for one in country.registered_histories()),
        *(
            one
            for one in cases
            if one.case.correction == "orphanhood" and (one.source, one.case.date) in surveys
        ),
    ]


def model_cases(reference: Path) -> Iterator[Real]:
    """Error-free proportions with a living mother, against the same model's 45q15."""
    annual = read(reference, "hiv_models/reference_annual")
    for (source, kind), rows in read(reference, "hiv_models/mothers_alive").groupby(["source", "kind"]):
        own = annual[annual["source"] == source]
        # A row's year need not be the calendar year, so both tables are moved to it.
        years = np.arange(math.ceil(own["start"].min()), math.floor(own["start"].max()) + 1)
        names = {
            "prevalence": "prevalence",
            "prevalence_women": "prevalence_female",
            "prevalence_antenatal": "antenatal_prevalence",
            "art_coverage": "art_coverage",
            "q": "q45_15_female",
        }
        # Thembisa gives no PMTCT, so South Africa's published series stands in.
        pmtct = own["start"], own["pmtct_coverage"]
        if pmtct[1].isna().all():
            pmtct = tuple(
                of_country(reference, "world/world", "ZAF")[name] for name in ("year", "pmtct_coverage")
            )
        yearly = pd.DataFrame(
            {"year": years, "pmtct_coverage": np.interp(years, pmtct[0], pmtct[1].fillna(0))}
            | {name: np.interp(years, own["start"], own[column].fillna(0)) for name, column in names.items()}
        )
        truth, hiv = benchmark(yearly, {("45q15", "female"): "q"}), HIV.prepare(yearly.drop(columns="q"))
        surveys = [
            (date, PARENTS.prepare(table.drop(columns=["source", "kind"])))
            for date, table in rows.groupby("date")
        ]
        for used in uses_of_parents(surveys):
            dates, tables = zip(*used, strict=True)
            case = Case(ORPHANHOOD[len(used)], dates[-1], tables, {"parent": "mother"}, hiv, truth)
            yield Real(f"{source}, {kind}", case, case)
