"""Opening a file: its size, its compression, and its format, which its first bytes tell."""

from __future__ import annotations

import codecs
import gzip
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

from estimators.errors import InputError
from estimators.reading import limits
from estimators.reading.delimited import read_delimited
from estimators.reading.request import Request, Sheet
from estimators.reading.typed import read_parquet, read_spss, read_stata
from estimators.reading.workbook import read_workbook

_Reader = Callable[[Path, Request, str], Sheet]

_FORMATS: tuple[tuple[tuple[bytes, ...], str, _Reader], ...] = (
    ((b"PK\x03\x04",), "an Excel workbook", read_workbook),
    ((b"PAR1",), "Parquet", read_parquet),
    ((b"$FL2", b"$FL3"), "an SPSS file", read_spss),
    (
        # Before Stata 13 a file opens with its version, its byte order and a 1.
        (b"<stata_dta>", *(bytes([version, order, 1]) for version in range(104, 116) for order in (1, 2))),
        "a Stata file",
        read_stata,
    ),
)
_GZIP, _OLD_EXCEL = b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


def read_file(path: Path, request: Request) -> Sheet:
    """Load the wanted columns of a file in any of the formats."""
    where = str(path)
    try:
        if request.encoding:
            codecs.lookup(request.encoding)
    except LookupError:
        raise InputError(f"there is no encoding {request.encoding!r}; give one such as cp1251") from None
    try:
        with path.open("rb") as file:
            if path.is_file():
                return _read(path, request, where)
            return _read_copy(file, limits.PIPE_BYTES, request, where)
    except OSError as error:
        raise InputError(f"{where}: cannot be read ({error.strerror or error}); check the path") from None


def _read(path: Path, request: Request, where: str, unpacked: bool = False) -> Sheet:
    size = path.stat().st_size
    limits.check_bytes(where, size, limits.FILE_BYTES)
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(_OLD_EXCEL):
        raise InputError(f"{where}: it is an old .xls workbook, or has a password; save it as plain xlsx")
    name, reader = next(((n, r) for marks, n, r in _FORMATS if start.startswith(marks)), ("", read_delimited))
    try:
        if start.startswith(_GZIP) and not unpacked:
            name = "gzip"
            with gzip.open(path) as packed:
                limit = limits.unpacked_limit(size, limits.FILE_BYTES)
                return _read_copy(packed, limit, request, where, unpacked=True)
        return reader(path, request, where)
    except InputError:
        raise
    except Exception as error:  # each library has exceptions of its own for a damaged file
        if not name:
            raise
        raise InputError(
            f"{where}: it cannot be read as {name} ({error}); save or download it again"
        ) from error


def _read_copy(
    stream: IO[bytes] | gzip.GzipFile, limit: int, request: Request, where: str, unpacked: bool = False
) -> Sheet:
    """Readers go back to the start of a file, which a pipe cannot and gzip does slowly."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "table"
        with copy.open("wb") as file:
            while block := stream.read(limits.MIB):
                limits.check_bytes(where, file.tell() + len(block), limit)
                file.write(block)
        return _read(copy, request, where, unpacked)
