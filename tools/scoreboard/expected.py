"""The figures that a population would report under any sizes of error, worked out from its tallies.

It is quick enough to fit with, and uses the product's own chances of error. The scores do not rest on it:
for them the population is interviewed again.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from simbench.appraisal.measures import log_hazard
from simbench.scenario.reporting import Reporting
from simbench.scenario.reporting.histories import OmittedSiblings
from simbench.surveys import omission, siblings
from simbench.surveys.parents import chance_of_adoption
from simbench.surveys.sibling_dates import FEWEST_ROUNDED_YEARS, rounded
from tools.scoreboard.gaps import Figure
from tools.scoreboard.tallies import AGES_AT_ORPHANING, DEATHS, YEARS, Tally

YEARS_AGO = YEARS[:-1] + 0.5
Counts = Mapping[str, Floats]
"""Tallies of one question, with a row for each figure. A single number is a column."""


def _children(errors: Reporting, counts: Counts, _: Floats) -> Floats:
    omitted = 0.0
    for (name, (neonatal, recent)), daughter in product(DEATHS.items(), (False, True)):
        chance = omission.chance_of_omitted_death(
            errors.omitted_child_deaths, YEARS_AGO, counts["level"], neonatal, daughter
        )
        kept = (1 - chance) * (1 - recent * errors.omitted_recent_deaths.share)
        omitted += _total(counts[name] * (1 - kept)) / 2
    still, moved = errors.stillbirths_counted, errors.birth_transference
    gained = still.share * still.per_neonatal_death * counts["stillbirths"] - omitted
    # Moving the living and the dead alike changes no rate.
    gained += (moved.dead - moved.living) * counts["transferable"]
    # A dead child who is gained or lost is a birth too.
    dead = counts["proportion_dead"]
    return log_hazard(dead * (1 + gained) / (1 + dead * gained)) - log_hazard(dead)


def _total(values: Floats) -> Floats:
    return values.sum(axis=1, keepdims=True)


def _kept(error: OmittedSiblings, counts: Counts) -> Floats:
    of_aids, others = (siblings.chance_of_omitted_death(error, YEARS_AGO, aids) for aids in (True, False))
    return 1 - counts["aids"] * of_aids - (1 - counts["aids"]) * others


def _shortened(deaths: Floats, shortening: ArrayLike) -> Floats:
    """Deaths by stated years ago. Within a true year they are spread evenly."""
    edges = np.broadcast_to(np.minimum(YEARS / (1 - shortening), YEARS[-1] - 1e-9), (len(deaths), len(YEARS)))
    year = edges.astype(int)
    until_its_end, within = (np.take_along_axis(counts, year, 1) for counts in (deaths.cumsum(1), deaths))
    return np.diff(until_its_end - within * (year + 1 - edges))


def _siblings(errors: Reporting, counts: Counts, _: Floats) -> Floats:
    error, dates = errors.omitted_siblings, errors.sibling_death_dates
    inside, (exposure, living) = counts["inside"], np.split(counts["exposure"], [-1], axis=1)
    once_rounded = inside.take(rounded(YEARS_AGO, FEWEST_ROUNDED_YEARS).astype(int), axis=1, mode="clip")
    counted = (1 - dates.heaping) * inside + dates.heaping * once_rounded
    kept = _kept(error, counts)
    deaths = _total(_shortened(counts["deaths"] * kept, dates.shortening) * counted)
    years = _total(exposure * kept) + living * (1 - error.living)
    return np.log(deaths / years) - np.log(_total(counts["deaths"] * inside) / (_total(exposure) + living))


def _siblings_alive(errors: Reporting, counts: Counts, _: Floats) -> Floats:
    error, deaths, living = errors.omitted_siblings, counts["deaths"], counts["living"]
    odds = _total(deaths * _kept(error, counts)) / (living * (1 - error.living))
    return np.log(np.log1p(odds) / np.log1p(_total(deaths) / living))


def _parents(parent: str) -> Callable[[Reporting, Counts, Floats], Floats]:
    def change(errors: Reporting, counts: Counts, _: Floats) -> Floats:
        age, orphans, daughters = counts["age"], counts["orphans"], counts["daughters"]
        chance = chance_of_adoption(errors.adoption, parent, AGES_AT_ORPHANING[:-1] + 0.5, age)
        told = orphans - (counts["adoptable"] * chance).sum(axis=1, keepdims=True)
        omitted = errors.omitted_parent_deaths
        told *= 1 - (age >= omitted.from_age) * (
            daughters * omitted.daughters + (1 - daughters) * omitted.sons
        )
        absent = errors.absent_fathers.reported_dead * counts["absent"]
        false = absent + errors.miscoded_parents.share * (1 - orphans - absent)
        if_dead, if_alive = (
            1 - getattr(errors.parent_status_unknown, f"{parent}_{s}") for s in ("dead", "alive")
        )
        reported = (told * if_dead + false * if_alive) / (orphans * if_dead + (1 - orphans) * if_alive)
        return log_hazard(reported) - log_hazard(orphans)

    return change


def _ages(errors: Reporting, _: Counts, exact: Floats) -> Floats:
    share = errors.age_heaping.share
    return np.log(1 - share + 5 * share / np.exp(exact))


CHANGES = {
    "direct": _children,
    "brass": _children,
    "siblings": _siblings,
    "siblings-alive": _siblings_alive,
    "mother": _parents("mother"),
    "father": _parents("father"),
    "ages": _ages,
}


def resized(errors: Reporting, sizes: Mapping[str, ArrayLike]) -> Reporting:
    """With other sizes, by key. They are not validated, so that one may be a column of sizes."""
    for key, size in sizes.items():
        kind, name = key.split(".")
        errors = errors.model_copy(update={kind: getattr(errors, kind).model_copy(update={name: size})})
    return errors


class Expected:
    """`values` are the figures as given while the tallies were made, and `errors` the usual errors."""

    def __init__(
        self,
        figures: Sequence[Figure],
        values: Floats,
        truths: Floats,
        tallies: Sequence[Tally],
        errors: Reporting,
    ) -> None:
        self.values, self.truths, self._errors, self._questions = values, truths, errors, {}
        for question in CHANGES:
            if places := [place for place, figure in enumerate(figures) if figure.question == question]:
                own = [tallies[place] for place in places]
                counts = {name: np.array([np.atleast_1d(one[name]) for one in own]) for name in own[0]}
                self._questions[question] = np.array(places), counts

    def of(self, questions: Collection[str]) -> Expected:
        """A quicker copy, which leaves the figures of other questions as they were given."""
        part = copy(self)
        part._questions = {name: own for name, own in self._questions.items() if name in questions}
        return part

    def __call__(self, sizes: Mapping[str, ArrayLike]) -> Floats:
        """Each figure, with these sizes in place of the usual. A size is a number, or one for each figure."""
        values = self.values.copy()
        for question, (places, counts) in self._questions.items():
            own = {key: size[places, None] if np.ndim(size) else size for key, size in sizes.items()}
            values[places] += CHANGES[question](resized(self._errors, own), counts, values[places, None])[
                :, 0
            ]
        return values
