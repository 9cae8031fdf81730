"""Tables of sexual contact by age, sex and risk group."""

from __future__ import annotations

from typing import Any

import numpy as np

from simbench.population.transmission import PARTNER_QUANTILES
from simbench.scenario.hiv import Transmission
from simbench.scenario.rates import OLDEST, Floats

AGES = np.arange(OLDEST + 2) + 0.5
PYRAMID = np.exp(-0.03 * AGES)
"""An assumed age structure, used only to balance men's contacts with women's."""


def contact_tables(settings: Transmission) -> dict[str, Any]:
    # Contacts begin at 14 for women and 15 for men, and fade out by 75 (assumed).
    groups = np.arange(17.5, 60, 5)
    activity = np.stack(
        [
            np.interp(AGES, [debut, *groups, 75], [0, *by_age, 0])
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
        "partner_age": _partner_ages(activity * PYRAMID, settings.age_gap_sd),
    }


def _partner_ages(contacts: Floats, spread: float) -> Floats:
    """Quantiles of an outside partner's age, by one's own sex and age.

    Pairs of ages start from a normal curve in their difference, and are scaled in turn until each sex's
    margin is its own pattern of contacts. The mean age gap follows from those two patterns.
    """
    women, men = contacts / contacts.sum(axis=1, keepdims=True)
    pairs = np.exp(-0.5 * (np.subtract.outer(AGES, AGES) / spread) ** 2) + 1e-12
    by_man = np.ones(len(AGES))
    for _ in range(300):
        by_woman = women / (pairs @ by_man)
        by_man = men / (by_woman @ pairs)
    shares = np.linspace(0, 1, PARTNER_QUANTILES + 1).clip(1e-3, 1 - 1e-3)
    totals = np.cumsum([pairs * by_man, pairs * by_woman], axis=2)
    return np.array([[np.interp(shares * row[-1], row, AGES + 0.5) for row in sex] for sex in totals])
