"""CSV and TSV."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

from estimators.errors import InputError
from estimators.reading import limits
from estimators.reading.grid import Header, Row, collect, find_header
from estimators.reading.request import Request, Sheet
from estimators.reading.text import detect_encoding

_DELIMITERS = ",;\t|"


def read_delimited(path: Path, request: Request, where: str) -> Sheet:
    """Read with the separator under which some row names the table's columns."""
    with path.open("rb") as binary:
        start = binary.read(512)
    encoding = request.encoding or detect_encoding(start)
    if encoding == "utf-8" and sum(byte < 9 or 13 < byte < 26 for byte in start) > len(start) / 25:
        raise InputError(f"{where}: it is not a table; give CSV, TSV, xlsx, .dta, .sav or Parquet")
    try:
        with path.open(encoding=encoding, errors="surrogateescape", newline="") as file:
            delimiter, header = _find_delimiter(file, request, where)
            rows = islice(_rows(file, delimiter, where), header.place + 1, None)
            return collect(rows, header, request, where, delimiter)
    except UnicodeError:
        raise InputError(f"{where}: it is not {encoding} text, or is cut short; save it as UTF-8") from None


def _find_delimiter(file: IO[str], request: Request, where: str) -> tuple[str, Header]:
    tried = []
    for delimiter in _DELIMITERS:
        header = find_header(list(islice(_rows(file, delimiter, where), limits.HEADER_ROWS)), request)
        if header.fills_table:
            return delimiter, header
        tried.append((delimiter, header))
    return max(tried, key=lambda pair: pair[1].rank)


def _rows(file: IO[str], delimiter: str, where: str) -> Iterator[Row]:
    """Each record from the start of the file, with the line that it begins on."""
    file.seek(0)
    reader = csv.reader(_lines(file, where), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # An open quote swallows the rows after it. A label with a line break holds no whole row.
            if reader.line_num > number and any(_holds_rows(cell, delimiter) for cell in cells):
                raise csv.Error
            if cells:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{where}, row {number}: a quotation mark is never closed, or a cell is far too long; correct it"
        ) from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    return any(
        delimiter in line and sum(map(str.isdigit, line)) > len(line) / 3 for line in cell.splitlines()[1:]
    )


def _lines(file: IO[str], where: str) -> Iterator[str]:
    """The lines of the file, with the comments that open it made empty."""
    opening = True
    while line := file.readline(limits.LINE_CHARACTERS + 1):
        if len(line) > limits.LINE_CHARACTERS:
            limits.check_bytes(f"{where}, one line", len(line), limits.LINE_CHARACTERS)
        opening = opening and (line.startswith("# ") or line.strip() in ("", "#"))
        yield "\n" if opening else line
