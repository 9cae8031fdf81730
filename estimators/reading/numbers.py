"""Numbers written with a decimal point or a decimal comma, with or without thousands separators."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN_SIGNS = str.maketrans("−’．，０１２３４５６７８９", "-'.,0123456789")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = [rf"[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+" for mark in (thousands, " ", "'")]
    lakhs = [r"[1-9]\d?(?:,\d\d)+,\d{3}"] if thousands == "," else []
    whole = "|".join([r"\d*", *grouped, *lakhs])
    return re.compile(rf"([-+]?)(?=\D?\d)({whole})(?:{re.escape(decimal)}(\d*))?([eE][-+]?\d+)?", re.ASCII)


_PATTERNS = (_pattern(".", ","), _pattern(",", "."))


class Readings(NamedTuple):
    """What a cell means if decimals follow a point, and if they follow a comma. None where it cannot."""

    point: float | None
    comma: float | None

    @property
    def is_ambiguous(self) -> bool:
        return None not in self and self.point != self.comma

    @property
    def only(self) -> float | None:
        """The value of a cell that is not ambiguous."""
        return self.comma if self.point is None else self.point


def readings(text: str, per_cent: bool = False) -> Readings:
    """Both readings of a cell. With `per_cent`, `12.5%` is 0.125."""
    if text.isdecimal():
        return Readings(float(text), float(text))
    text, shift = text.translate(_PLAIN_SIGNS), ""
    if per_cent and text.endswith("%") and "e" not in text.lower():
        text, shift = text[:-1].rstrip(), "e-2"
    values = []
    for pattern in _PATTERNS:
        match = pattern.fullmatch(text)
        if match:
            sign, whole, fraction, exponent = match.groups("")
            digits = "".join(filter(str.isdigit, whole))
        values.append(float(f"{sign}0{digits}.{fraction}{exponent}{shift}") if match else None)
    return Readings(*values)


def marks_shown(cells: Iterable[Readings]) -> set[str]:
    """The decimal marks that some cell leaves no doubt of: `point`, `comma`, both or neither."""
    return {
        "comma" if point is None else "point" for point, comma in cells if (point is None) != (comma is None)
    }


def usual_mark(text: str, kind: str, delimiter: str) -> str | None:
    """The decimal mark to assume for `1,234` or `1.234` when no cell of the file shows it. None: ask."""
    written, other = ("comma", "point") if "," in text else ("point", "comma")
    if kind in ("proportion", "age"):
        return written
    if kind == "date":
        return other
    if delimiter == ";":
        return None
    if kind in ("count", "code"):
        return "point" if written == "comma" or delimiter == "," else None
    return "point" if written == "point" else None
