"""Cohort survival of parents, corrected for an epidemic that changes and is treated."""

from __future__ import annotations

from typing import Annotated, Literal

import pandas as pd

from estimators.declaring import Estimate, estimator
from estimators.demography.hiv import HIV
from estimators.demography.treatment_estimates import (
    ASSUMPTIONS,
    SOURCE,
    Coefficients,
    Misreporting,
    corrected,
)
from estimators.parents import table as inputs
from estimators.parents.intersurvey import pair_of
from estimators.parents.table import EARLIER, LATER, PARENTS
from estimators.parents.treatment_era import SMALL_EPIDEMIC, cohort_readings


@estimator(
    "orphanhood-cohort-treatment-era",
    tables=(PARENTS, PARENTS, HIV),
    assumptions=(*ASSUMPTIONS, "The same cohorts of respondents answer at both dates, equally well."),
    source=SOURCE,
    examples=(EARLIER, LATER, SMALL_EPIDEMIC),
)
def orphanhood_cohort_treatment_era(
    earlier: pd.DataFrame,
    later: pd.DataFrame,
    hiv: pd.DataFrame,
    *,
    parent: inputs.WhichParent = "mother",
    date1: inputs.EarlierDate = None,
    date2: inputs.LaterDate = None,
    period: Annotated[
        Literal["0-4", "0-9"] | None,
        "Years before the later survey to measure from its years of death, ignoring the earlier table",
    ] = None,
    mean_age: inputs.MeanAge = None,
    age_gap: inputs.AgeGap = None,
    misreporting: Misreporting = "unknown",
    coefficients: Coefficients = None,
) -> list[Estimate]:
    """Cohort survival of parents between two surveys, corrected for a changing epidemic with PMTCT and ART.

        -ln(1 - 45q15) = sum of coefficient x term

    For surveys h = 5 or 10 years apart, y is 20/h times the mean of -ln(S2(x+h)/S1(x)) over the cohorts aged
    5-24, or 15-34, at the first. z is 20/12.5 times -ln S2(10-14), and m is the parents' mean age less 27
    (mothers) or 33 (fathers), plus 2.5 if h = 10. The terms are made of these and of averages of
    `prevalence`, `art_coverage` and `pmtct_coverage`. Other intervals are interpolated as in
    `orphanhood-cohort`.

    `low` and `high` are a 90% interval that allows for `misreporting`, and for sampling error if there are
    counts or a standard error. A note that begins "warning" marks an estimate that should not be trusted.
    [Treatment-era corrections](../treatment-era.md) has the terms and the tests.

    **For mothers it does not clearly beat `orphanhood-cohort` on real surveys**, and by default the note says
    so. For fathers it does, but it is no better than `orphanhood-two-survey`. Few countries have such
    surveys. In South Africa, which has most of them, `misreporting=typical` doubles the fathers' error.
    """
    pair = pair_of(
        earlier,
        later,
        parent=parent,
        date1=date1,
        date2=date2,
        period=period,
        mean_age=mean_age,
        age_gap=age_gap,
    )
    readings = cohort_readings(pair, parent, period is not None)
    return corrected("orphanhood_cohort", readings, hiv, coefficients, misreporting)
