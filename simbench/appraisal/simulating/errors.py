"""Each simulated survey's reporting errors: a part that the country's surveys share, and its own."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simbench.appraisal.reading.stated import WHOLE_REGISTER
from simbench.appraisal.tables.declaration import Fieldwork
from simbench.scenario.base import Trend
from simbench.scenario.reporting import Reporting, sizes


def of_surveys(
    around: Reporting, known: Collection[str], surveys: Sequence[str], generator: sizes.Uniform
) -> dict[str, Reporting]:
    """An error that the scenario leaves out is not made, and a size that is `known` is not drawn."""
    country, made, errors = sizes.draw_country(generator), around.enabled_kinds(), {}
    for survey in surveys:
        changes: dict[str, dict[str, Any]] = {}
        for key, value in sizes.draw(generator, around, country, known).items():
            _, kind, name = key.split(".")
            if kind in made:
                changes.setdefault(kind, {})[name] = value
        errors[survey] = _changed(around, changes)
    return errors


class DrawnSizes(NamedTuple):
    """The sizes that were drawn, in standard deviations from their means. Each has a row for each member."""

    by_survey: Mapping[str, pd.DataFrame]
    """With a column for each size that varies."""
    alike: Mapping[str, float]
    """For each size, the correlation between two surveys of one country."""


def drawn_sizes(members: Sequence[Mapping[str, Reporting]]) -> DrawnSizes:
    def drawn(reporting: Reporting, key: str) -> float:
        size = attrgetter(key)(reporting)
        return float(np.mean(size.values if isinstance(size, Trend) else size))

    by_survey = {}
    for survey in members[0]:
        values = pd.DataFrame([{key: drawn(own[survey], key) for key in sizes.SIZES} for own in members])
        values = values.loc[:, values.nunique() > 1]
        by_survey[survey] = (values - values.mean()) / values.std()
    varying = {key: size for key, size in sizes.SIZES.items() if size.country or size.survey}
    return DrawnSizes(by_survey, {k: s.country**2 / (s.country**2 + s.survey**2) for k, s in varying.items()})


def of_table(errors: Mapping[str, Reporting], fieldwork: Fieldwork) -> Reporting:
    """Those of its survey. A table of a stated completeness loses no deaths but those."""
    share = fieldwork.completeness
    if share is None:
        return errors[fieldwork.survey]
    changes = {
        "death_registration": {"enabled": True, "completeness": share, **WHOLE_REGISTER},
        "unreported_deaths": {"enabled": True, "share": 1 - share},
        "household_dissolution": {"enabled": False},
        "reference_period": {"enabled": False},
    }
    return _changed(errors[fieldwork.survey], changes)


def _changed(reporting: Reporting, changes: Mapping[str, Any]) -> Reporting:
    kinds = reporting.model_dump(mode="json")
    return Reporting.model_validate({kind: own | changes.get(kind, {}) for kind, own in kinds.items()})
