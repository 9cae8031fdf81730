"""One survey of one population, seen at one of the four stages."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import Mask
from estimators.errors import InputError
from simbench.population.ledger import SEXES, Dates, Ledger, Rows
from simbench.scenario.reporting import Reporting
from simbench.scenario.surveys import Survey
from simbench.surveys import ages, blocks, draws, enumeration, sampling
from simbench.surveys.roster import Respondents, Roster
from simbench.surveys.sharing import DATE_ALONE, View, Work, is_bulky, remembered
from simbench.surveys.stages import AGE_MATCHED, STAGES
from simbench.truth.period import Truth

RESPONDENT_ERRORS = (*ages.KINDS, *enumeration.KINDS)
"""The errors that act through `Interview.respondents`."""
ONLY_IN = {"census_undercount": "census", "omitted_recent_deaths": "sample"}
"""The errors that only one kind of survey makes."""
OLDEST_ASKED = 120
"""At the `complete` stage the dead answer too, up to the age they would have been."""


@dataclass(frozen=True, eq=False)
class Interview:
    """What a questionnaire is given. Interviews made from one another share their work.

    Until it is sampled, a sample survey is a census with a sample's errors, so answers must depend on
    `is_sample` and `errors`, never on `survey.kind`.
    """

    ledger: Ledger
    truth: Truth
    survey: Survey
    stage: str
    reporting: Reporting
    seed: int | np.random.SeedSequence
    memory: dict[Work, Any] = field(default_factory=dict, repr=False)
    """The results of functions that are `remembered`."""

    def __post_init__(self) -> None:
        if self.stage not in (AGE_MATCHED, *STAGES):
            raise ValueError(f"{self.stage!r} is not a stage; use one of {', '.join(STAGES)}")
        if not self.ledger.start < self.date <= self.ledger.end:
            raise InputError(
                f"a survey round in {self.date:g} is outside the simulation, {self.ledger.start:g} to "
                f"{self.ledger.end:g}; change the survey's `date` or `interval`"
            )

    @property
    def date(self) -> float:
        return self.survey.date

    @cached_property
    def errors(self) -> Reporting:
        """The errors made: none at `complete` and `survivors`, and only those of this kind of survey."""
        return self.reporting.only(self._kinds_made)

    @property
    def is_sample(self) -> bool:
        """Whether only some clusters answer."""
        return self.stage == "sampled" and self.survey.kind == "sample"

    @property
    def clusters(self) -> int:
        """How many clusters there are. One may be empty."""
        return len(self._sample.weight) if self.is_sample else sampling.RANDOM_GROUPS

    @property
    def expansion(self) -> float:
        """What turns weighted counts into totals for the population."""
        return self._sample.expansion if self.is_sample else 1.0

    @property
    def note(self) -> str:
        """A warning for the user if the population is too small for the sample, else empty."""
        return self._sample.note if self.is_sample else ""

    @property
    @remembered(DATE_ALONE)
    def resident(self) -> Mask:
        """For each row of the ledger, whether they are alive and in the country. Do not alter it."""
        return self.ledger.resident(self.date)

    @property
    @remembered(())
    def present(self) -> Mask:
        """The same, but at `complete` the dead and the emigrated are present too."""
        return self.ledger.arrived(self.date) if self._asks_the_dead else self.resident

    @property
    @remembered(DATE_ALONE)
    def dead(self) -> Mask:
        """For each row born by the survey, whether they have died. Do not alter it."""
        return self.ledger.death[: self._born] <= self.date

    def at(self, stage: str, reporting: Reporting | None = None) -> Interview:
        """The same survey at another stage, and perhaps with other errors."""
        return replace(self, stage=stage, reporting=self.reporting if reporting is None else reporting)

    def of(self, survey: Survey) -> Interview:
        """Another survey of the population. With the same date and interval, it shares unsampled work."""
        return replace(self, survey=survey)

    def everyone(self) -> Interview:
        """The same stage without sampling."""
        return self.at("reported") if self.stage == "sampled" else self

    def earlier(self, years: float | None = None) -> Interview:
        """A round of the same design and stage, `years` before (by default the survey's `interval`)."""
        date = self.date - (self.survey.interval if years is None else years)
        return self.of(self.survey.model_copy(update={"date": date}))

    def uniform(self, kind: str, rows: Rows) -> NDArray[np.float64]:
        """A draw in [0, 1) for each row, fixed by the seed, the date, `kind` and the row."""
        return draws.uniform(self.stream(kind), rows)

    def stream(self, kind: str) -> np.uint64:
        """The key from which `draws.draw` gives the same numbers, one at a time."""
        return draws.stream(self.seed, f"{self.date:.6f}/{kind}")

    @remembered(RESPONDENT_ERRORS)
    def roster(self) -> Roster:
        """All who are listed at this stage, by row of the ledger. Do not alter it."""
        times = self.eligible().view(np.uint8)
        if self.makes(enumeration.KINDS):
            times = times.copy()
            for rows in blocks.rows_where(self.eligible()):
                times[rows] = enumeration.times_counted(
                    self.errors, self.ledger, self.date, rows, self.uniform
                )
        if self.is_sample:
            return Roster(times, self._stated_ages(), self._sample.cluster, self._sample.weight)
        return Roster(times, self._stated_ages(), self._random_groups(), None)

    @remembered(())
    def eligible(self) -> Mask:
        """For each row born by the survey, whether an enumeration without error would list them."""
        eligible = self.present[: self._born].copy()
        eligible[: self.ledger.born_between(self.date - OLDEST_ASKED, self.date).start] = False
        return eligible & (self._sample.cluster >= 0) if self.is_sample else eligible

    @remembered(DATE_ALONE)
    def true_ages(self) -> NDArray[np.int16]:
        """For each row born by the survey, the completed years since birth."""
        age = np.empty(self._born, np.int16)
        return np.subtract(self.date, self.ledger.birth[: self._born], out=age, casting="unsafe")

    def answering(self, low: float = 0, high: float = math.inf, sex: int | str | None = None) -> Mask:
        """For each row born by the survey, whether they answer at this stage, with low <= stated age < high.

        Nobody answers who had not lived in the country by the survey.
        """
        code = SEXES.index(sex) if sex in SEXES else None if sex == "both" else sex
        roster = self.roster()
        wanted = roster.times > 0
        if low > 0:
            wanted &= roster.age >= low
        if high < math.inf:
            wanted &= roster.age < high
        if code is not None:
            wanted &= self.ledger.sex[: self._born] == code
        return wanted

    def respondents(
        self, low: float = 0, high: float = math.inf, sex: int | str | None = None
    ) -> Respondents:
        """Those who are `answering`."""
        people = self.roster().people(np.flatnonzero(self.answering(low, high, sex)))
        for column in people:
            column.flags.writeable = False
        return people

    def respondents_in_blocks(
        self, low: float = 0, high: float = math.inf, sex: int | str | None = None
    ) -> Iterator[Respondents]:
        """The same people some thousands at a time, which is quicker and takes less memory.

        A sample comes whole, so that the rounding in sums of its weights does not depend on the blocks.
        """
        if self.is_sample:
            return iter([self.respondents(low, high, sex)])
        return map(self.roster().people, blocks.rows_where(self.answering(low, high, sex)))

    def sampled(self, rows: Rows) -> tuple[Rows, NDArray[np.float64], NDArray[np.int64]]:
        """Those of `rows`, living or dead, whose cluster was drawn; with their weights and clusters."""
        if not self.is_sample:
            return rows, np.ones(len(rows)), self._random_groups()[rows].astype(np.int64)
        rows = rows[self._sample.cluster[rows] >= 0]
        cluster = self._sample.cluster[rows].astype(np.int64)
        return rows, self._sample.weight[cluster], cluster

    def reported_age(
        self, rows: Rows, exact: Dates | None = None, *, dead: bool = False
    ) -> NDArray[np.int64]:
        """Completed years as stated, for people whose exact ages are `exact` (by default, at the survey)."""
        if exact is None:
            exact = self.date - self.ledger.birth[rows]
        return ages.stated_age(self.errors, self.ledger, self.date, rows, exact, self.uniform, dead)

    def age_at_death(self, rows: Rows) -> NDArray[np.int64]:
        """Completed years at death as stated, for people who have died."""
        return self.reported_age(rows, self.ledger.death[rows] - self.ledger.birth[rows], dead=True)

    def dated_by_calendar(self, rows: Rows) -> Mask:
        """Whose age is from the event calendar. Its dates are `date` less `errors.event_calendar.events`."""
        return ages.dated_by_calendar(self.errors.event_calendar, self.ledger, self.date, rows, self.uniform)

    def makes(self, kinds: tuple[str, ...]) -> bool:
        """Whether any of these kinds of error is made."""
        return any(kind in kinds for kind in self._kinds_made)

    def view(self, errors: tuple[str, ...] | None) -> View | None:
        """What tells this interview from others of its date, for work that depends on `errors`."""
        if errors is DATE_ALONE:
            return None
        made = tuple((kind, getattr(self.reporting, kind)) for kind in self._kinds_made if kind in errors)
        return View(self.stage if self._asks_the_dead else "survivors", self._design, made)

    def keep_for(self, later: Sequence[Interview]) -> None:
        """Let go of the bulky work that neither `later` nor their earlier rounds would share."""
        for work, result in list(self.memory.items()):
            if is_bulky(result) and not any(map(work.serves, later)):
                del self.memory[work]

    def forget(self) -> None:
        """Let go of all the work shared so far. It is done again if it is needed."""
        self.memory.clear()

    @property
    def _asks_the_dead(self) -> bool:
        return self.stage in (AGE_MATCHED, "complete")

    @cached_property
    def _kinds_made(self) -> tuple[str, ...]:
        kinds = self.reporting.enabled_kinds() if self.stage in ("reported", "sampled") else ()
        return tuple(kind for kind in kinds if ONLY_IN.get(kind, self.survey.kind) == self.survey.kind)

    @cached_property
    def _design(self) -> Survey | float:
        """The survey's settings that matter, less its date, so that all its rounds have one design."""
        return self.survey.model_copy(update={"date": 0.0}) if self.is_sample else self.survey.interval

    @cached_property
    def _born(self) -> int:
        """How many rows of the ledger were born by the survey."""
        return self.ledger.born_between(-math.inf, self.date).stop

    @remembered(DATE_ALONE)
    def _random_groups(self) -> NDArray[np.int16]:
        return sampling.random_groups(self.ledger, self.date)

    @property
    @remembered(())
    def _sample(self) -> sampling.Sample:
        return sampling.draw_sample(self.ledger, self.survey, self.uniform)

    @remembered(ages.KINDS)
    def _stated_ages(self) -> NDArray[np.int16]:
        if not self.makes(ages.KINDS):
            return self.true_ages()
        stated = self.true_ages().copy()
        for rows in blocks.rows_where(self.eligible()):
            stated[rows] = self.reported_age(rows)
        return stated
