"""The tables that do not measure mortality."""

from __future__ import annotations

from functools import cached_property

from estimators.declaring import Estimator
from simbench.appraisal.tables.declaration import TableKind


class AgesBySex(TableKind):
    name, title, topic, lead = "ages-by-sex", "ages by sex", "ages", "sex-ratios"
    measures_mortality = False


class Ages(TableKind):
    name, title, topic, lead = "ages", "ages", "ages", "age-ratios"
    measures_mortality = False


class Epidemic(TableKind):
    """It is given to the methods that correct for HIV, in place of the scenario's figures."""

    name, title, topic, lead = "hiv", "HIV by year", "HIV", ""
    measures_mortality = False
    is_outside = True

    @cached_property
    def method(self) -> Estimator:
        return Estimator(self.name, lambda table: [], (self.table,))

    def other_methods(self, rounds: int = 1, variant: str = "") -> list[Estimator]:
        return []
