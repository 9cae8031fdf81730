"""STIsim, the nearest Python peer, on a century of births, deaths, partnerships, HIV and ART.

The rates are invented. It needs the `peers` extra.
"""

from __future__ import annotations

import time
from typing import Any

import numpy as np
import pandas as pd

AGENTS, YEARS, FIRST_YEAR, TFR = 100_000, 100, 1950, 3.0


def stisim() -> float:
    """Person-years per CPU second at a monthly step, from building the model to its end."""
    _person_years(5_000, 4)  # compiles its Numba functions
    start = time.process_time()
    return _person_years(AGENTS, YEARS) / (time.process_time() - start)


def _person_years(agents: int, years: int) -> float:
    import starsim as ss
    import stisim as sti

    living: list[Any] = []

    def count(sim: Any) -> None:
        """Starsim keeps the unborn as agents of negative age."""
        living.append(np.count_nonzero(sim.people.alive.values & (sim.people.age.values >= 0)))

    pyramid, deaths, births = _rates()
    ss.Sim(
        start=FIRST_YEAR,
        stop=FIRST_YEAR + years,
        dt=ss.years(1 / 12),
        people=ss.People(agents, age_data=pyramid),
        demographics=[ss.Pregnancy(fertility_rate=births), ss.Deaths(death_rate=deaths, rate_units=1)],
        networks=[sti.StructuredSexual(), ss.MaternalNet(), ss.BreastfeedingNet()],
        diseases=sti.HIV(beta_m2f=0.012, init_prev=ss.bernoulli(p=0.05)),
        interventions=[sti.HIVTest(test_prob_data=0.3, start=FIRST_YEAR + years // 2), sti.ART()],
        analyzers=count,
        rand_seed=1,
        verbose=0,
    ).run()
    return sum(living) / 12


def _rates() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A stable age structure, Siler death rates, and births per 1,000 women."""
    age = np.arange(101)
    hazard = 0.003 + 0.12 * np.exp(-1.2 * (age + 0.5)) + 5e-5 * np.exp(0.09 * (age + 0.5))
    fertile = np.arange(15, 51)
    elapsed = np.minimum((fertile - 14.5) / 35, 1)
    shape = elapsed * (1 - elapsed) ** 2
    deaths = {
        "Sex": np.repeat(["Female", "Male"], len(age)),
        "AgeGrpStart": np.tile(age, 2),
        "mx": np.tile(hazard, 2),
    }
    return (
        pd.DataFrame({"age": age, "value": np.exp(-hazard.cumsum() - 0.007 * age)}),
        pd.DataFrame({"Time": FIRST_YEAR, **deaths}),
        pd.DataFrame({"Time": FIRST_YEAR, "AgeGrp": fertile, "ASFR": 1000 * TFR * shape / shape.sum()}),
    )
