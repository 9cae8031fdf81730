"""Tables of sexual contact by age, sex and risk group."""

from __future__ import annotations

from typing import Any

import numpy as np

from simbench.population.records import CONTACT_AGES
from simbench.scenario.hiv import Transmission
from simbench.scenario.rates import OLDEST

AGES = np.arange(OLDEST + 2) + 0.5


def contact_tables(settings: Transmission) -> dict[str, Any]:
    # Contacts begin at 14 for women and 15 for men, and fade out by 75 (assumed).
    groups = np.arange(17.5, 60, 5)
    activity = np.stack(
        [
            np.interp(AGES, [debut, *groups, CONTACT_AGES], [0, *by_age, 0])
            for debut, by_age in ((14, settings.activity_female), (15, settings.activity_male))
        ]
    )
    share, contacts = settings.high_risk_share, settings.high_risk_contacts
    by_risk = np.array([1, contacts]) / (1 - share + share * contacts)
    outside = by_risk[:, None, None] * activity
    by_sex = np.array([[1], [settings.male_to_female]])
    at_random = (1 - settings.assortative) * share * by_risk[1]
    return {
        "high_risk_share": share,
        "high_risk_partner": (at_random, at_random + settings.assortative),
        "activity": outside / outside.max(),
        "outside_contacts": (1 - settings.spouse_share) * by_sex * outside,
        "spouse_contacts": settings.spouse_share * by_sex * np.interp(AGES, [13, 14, 45, 75], [0, 1, 1, 0]),
        "nearness": np.exp(-0.5 * (np.arange(CONTACT_AGES) / settings.age_gap_sd) ** 2) + 1e-9,
    }
