"""The sizes of reporting errors that the user states. They are known, and so are not drawn."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from simbench.scenario.load import with_overrides
from simbench.scenario.model import Scenario

COMPLETENESS = "death_registration.completeness"
WHOLE_REGISTER = {"infants": 1.0, "children": 1.0, "elderly": 1.0, "births": 1.0, "late_births": 0.0}
"""The other settings of a register that holds the same share of deaths at every age, and every birth."""


def stated_errors(scenario: Scenario, overrides: Mapping[str, Any]) -> tuple[Scenario, frozenset[str]]:
    """The scenario as the overrides mean it, and their keys within `[reporting]`.

    To state an error's size is to say that it is made. A complete register is complete for children too.
    """
    paths = (key.split(".") for key in _dotted(overrides))
    known = {".".join(path[1:3]) for path in paths if path[0] == "reporting" and len(path) > 2}
    implied: dict[str, Any] = {f"{key.split('.')[0]}.enabled": True for key in known}
    if COMPLETENESS in known and min(scenario.reporting.death_registration.completeness.values) == 1:
        implied |= {f"death_registration.{name}": value for name, value in WHOLE_REGISTER.items()}
    changes = {f"reporting.{key}": value for key, value in implied.items() if key not in known}
    return with_overrides(scenario, changes), frozenset(known)


def _dotted(overrides: Mapping[Any, Any], within: str = "") -> Iterator[str]:
    for key, value in overrides.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{within}{key}.")
        else:
            yield f"{within}{key}"
