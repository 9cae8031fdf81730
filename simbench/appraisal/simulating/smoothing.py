"""Taking the chance out of small populations' yearly mortality."""

from __future__ import annotations

import numpy as np
import pandas as pd

from estimators.arrays import Floats

STIFFNESS = 25.0
"""Of Whittaker's smoother of a member's yearly departure from the mean. It averages over about six years."""


def smoothed_paths(truths: Floats) -> tuple[Floats, Floats]:
    """The members' mean path, and each one's departure from it, from a row of probabilities for each.

    Hazards are averaged and smoothed before logarithms are taken, since a year may have no deaths.
    """
    has = np.isfinite(truths).sum(axis=1) > 0
    hazards = pd.DataFrame(-np.log1p(-np.clip(truths, 0, 0.999)))
    mean = hazards.mean().fillna(0).to_numpy()
    mean = np.fmax(mean, 1e-3 * mean.mean() + 1e-12)
    ratios = (hazards / mean).fillna(1.0).to_numpy()
    smooth = whittaker(ratios, STIFFNESS)
    departures = np.log(np.fmax(smooth, 0.1 * ratios.mean(axis=1, keepdims=True) + 1e-3))
    chance = np.std((ratios - smooth)[has], axis=0) / np.sqrt(has.sum()) if has.any() else 0 * mean
    return without_noise(np.log(mean), chance), np.where(has[:, None], departures, np.nan)


def without_noise(path: Floats, chance: Floats | float) -> Floats:
    """Smooth a path, but keep what chance cannot explain, such as a crisis.

    A bump is kept by degrees, since a threshold would let chance decide the path where it is just crossed.
    """
    smooth = whittaker(path, 3.0)
    bumps = path - smooth
    return smooth + bumps * np.clip(np.abs(bumps) / (chance + 1e-12) / 3 - 0.5, 0, 1)


def whittaker(rows: Floats, stiffness: float) -> Floats:
    identity = np.eye(rows.shape[-1])
    bends = np.diff(identity, 2, axis=0)
    return np.asarray(np.linalg.solve(identity + stiffness * bends.T @ bends, rows.T).T, dtype=float)
