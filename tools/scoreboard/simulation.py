"""Grow each country, and ask its people on the dates of its real surveys."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Memory, Parallel, delayed

from estimators.arrays import Floats
from simbench.countries.files import read_source
from simbench.population.grow import grow
from simbench.scenario.load import load_scenario
from simbench.scenario.model import Scenario
from simbench.scenario.reporting import Reporting
from simbench.scenario.surveys import Survey
from simbench.study import versions
from simbench.surveys.interview import Interview
from simbench.truth.period import Truth
from tools.scoreboard import asking, tallies
from tools.scoreboard.children import OWN_FAMILY
from tools.scoreboard.expected import Expected
from tools.scoreboard.gaps import Figure
from tools.scoreboard.tallies import Tally
from tools.validation import SEED, countries

SIZE = 1_000_000
"""Alive at the country's last survey."""
COALE_DEMENY = ("west", "north", "south", "east")


class Simulated(NamedTuple):
    """For each figure."""

    values: Floats
    truths: Floats
    tallies: Sequence[Tally]


def interviewed(
    truth: Truth, figures: Sequence[Figure], errors: Reporting, tallied: bool = False, seed: int = SEED
) -> Simulated:
    """Every resident answers, so the only noise is the population's own."""
    found = {}
    for date, kind in sorted({(one.date, one.kind) for one in figures}):
        interview = Interview(truth.ledger, truth, Survey(kind=kind, date=date), "reported", errors, seed)
        for one, answer in asking.ask(
            interview, [one for one in figures if (one.date, one.kind) == (date, kind)]
        ):
            found[one] = (*answer, tallies.tally(interview, one) if tallied else {})
    values, truths, counts = zip(*(found[one] for one in figures), strict=True)
    return Simulated(np.array(values), np.array(truths), counts)


def _kept(
    code: str, scenario: Scenario, figures: list[Figure], errors: Reporting, tallied: bool
) -> Simulated:
    """`code` is here only so that a result is not reused once the code has changed."""
    print(figures[0].iso3, end=" ", file=sys.stderr, flush=True)
    # Where UN IGME names no family, an analyst would choose the country's own.
    own = scenario.mortality.family if scenario.mortality.family in COALE_DEMENY else "west"
    asked = [one._replace(variant=own) if one.variant == OWN_FAMILY else one for one in figures]
    return interviewed(Truth(grow(scenario, SEED)), asked, errors, tallied)


def _code() -> str:
    own = b"".join(Path(file).read_bytes() for file in (__file__, asking.__file__, tallies.__file__))
    return f"{versions.model()} {sha256(own).hexdigest()}"


class World(NamedTuple):
    """`folder` keeps the scenarios and the answers, so that a run can be stopped and resumed."""

    reference: Path
    folder: Path
    jobs: int

    def calibrated(self, iso3: str) -> Path:
        if not (path := self.folder / f"{iso3}.toml").exists():
            countries.calibrate(iso3, read_source(self.reference / "world" / "world.csv"), self.folder)
        return path

    def ask(
        self,
        figures: Sequence[Figure],
        errors: Mapping[str, Reporting],
        tallied: bool = False,
        scenario_of: Callable[[str], str | Path] | None = None,
    ) -> Simulated:
        """`figures` are in order of country, and `errors` has each country's."""
        kept, calls = Memory(self.folder / "answers", verbose=0).cache(_kept), []
        code = _code()
        for iso3, own in groupby(figures, lambda one: one.iso3):
            own = list(own)
            end = int(np.ceil(max(one.date for one in own)))
            span = {"population.size": SIZE, "population.end": end, "surveys": {}, "hiv.tolerance": 1.0}
            scenario = load_scenario((scenario_of or self.calibrated)(iso3), span)
            calls.append(delayed(kept)(code, scenario, own, errors[iso3], tallied))
        values, truths, counts = zip(*Parallel(self.jobs)(calls), strict=True)
        return Simulated(
            np.concatenate(values), np.concatenate(truths), [one for own in counts for one in own]
        )

    def tallied(
        self,
        figures: Sequence[Figure],
        errors: Reporting,
        scenario_of: Callable[[str], str | Path] | None = None,
    ) -> Expected:
        made = dict.fromkeys((one.iso3 for one in figures), tallies.without_the_tallied(errors))
        return Expected(figures, *self.ask(figures, made, True, scenario_of), errors)
