"""What made a result. Replicates from different versions of the model are never mixed."""

from __future__ import annotations

import platform
from functools import cache
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import estimators
from simbench.population import MODEL_VERSION

PACKAGES = ("mortality-simbench", "numpy", "numba", "scipy", "pandas", "pyarrow", "joblib")
_MAKES_ESTIMATES = ("scenario", "population", "truth", "surveys", "study")


@cache
def model() -> dict[str, int | str]:
    """The model's version, and a digest of the code and coefficients, which tells two checkouts apart."""
    folders = [Path(__file__).parents[1] / name for name in _MAKES_ESTIMATES]
    digest = sha256()
    for folder in (*folders, Path(estimators.__file__).parent):
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.csv")], key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {"model_version": MODEL_VERSION, "code": digest.hexdigest()[:16]}


def packages() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in PACKAGES:
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "not installed"
    return found
