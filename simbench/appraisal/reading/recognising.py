"""Which tables a file holds, told from its columns, and whom each is about."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from estimators.applying.apply import read_tables
from estimators.applying.groups import Labels, split
from estimators.declaring import Estimator
from estimators.errors import InputError, NoSuchFigures
from estimators.reading.request import NoSuchTable
from simbench.appraisal.notes import collected_notes
from simbench.appraisal.reading.headers import fits_of_header
from simbench.appraisal.reading.listing import Entry
from simbench.appraisal.tables import TABLES
from simbench.appraisal.tables.declaration import INTERVIEWS, VARIANTS, Clues, TableKind, speaks_of


class _FaultyRows(InputError):
    """The file has rows for this parent or sex, but they fail the table's checks."""


class Found(NamedTuple):
    """One table of a file."""

    kind: TableKind
    variant: str
    """The parent or sex that it is about, or empty."""
    regions: Mapping[Labels, pd.DataFrame]
    """Its rows for each value of the columns of `--by`. Without those, they are all under ()."""
    columns: frozenset[str]
    """The declared names of its columns, and the other headers that were read."""
    notes: tuple[str, ...]

    @property
    def first(self) -> pd.DataFrame:
        return next(iter(self.regions.values()))


def recognise(entry: Entry) -> list[Found]:
    """Raises InputError for a file with no table that can be appraised, or with a faulty one."""
    if named := entry.given.get("table"):
        return _read(entry, TABLES[named], is_named=True)
    fits, unreadable = fits_of_header(entry)
    if any(fit.is_of_interviews for fit in fits.values()):
        return _in_interviews(entry, [kind for kind in fits if kind.in_interviews])
    # A fault in the table that fits best must not let a looser layout take its rows for something else.
    for best in sorted(set(fits.values()), reverse=True):
        found, faults = _read_each(entry, [kind for kind in fits if fits[kind] == best])
        if found:
            names = (found[0].kind.name, *found[0].kind.companions(found[0].columns))
            return [table for table in found if table.kind.name in names]
        if faults:
            raise faults[0]
    raise unreadable[0] if unreadable else _unknown(entry)


def _in_interviews(entry: Entry, kinds: list[TableKind]) -> list[Found]:
    found, faults = _read_each(entry, kinds[:1])
    # With a row for each birth, childless women would be missing from any other table.
    if not (found and "b3" in found[0].first):
        others, other_faults = _read_each(entry, kinds[1:])
        found += [table for table in others if table.columns & INTERVIEWS]
        faults += other_faults
    if not found:
        raise faults[0] if faults else _unknown(entry)
    return [
        found[0]._replace(notes=(*found[0].notes, *(f"Not read: {error}" for error in faults))),
        *found[1:],
    ]


def _read_each(entry: Entry, kinds: list[TableKind]) -> tuple[list[Found], list[InputError]]:
    found, faults = [], []
    for kind in kinds:
        try:
            found += _read(entry, kind, is_named=False)
        except NoSuchTable:
            continue
        except InputError as error:
            faults.append(error)
    return found, faults


def _unknown(entry: Entry) -> InputError:
    return InputError(
        f"{entry.path}: its columns are not those of a table that can be appraised ({', '.join(TABLES)}). "
        "To learn which column is missing, give this file alone with --set table=NAME"
    )


def _read(entry: Entry, kind: TableKind, is_named: bool) -> list[Found]:
    if kind.is_outside:
        [frame] = read_tables(kind.method, [entry.path], {}, replace(entry.options, by=()))
        frame = kind.table.prepare(frame)
        return [Found(kind, "", {(): frame}, frozenset(frame), ())]
    tables, faults = _each_variant(entry, kind)
    if not tables:
        if not (is_named or kind.owns_fault(entry.path.stem)):
            return []
        raise faults[0]
    if not (is_named or kind.recognises(_clues(entry, tables[0]))):
        return []
    # One parent's or sex's figures must not vanish in silence for a slip in one of them.
    for fault in faults:
        if isinstance(fault, _FaultyRows):
            raise fault
        if not isinstance(fault, NoSuchFigures):
            tables[0] = tables[0]._replace(notes=(*tables[0].notes, f"Not read: {fault}"))
    if len(tables) == 2 and _say_the_same(tables):
        return [_chosen(entry, kind, tables)]
    return tables


def _each_variant(entry: Entry, kind: TableKind) -> tuple[list[Found], list[InputError]]:
    variants = [entry.own[kind.split]] if kind.split in entry.own else VARIANTS.get(kind.split, [""])
    tables, faults = [], []
    for variant in variants:
        try:
            tables.append(_load(entry, kind, variant))
        except NoSuchTable:
            raise
        except InputError as error:
            faults.append(error)
        if tables and kind.holds_both_sexes(tables[0].columns):
            return [tables[0]._replace(variant="")], []
    return tables, faults


def _load(entry: Entry, kind: TableKind, variant: str) -> Found:
    method, options = kind.method, entry.options
    settings: dict[str, str] = {kind.split: variant} if variant else {}
    with collected_notes() as said:
        [frame] = read_tables(method, [entry.path], settings, options)
        matches = kind.table.match(frame.columns)
        columns = frozenset({*(match.column.name for match in matches), *map(str, frame.columns)})
        if "calendar" in entry.given and "v008" in columns:
            frame = frame.assign(calendar=entry.given["calendar"])
        regions = {labels: rows for labels, [rows] in split([frame], options.by).items()}
        if lack := kind.lacks(columns, variant):
            raise NoSuchFigures(f"{entry.path}: {lack}")
        try:
            for rows in regions.values():
                method.prepare(rows, **settings, **_placeholders(method))
        except (NoSuchTable, NoSuchFigures):
            raise
        except InputError as error:
            raise _FaultyRows(str(error)) from None
    return Found(kind, variant, regions, columns, tuple(said))


def _placeholders(method: Estimator) -> Mapping[str, float]:
    """Dates are checked later, with a message that suits an appraisal."""
    return {name: 2000.0 for name, setting in method.settings.items() if setting.required}


def _clues(entry: Entry, table: Found) -> Clues:
    with collected_notes():
        checked = table.kind.table.prepare(table.first)
    return Clues(entry.path.stem, table.columns, checked, entry.own, entry.given, partial(_read_as, entry))


def _read_as(entry: Entry, name: str) -> Clues | None:
    try:
        tables, _ = _each_variant(entry, TABLES[name])
    except NoSuchTable:
        return None
    return _clues(entry, tables[0]) if tables else None


def _say_the_same(tables: list[Found]) -> bool:
    """Whether the same rows were read for both parents or sexes, so that the file does not say which."""
    if tables[0].columns & INTERVIEWS:
        return False
    first, second = (table.first.drop(columns=[table.kind.split], errors="ignore") for table in tables)
    return first.equals(second)


def _chosen(entry: Entry, kind: TableKind, tables: list[Found]) -> Found:
    hinted = [table for table in tables if speaks_of(table.variant, entry.path.stem)]
    shared = [table for table in tables if table.variant == entry.shared.get(kind.split)]
    if len(hinted) == 1 and (not shared or shared[0] is hinted[0]):
        return hinted[0]._replace(
            notes=(*hinted[0].notes, f"Its name says {kind.split}={hinted[0].variant}.")
        )
    if shared and not hinted:
        return shared[0]
    raise InputError(
        f"{entry.path}: it is not clear which {kind.split} this table of {kind.title} is for; add a "
        f"column {kind.split} ({' or '.join(VARIANTS[kind.split])}), give --set "
        f"{kind.split}=VALUE, or list the files in a TOML file with their settings"
    )
