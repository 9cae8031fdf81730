"""Decoding text in the encodings that Windows and spreadsheets write."""

from __future__ import annotations

import codecs
import re
import unicodedata
from pathlib import Path

from estimators.errors import InputError
from estimators.reading import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Python's surrogateescape keeps each byte that is not UTF-8 as U+DC80 to U+DCFF.
_AS_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
UNDECODED = re.compile("[\udc80-\udcff]")

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


def detect_encoding(start: bytes) -> str:
    """The encoding that the first bytes of a file show. Without a sign of another, UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, others, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and 0 not in others:
            return encoding
    return "utf-8"


def clean(cell: str) -> str:
    """A cell as it looks: accents composed, spaces single, and bytes that are not UTF-8 as Windows-1252."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell.translate(_AS_WINDOWS_1252)))
    return " ".join(cell.split())


def read_text(path: str | Path) -> str:
    """A settings file as text with plain line ends and spaces, however Notepad saved it."""
    try:
        with open(path, "rb") as file:
            data = file.read(limits.SETTINGS_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    limits.check_bytes(path, len(data), limits.SETTINGS_BYTES)
    try:
        text = data.decode(detect_encoding(data[:512]), "surrogateescape")
    except UnicodeError:
        raise InputError(f"{path}: it is not text, or is cut short; save it again as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text.translate(_AS_WINDOWS_1252)).replace("\xa0", " ")
