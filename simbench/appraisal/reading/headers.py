"""How well a file's header suits each table. Many tables share names such as `age` and `dead`."""

from __future__ import annotations

from typing import NamedTuple

from estimators.declaring.names import key
from estimators.errors import InputError
from estimators.reading.request import NoSuchTable, Request
from estimators.reading.table import load
from simbench.appraisal.notes import collected_notes
from simbench.appraisal.reading.listing import Entry
from simbench.appraisal.tables import TABLES
from simbench.appraisal.tables.declaration import INTERVIEWS, TableKind

_CONTEXT = {"date", "cluster", "weight", "sex"}


class Fit(NamedTuple):
    """How well a header suits a table. The greater is the better."""

    is_of_interviews: bool
    is_telling: bool
    """Whether it has enough columns to tell it from any other table, and is not merely of ages."""
    names: int
    """Two for each column under the table's own name for it, and one for each under another."""


def fits_of_header(entry: Entry) -> tuple[dict[TableKind, Fit], list[InputError]]:
    fits: dict[TableKind, Fit] = {}
    faults, options = [], entry.options
    for kind in TABLES.values():
        if not kind.in_interviews and any(fit.is_of_interviews for fit in fits.values()):
            break  # Such a file is large, and has been found.
        request = Request(
            kind.table,
            by=options.by,
            columns=options.columns,
            sheet=next(iter(options.sheets), None),
            decimal=options.decimal,
            encoding=options.encoding,
        )
        try:
            with collected_notes():
                sheet = load(entry.path, request)
        except NoSuchTable:
            continue
        except InputError as error:
            faults.append(error)
            continue
        named = {
            f.column.name: key(f.written) for f in sheet.fields if f.column and f.column.name not in _CONTEXT
        }
        names = sum(1 + (key(name) == header) for name, header in named.items())
        if not kind.is_outside or len(named) > 1:
            # Any figure by age can be rearranged into a table of two columns, such as one of deaths.
            is_telling = (kind.measures_mortality or kind.is_outside) and len(named) > 2
            fits[kind] = Fit(bool(INTERVIEWS & named.keys()), is_telling, names)
    return fits, faults
