"""The sizes of South Africa's own errors about parents, which are far from the typical ones."""

from __future__ import annotations

import numpy as np

from simbench.appraisal.measures import log_hazard
from simbench.scenario.reporting import Reporting
from tools.scoreboard import fit
from tools.scoreboard.gaps import Evidence, Figure, Gap, read
from tools.scoreboard.simulation import World

KEYS = ("adoption.share", "absent_fathers.reported_dead", "miscoded_parents.share")


def own_sizes(world: World, typical: Reporting) -> dict[str, float]:
    """Fitted so that the built-in scenario reports as many parents dead as the country's surveys did."""
    real = read(world.reference, "real/orphanhood").query(
        "iso3 == 'ZAF' and subnational == 0 and proportion_alive < 1"
    )
    gaps = []
    for row in real.itertuples():
        figure = Figure("ZAF", str(row.survey_id), row.date, row.parent, row.age_group, row.respondents)
        gaps.append(Gap("ZAF", row.parent, "all", float(log_hazard(1 - row.proportion_alive)), {figure: 1.0}))
    evidence = Evidence(gaps)
    expected = world.tallied(evidence.figures, typical, lambda _: "south-africa")
    # A gap is then the report less the simulated one without these errors, and has the usual scale.
    evidence.table["real"] -= evidence.matrix @ expected.values
    evidence.table["of_biases"], expected.truths = True, expected.values
    return fit.fit(evidence, expected, np.ones(len(gaps), bool), {key: fit.PRIORS[key] for key in KEYS})
