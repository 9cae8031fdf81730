"""Each simulated survey's reporting errors: a part that the country's surveys share, and its own."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from simbench.appraisal.reading.stated import WHOLE_REGISTER
from simbench.appraisal.tables.declaration import Fieldwork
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
