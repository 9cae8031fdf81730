"""Finding and reading settings files."""

from __future__ import annotations

import difflib
import tomllib
from pathlib import Path
from typing import Any, Literal

from estimators.errors import InputError
from estimators.reading.text import read_text

Shelf = Literal["scenarios", "experiments"]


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
    """Read TOML however an editor saved it."""
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Write key = value, with straight quotes and decimal points"
        ) from None
    if not data:
        raise InputError(f"{path}: it holds no settings; `simbench show NAME` prints a file to start from")
    return data
