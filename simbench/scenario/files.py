"""Finding and reading settings files."""

from __future__ import annotations

import codecs
import difflib
import tomllib
from pathlib import Path
from typing import Any, Literal

from estimators.errors import InputError

Shelf = Literal["scenarios", "experiments"]
LARGEST_FILE = 1_000_000


def builtin(shelf: Shelf) -> dict[str, Path]:
    """The built-in scenarios or experiments, by name."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "_builtin" / shelf
    folder = shipped if shipped.is_dir() else package.parent / shelf  # the latter in a source checkout
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def locate(shelf: Shelf, name: str | Path, beside: Path | None = None) -> Path:
    """The file for a built-in name, or for a path, which is relative to the folder `beside`."""
    known = builtin(shelf)
    if isinstance(name, str) and name in known:
        return known[name]
    path = (beside or Path()) / name
    if path.is_file():
        return path
    close = difflib.get_close_matches(str(name), known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the built-in ones are {', '.join(known)}"
    raise InputError(f"{str(name)!r} is neither a file nor a built-in {shelf.removesuffix('s')}; {hint}")


def read_toml(path: str | Path) -> dict[str, Any]:
    """Read TOML as any editor saves it: UTF-8 or UTF-16, with or without a mark, or Windows-1252."""
    try:
        with open(path, "rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path}: larger than the 1 MB limit on settings files; is it the right file?")
    try:
        text = _decode(raw).replace("\r\n", "\n").replace("\r", "\n")
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Write key = value, with straight quotes and decimal points"
        ) from None


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    if 0 in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252")
