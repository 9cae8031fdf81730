"""Choosing the rows of one sex, parent or block, and adding the sexes up where there is no total."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from estimators.arrays import Mask
from estimators.declaring.names import SEXES, key
from estimators.declaring.rows import source
from estimators.declaring.vocabulary import FACETS, named_in
from estimators.declaring.weights import is_weight
from estimators.errors import InputError, NoSuchFigures
from estimators.reading import limits
from estimators.reading.cells import Cells
from estimators.reading.request import BLOCK, Field, Request, Sheet, notes, written

OF_MOTHERS = ("women", "births_last_year")
"""Counts that belong to the mothers, and so may be the same beside their sons and their daughters."""

_NOT_ADDED = ("age", "months", "months_ago", "lx")  # declared as counts, but not of people
_SEX_CODES = {"1": "male", "2": "female"}  # ISO 5218, which DHS, MICS and IPUMS follow


def told(fields: Iterable[Field], request: Request, where: str) -> dict[str, str]:
    """The sex and the parent that mapped headers name, as `Father alive` does. Refuses a contradiction."""
    found: dict[str, Field] = {}
    named: dict[str, str] = {}
    for field in (field for field in fields if key(field.written) in request.mapped):
        for facet, value in _told_by(field, request).items():
            if request.choices.get(facet, value) != value:
                raise NoSuchFigures(
                    f"{where}: the column {field.written!r} is not for {facet}={request.choices[facet]}; "
                    f"give --set {facet}={value}, or map another column"
                )
            if named.setdefault(facet, value) != value:
                raise InputError(
                    f"{where}: the columns {found[facet].written!r} and {field.written!r} are not for the "
                    f"same {facet}; correct --column"
                )
            found[facet] = field
    return named


def _told_by(field: Field, request: Request) -> dict[str, str]:
    column = field.column
    if column is None:
        return {}
    facet, text = column.tells, field.written
    is_count = column.kind == "count" and column.required and not named_in(column.name, "sex")
    if not facet and is_count and "sex" in (request.keep or ()):
        facet = "sex"
        if "women" in request.declared:  # children born to women are of either sex
            text = " ".join(w for w in text.split() if key(w) not in request.declared or key(w) not in SEXES)
    values = named_in(text, facet) if facet in FACETS else set()
    return {facet: values.pop()} if len(values) == 1 else {}


def meanings(labels: Iterable[Any], facet: str, by_code: bool) -> dict[Any, str]:
    """What each label of a facet's column stands for, if it is known."""
    keys = {label: key(written(label)) for label in labels if label is not None}
    if facet == BLOCK:
        return {label: "both" if SEXES.get(keys[label]) == "both" else label for label in keys}
    known = FACETS[facet]
    if facet == "sex" and "h" in keys.values():  # beside hombre or homem, M is mujer or mulher
        known = known | {"h": "male", "m": "female"}
    if facet == "sex" and by_code and {k for k in keys.values() if k.isdecimal()} <= {"1", "2", "8", "9"}:
        known = known | _SEX_CODES
    return {label: known[keys[label]] for label in keys if keys[label] in known}


def note_codes(sexes: Iterable[Any], header: str, where: str) -> None:
    if any(written(label) in _SEX_CODES for label in sexes):
        notes.warning(f"{where}: {header} was read as 1 for males and 2 for females")


def refuse_unread_facets(sheet: Sheet, rows: Sequence[Sequence[Any]], request: Request) -> None:
    """Refuse to pool the sexes, or the parents, if the first rows name them under an unknown header."""
    if len(sheet.header) > limits.WHOLE_SURVEY:  # which has the sex of the household's head, and so on
        return
    read = {field.place for field in sheet.fields}
    for facet, wanted in request.choices.items():
        if wanted == "both" or any(_gives(field, facet) for field in sheet.fields):
            continue
        for place, header in enumerate(map(written, sheet.header)):
            cells = (written(row[place]) for row in rows if place < len(row) and place not in read)
            labels = [FACETS[facet].get(key(cell)) for cell in cells if cell]
            if labels.count(None) < len(labels) / 2 and set(labels) - {None, "both", wanted}:
                raise InputError(
                    f"{source(sheet.cells)}: the column {header!r} seems to give the {facet}; "
                    f'to choose rows by it, give --column "{facet}={header}", or else remove it'
                )


def _gives(field: Field, facet: str) -> bool:
    """Whether the column says whom a row is for, or the method can tell that from it."""
    column = field.column
    names = (column.name, *column.labels) if column else ()
    return field.facet == facet or facet in names or any(named_in(n, facet) for n in names if n != "women")


def choose(field: Field, cells: Cells, request: Request, where: str) -> tuple[Mask, Mask]:
    """The rows for people who are not wanted, and those that do not say. Labels become the usual ones."""
    facet = field.facet or ""
    wanted, nothing = request.choices.get(facet), np.zeros(len(cells.places), bool)
    labels = [cells.distinct[place] for place in np.unique(cells.places)]
    meaning = meanings(labels, facet, by_code=field.is_group or wanted not in (None, "both"))
    present = list(dict.fromkeys(meaning.values()))
    if facet == "sex":
        note_codes(meaning, field.name, where)
    if not field.is_group or meaning != {label: FACETS.get(facet, {}).get(key(label)) for label in meaning}:
        cells.distinct = [meaning.get(label, label) if facet != BLOCK else label for label in cells.distinct]
        meaning |= {value: value for value in present}
    if wanted is None:
        wanted = None if field.is_group else _unasked(facet, present, where)
    elif wanted not in present:
        _refuse_absent(field, wanted, present, labels, where)
        wanted = None
    if wanted is None or set(map(meaning.get, filter(None, labels))) == {wanted}:
        return nothing, nothing
    others = cells.where(lambda label: meaning.get(label, wanted) != wanted)
    return others, cells.where(lambda label: label not in meaning)


def _unasked(facet: str, present: list[str], where: str) -> str | None:
    """With no word from the user, a total stands for its parts. Parents and blocks cannot be added up."""
    if len(present) < 2:
        return None
    if "both" in present:
        notes.warning(f"{where}: the figures for the total were used; for each {facet}, give --by {facet}")
        return "both"
    if facet == "sex":
        return None
    choice = "--set parent=mother, --set parent=father or " if facet == "parent" else ""
    raise InputError(f"{where}: it has figures for {' and '.join(present[:6])}; give {choice}--by {facet}")


def _refuse_absent(field: Field, wanted: str, present: list[str], labels: list[Any], where: str) -> None:
    shown = [written(label) for label in labels if label is not None]
    if wanted == "both" and len(present) == 1:
        notes.warning(f"{where}: its figures are for {present[0]}s, but are taken as both sexes', as set")
    if not shown or wanted == "both":
        return
    if present:
        raise NoSuchFigures(
            f"{where}: it has no figures for {field.facet}={wanted}, only for {' and '.join(present)}; "
            f"give --set {field.facet}={present[0]}, or correct the file"
        )
    raise InputError(
        f"{where}: the column {field.name} holds {', '.join(shown[:4])}, so the rows for "
        f"{field.facet}={wanted} cannot be told; write {wanted} in them"
    )


def add_sexes(frame: pd.DataFrame, fields: list[Field]) -> pd.DataFrame:
    """Males and females added up, if the table has one row of counts for each. Otherwise it is unchanged."""
    declared = {f.name: f.column for f in fields if f.column and f.name in frame}
    if any(map(is_weight, frame)) or set(frame["sex"].dropna().unique()) != {"male", "female"}:
        return frame
    counts = [
        name
        for name, column in declared.items()
        if (column.kind == "count" and column.name not in _NOT_ADDED) or column.name == "migrants"
    ]
    keys = [name for name in frame if name not in (*counts, "sex")]
    if not counts or frame.duplicated([*keys, "sex"]).any():
        return frame
    group = frame.groupby(keys, sort=False, dropna=False).ngroup() if keys else pd.Series(0, frame.index)
    pairs = [np.flatnonzero(frame["sex"] == sex) for sex in ("male", "female")]
    male, female = (rows[np.argsort(group.to_numpy()[rows])] for rows in pairs)
    if not 2 * len(male) == 2 * len(female) == 2 * group.nunique() == len(frame):
        return frame
    totals = {}
    for name in counts:
        values = np.asarray(declared[name].convert(frame, name))
        is_same = np.array_equal(values[male], values[female], equal_nan=True)
        if declared[name].name == "women" and not is_same:
            return frame
        is_shared = is_same and declared[name].name in OF_MOTHERS
        totals[name] = values[male] if is_shared else values[male] + values[female]
    notes.warning(f"{source(frame)}: males and females were added up; for each sex, give --by sex")
    return frame.take(male).assign(**totals, sex="both")
