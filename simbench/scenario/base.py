"""Building blocks of all settings: frozen sections, and rates that may change over the years."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, StringConstraints


class Settings(BaseModel):
    """A section of a settings file. The docstring under each field is its entry in the manual."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, validate_default=True
    )


@dataclass(frozen=True)
class Trend:
    """A number, or a table of calendar year to value.

    A year's value holds at the middle of that year. Values are joined by straight lines, and stay
    level before the first year and after the last.
    """

    values: tuple[float, ...]
    years: tuple[int, ...] = ()

    def at(self, dates: ArrayLike) -> NDArray[np.float64]:
        """The value at each decimal date."""
        return np.interp(np.asarray(dates, dtype=float), np.add(self.years or (0,), 0.5), self.values)

    def plain(self) -> float | dict[str, float]:
        """The form written in TOML."""
        if not self.years:
            return self.values[0]
        return {str(year): value for year, value in zip(self.years, self.values, strict=True)}


def constant(value: float) -> Trend:
    return Trend((float(value),))


def _number(value: Any, low: float, high: float, where: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{value!r}{where} is not a number; give a number or a table of year = number")
    if not low <= value <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        hint = " (a proportion, not per cent or per 1,000)" if high <= 1 < value else ""
        raise ValueError(f"{value:g}{where} is out of range; give a value {allowed}{hint}")
    return float(value)


def _parse_trend(value: Any, low: float, high: float) -> Trend:
    if isinstance(value, Trend):
        value = value.plain()
    if not isinstance(value, Mapping):
        return constant(_number(value, low, high))
    if not value:
        raise ValueError("the table is empty; give at least one year = number")
    points = {}
    for year, level in value.items():
        if not (str(year).isascii() and str(year).isdigit() and len(str(year)) == 4):
            raise ValueError(f"{year!r} is not a calendar year; write, for example, {{ 1990 = 0.1 }}")
        points[int(year)] = _number(level, low, high, f" in {year}")
    years = tuple(sorted(points))
    return Trend(tuple(points[year] for year in years), years)


def within(low: float, high: float = math.inf) -> PlainValidator:
    """The validator of a trend whose values lie in a range: `Annotated[Trend, within(0, 12), AS_TOML]`."""
    return PlainValidator(partial(_parse_trend, low=low, high=high))


AS_TOML = PlainSerializer(Trend.plain)

Rate = Annotated[Trend, within(0), AS_TOML]
Coverage = Annotated[Trend, within(0, 1), AS_TOML]
Name = Annotated[str, StringConstraints(pattern=r"^[\w-]+$")]
Probability = Annotated[float, Field(ge=0, le=1, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
SignedShare = Annotated[float, Field(ge=-1, le=1, strict=True)]
SignedYears = Annotated[float, Field(ge=-10, le=10, strict=True)]
