"""What respondents and registers get wrong: a table for each kind of error, `[reporting.KIND]`."""

from __future__ import annotations

from collections.abc import Collection

from simbench.scenario.reporting.ages import AgeErrors
from simbench.scenario.reporting.children import ChildErrors
from simbench.scenario.reporting.deaths import DeathErrors
from simbench.scenario.reporting.histories import HistoryErrors
from simbench.scenario.reporting.parents import ParentErrors

__all__: list[str] = []


class Reporting(DeathErrors, ParentErrors, HistoryErrors, ChildErrors, AgeErrors):
    """Reporting errors. Each kind is off until its `enabled` is true."""

    def enabled_kinds(self) -> tuple[str, ...]:
        """The names of the errors that are switched on."""
        return tuple(kind for kind, error in self if error.enabled)

    def only(self, kinds: Collection[str]) -> Reporting:
        """The same settings, with every error outside `kinds` switched off."""
        return self.model_copy(
            update={
                kind: getattr(self, kind).model_copy(update={"enabled": False})
                for kind in self.enabled_kinds()
                if kind not in kinds
            }
        )
