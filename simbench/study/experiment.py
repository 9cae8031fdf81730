"""The experiment file, as it is written."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator

from simbench.scenario.base import Settings
from simbench.study.figure import Figures


def dotted(table: Any, prefix: str = "") -> Any:
    """Nested tables as dotted keys, so that `a.b = 1` means what `"a.b" = 1` does. A trend stays whole."""
    if not isinstance(table, Mapping):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, Mapping) and not all(str(name).isdigit() for name in value)
        flat |= dotted(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w ,+-]*", name):
        raise ValueError(f"{name!r} cannot be a name; use letters, digits, spaces, - and _")
    return name


def _interval(bounds: list[int | float]) -> list[int | float]:
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise ValueError(f"{bounds} is not a range; write [lowest, highest]")
    return bounds


def _distinct(values: list[Any]) -> list[Any]:
    for position, value in enumerate(values):
        if value in values[:position]:
            raise ValueError(f"{value!r} is listed twice; remove one")
    return values


Name = Annotated[str, AfterValidator(_plain_name)]
Assignments = Annotated[dict[str, Any], BeforeValidator(dotted)]
Levels = Annotated[list[Any], Field(min_length=1), AfterValidator(_distinct)]
Range = Annotated[list[int | float], AfterValidator(_interval)]


class Design(Settings):
    """A Latin hypercube: each range is cut into `points` equal parts, and each part is used once."""

    points: Annotated[int, Field(ge=2, le=10_000, strict=True)]
    """How many combinations to draw."""
    ranges: Annotated[dict[str, Range], BeforeValidator(dotted), Field(min_length=1)]
    """Key to `[lowest, highest]`."""


class MethodEntry(Settings):
    """An estimator to score. Any other key is one of its settings."""

    model_config = ConfigDict(extra="allow")

    method: str | None = None
    """The estimator's name, if it is not the entry's label."""
    surveys: Annotated[list[str], Field(min_length=1)] | None = None
    """The surveys it runs in. By default, all that can fill its tables."""
    questionnaires: list[str] = Field(default_factory=list)
    """Where a table has several sources, the ones to use."""
    tables: dict[str, str] = Field(default_factory=dict)
    """Table name to a file of your own, used in place of the simulated table."""


class Experiment(Settings):
    """What to simulate, how to survey it, and which estimators to score."""

    format_version: Literal[1] = 1
    """The version of this file format."""
    question: str = ""
    """What the experiment asks. It opens the report."""
    scenarios: Annotated[list[str], Field(min_length=1), AfterValidator(_distinct)]
    """Built-in names, or paths from this file's folder."""
    replicates: Annotated[int, Field(ge=1, le=1_000_000, strict=True)] = 16
    """Populations to grow for each cell."""
    seed: Annotated[int, Field(ge=0, strict=True)] = 1
    """The seed from which every other is derived."""
    split_errors: bool = False
    """Also run each kind of reporting error alone, to split the misreporting step."""
    plugins: list[str] = Field(default_factory=list)
    """Python files, or modules, that declare estimators. They are run."""
    set: Assignments = Field(default_factory=dict)
    """Settings for every cell."""
    by_scenario: dict[str, Assignments] = Field(default_factory=dict)
    """Settings for the cells of one scenario."""
    cases: dict[Name, Assignments] = Field(default_factory=dict)
    """Named sets of settings to compare."""
    grid: Annotated[dict[str, Levels], BeforeValidator(dotted)] = Field(default_factory=dict)
    """Key to a list of values. Every combination is run."""
    design: Design | None = None
    """A space-filling design, crossed with the grid."""
    surveys: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    """Surveys, written as in a scenario. They replace the scenario's own."""
    methods: dict[Name, MethodEntry] = Field(default_factory=dict)
    """The estimators to score, by label."""
    all_methods: bool | None = None
    """Score every estimator that applies, besides `methods`. By default, only if there is no `methods`."""
    figure: Figures = ()
    """The figure, or list of figures, that answers the question."""

    @field_validator("scenarios", "plugins", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value
