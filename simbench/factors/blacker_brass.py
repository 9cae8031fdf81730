"""Blacker and Brass's (2005) factor from the proportion dead among recent births to infant mortality."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from estimators.errors import InputError
from simbench.factors.comparison import listed
from simbench.factors.grids import Levels, Versioned, combinations
from simbench.factors.regression import Row, coefficient_frame, regress
from simbench.factors.result import Exhibit, Result, Work
from simbench.scenario.base import Probability

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PUBLISHED = 1.092
METHOD = (
    "Each model is the curve l(x) = (1 + alpha x)^-beta. It gives q(1), and the proportion D dead among "
    "births spread evenly over 24 months. The factor is the mean of q(1)/D over the models whose q(1)/q(2) "
    "is in the central range. Blacker and Brass give the ends of their grid of 120 models but not its "
    "spacing, which is taken as logarithmic."
)


class Design(Versioned):
    """Every alpha with every beta."""

    alpha: Levels[Annotated[float, Field(ge=1e-3, le=1e6, strict=True)]] = tuple(
        np.geomspace(0.2, 1000, 12).tolist()
    )
    """How fast mortality falls with age, per year."""
    beta: Levels[Annotated[float, Field(ge=1e-4, lt=1, strict=True)]] = tuple(
        np.geomspace(0.01, 0.8, 10).tolist()
    )
    """The level of mortality."""
    central: tuple[Probability, Probability] = (0.65, 0.85)
    """The range of q(1)/q(2) over which the factor is averaged."""


def models(design: Design) -> pd.DataFrame:
    """q(1), q(1)/q(2) and q(1)/D for each curve, with D = 1 - (integral of l from 0 to 2) / 2."""
    alpha, beta = np.array(combinations(design.alpha, design.beta)).T
    q1, q2 = 1 - (1 + alpha) ** -beta, 1 - (1 + 2 * alpha) ** -beta
    dead = 1 - ((1 + 2 * alpha) ** (1 - beta) - 1) / (2 * alpha * (1 - beta))
    return pd.DataFrame({"alpha": alpha, "beta": beta, "q1": q1, "q1_q2": q1 / q2, "factor": q1 / dead})


def derive(design: Design, work: Work) -> Result:
    every = models(design)
    central = every[every["q1_q2"].between(*design.central)]
    low, high = design.central
    if len(central) < 2:
        raise InputError(f"design: under two models have q(1)/q(2) from {low:g} to {high:g}; widen `central`")
    fit = regress(central["factor"], {"factor": 1})
    row = Row({"months": 24}, {"factor": fit}, {"q1_q2": central["q1_q2"], "q1": central["q1"]})
    finding = (
        f"The mean factor is {fit.coefficients[0]:.4f}, against the published {PUBLISHED}, in the "
        f"{len(central)} of {len(every)} models with q(1)/q(2) from {low:g} to {high:g}. It ranges from "
        f"{central['factor'].min():.3f} to {central['factor'].max():.3f} there."
    )
    exhibits = [
        Exhibit("Method", METHOD),
        Exhibit(
            "Every model", "The line is the published mean.", every, partial(_draw, every, design), "models"
        ),
    ]
    coefficients = pd.DataFrame(listed("blacker_brass", row, fit, np.array([PUBLISHED])))
    return Result({"blacker_brass": coefficient_frame([row])}, coefficients, [finding], exhibits)


def _draw(every: pd.DataFrame, design: Design, figure: Figure) -> None:
    axes = figure.add_subplot()
    axes.plot(every["q1_q2"], every["factor"], ".", color="black")
    axes.hlines(PUBLISHED, *design.central, color="#E69F00")
    axes.set(xlabel="q(1) / q(2)", ylabel="q(1) / D")
