"""The steps of an appraisal, from checked tables to results in memory."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators.applying.groups import Labels
from estimators.arrays import Floats
from estimators.declaring.given import Given
from estimators.errors import InputError
from simbench.appraisal.fitting.biases import Biases
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import SERIES, Series, log_hazard, probability
from simbench.appraisal.reading.inputs import Inputs
from simbench.appraisal.reading.jobs import Job, figures_of
from simbench.appraisal.simulating import draws, ensemble
from simbench.appraisal.simulating.ensemble import Design, Effort, Ensemble, Workers
from simbench.appraisal.simulating.smoothing import without_noise
from simbench.appraisal.tables.declaration import Figure
from simbench.scenario.load import with_overrides
from simbench.scenario.model import Scenario

OUTSIDE = 3.0
"""If the data's level is so many of the members' standard deviations from theirs, they are drawn again."""
RECENT_YEARS = 15
LEAST_NON_AIDS = 0.25
"""Moving toward the data leaves at least this share of the scenario's non-AIDS death rates."""


class Region(NamedTuple):
    """The whole country, or one value of the columns of `--by`. Jobs are known by their place."""

    jobs: Sequence[Job]
    figures: Mapping[int, Sequence[Figure]]
    refusals: Mapping[int, str]
    """Why each method that refused its tables did so."""
    corrections: Corrections


class Analysis(NamedTuple):
    inputs: Inputs
    ensemble: Ensemble
    regions: Mapping[Labels, Region]
    own_line: Mapping[Series, pd.Series]
    """The scenario's mortality by year."""
    hiv: pd.DataFrame
    """What the methods were told of the epidemic."""
    was_moved: bool


def analyse(inputs: Inputs, workers: Workers, effort: Effort) -> Analysis:
    design = Design(inputs.plans, inputs.known, effort)
    scenario = ensemble.sized(draws.covering(inputs.scenario, design.fieldwork), effort.size)
    centre = ensemble.centre(scenario, design, workers)
    hiv = inputs.hiv.frame if inputs.hiv else centre["hiv"]
    # The members' methods are told the scenario's epidemic if the user's are, so they are as far wrong.
    told = None if inputs.hiv else hiv
    members = ensemble.simulate(scenario, design, told, workers)
    regions = corrected(inputs, members, hiv)
    departures = _mean_departures(regions)
    was_moved = any(is_outside(members, series, departure) for series, departure in departures.items())
    if was_moved:
        if workers.progress:
            print("The files lie outside these populations, so more are grown around them.", file=sys.stderr)
        shifts = {series: _shift(members, scenario, series, own) for series, own in departures.items()}
        members = ensemble.simulate(
            with_overrides(scenario, draws.moved(scenario, shifts)), design, told, workers
        )
        regions = corrected(inputs, members, hiv)
    truth = centre["truth"].set_index("year")
    own_line = {series: _smoothed(truth[" ".join(series)]) for series in SERIES}
    return Analysis(inputs, members, regions, own_line, hiv, was_moved)


def corrected(inputs: Inputs, members: Ensemble, hiv: pd.DataFrame) -> dict[Labels, Region]:
    biases, outside, regions = Biases(members), Given(hiv), {}
    for labels, jobs in inputs.regions.items():
        found = {number: figures_of(job, outside) for number, job in enumerate(jobs)}
        figures = {number: own for number, own in found.items() if not isinstance(own, InputError)}
        refusals = {number: str(own) for number, own in found.items() if isinstance(own, InputError)}
        regions[labels] = Region(jobs, figures, refusals, Corrections(jobs, figures, biases))
    return regions


def is_outside(members: Ensemble, series: Series, departure: Floats) -> bool:
    levels = members.departures[series][:, -RECENT_YEARS:].mean(axis=1)
    return bool(abs(departure[-RECENT_YEARS:].mean() - levels.mean()) > OUTSIDE * levels.std())


def _mean_departures(regions: Mapping[Labels, Region]) -> dict[Series, Floats]:
    every = [region.corrections.departures for region in regions.values()]
    found = {series: [own[series] for own in every if series in own] for series in SERIES}
    return {series: np.mean(own, axis=0) for series, own in found.items() if own}


def _shift(
    members: Ensemble, scenario: Scenario, series: Series, departure: Floats
) -> Callable[[Floats], Floats]:
    """The change in non-AIDS mortality that would give the trend's level, with AIDS as it is."""
    years = members.years[-RECENT_YEARS:] + 0.5
    total = np.exp(members.centres[series][-RECENT_YEARS:])
    excess = total * (np.exp(departure[-RECENT_YEARS:]) - 1)
    non_aids = np.exp(log_hazard(getattr(scenario.mortality, draws.LEVELS[series]).at(years)))
    factor = max(1 + excess.sum() / non_aids.sum(), min(LEAST_NON_AIDS, 1 + excess.sum() / total.sum()))
    # It is rounded so that saved members still serve after a small correction to a file.
    return lambda dates: np.full(len(dates), round(float(np.log(factor)), 1))


def _smoothed(truth: pd.Series) -> pd.Series:
    path = (
        pd.Series(log_hazard(truth), truth.index).interpolate(limit_direction="both").fillna(-20).to_numpy()
    )
    chance = 1.4826 * np.median(np.abs(np.diff(path, 2))) / np.sqrt(6)
    return pd.Series(probability(without_noise(path, chance)), truth.index)
