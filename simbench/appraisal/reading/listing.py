"""The files to appraise, each with its settings: from the command line, or from a TOML list of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from estimators.applying.apply import Options
from estimators.declaring.names import key, suggestion
from estimators.errors import InputError
from estimators.reading.missing import read_missing
from simbench.appraisal.tables import TABLES
from simbench.appraisal.tables.declaration import VARIANTS
from simbench.scenario.files import read_toml

READING = (
    "table",
    "kind",
    "women",
    "survey",
    "sheet",
    "columns",
    "decimal",
    "encoding",
    "missing",
    "calendar",
)
"""Settings of a file that are no method's."""
_LAYOUT = 'list each file under [[files]], with path = "children.csv" and its settings'


class Entry(NamedTuple):
    path: Path
    name: str
    """As the user wrote it."""
    own: Mapping[str, Any]
    """Settings of this file alone, which win over its columns."""
    shared: Mapping[str, Any]
    """Settings of every file, for what its columns do not say."""
    by: tuple[str, ...] = ()
    """The columns whose every value is appraised apart."""

    @property
    def given(self) -> dict[str, Any]:
        return {**self.shared, **self.own}

    @property
    def options(self) -> Options:
        given = self.given
        return Options(
            by=self.by,
            columns=given.get("columns", {}),
            sheets=[str(given["sheet"])] if "sheet" in given else (),
            decimal=given.get("decimal"),
            encoding=given.get("encoding"),
            missing=read_missing(given.get("missing")),
        )


def entries(files: Iterable[str | Path], shared: Mapping[str, Any], by: Sequence[str] = ()) -> list[Entry]:
    _check_names(shared, "--set")
    for name in by:
        if key(name) in VARIANTS:
            raise InputError(
                f"--by {name}: an appraisal takes each parent, and each sex of adults, apart, and children "
                "of both sexes together; leave it out"
            )
    found: list[Entry] = []
    for file in map(Path, files):
        found += (
            _listed(file, shared) if file.suffix.lower() == ".toml" else [Entry(file, str(file), {}, shared)]
        )
    if not found:
        raise InputError("there is no file to appraise; give the tables, or a TOML file that lists them")
    for entry in found:
        if not entry.path.is_file():
            raise InputError(f"{entry.path}: there is no such file; check the path")
    # A report is sent to others, so it names a file without its folders unless they tell two files apart.
    folders = {entry.path.name: {e.path for e in found if e.path.name == entry.path.name} for entry in found}
    return [
        entry._replace(
            name=entry.path.name if len(folders[entry.path.name]) == 1 else entry.name, by=tuple(by)
        )
        for entry in found
    ]


def _listed(path: Path, shared: Mapping[str, Any]) -> list[Entry]:
    written = read_toml(path)
    files = written.pop("files", None) or written.pop("file", None)
    if isinstance(files, Mapping):
        files = [{"path": name, **own} if isinstance(own, Mapping) else own for name, own in files.items()]
    if not isinstance(files, list):
        raise InputError(f"{path}: it lists no files; {_LAYOUT}")
    _check_names(written, str(path))
    found = []
    for number, item in enumerate(files, start=1):
        own = dict(item) if isinstance(item, Mapping) else {"path": item}
        name = own.pop("path", None) or own.pop("file", None)
        if not isinstance(name, str):
            raise InputError(f"{path}: file {number} has no path; {_LAYOUT}")
        _check_names(own, f"{path}, {name}")
        found.append(Entry(path.parent / name, name, own, written | dict(shared)))
    return found


def _check_names(settings: Mapping[str, Any], where: str) -> None:
    methods = (
        method
        for kind in TABLES.values()
        for method in (kind.method, *kind.other_methods(1), *kind.other_methods(2))
    )
    known = {*READING, *(name for method in methods for name in method.settings)}
    for name in settings:
        if name == "coefficients":
            raise InputError(
                f"{where}: coefficients cannot be set in an appraisal, as they would be given to several "
                "methods; use `simbench estimate` for one method"
            )
        if name not in known:
            raise InputError(f"{where}: there is no setting {name!r}; {suggestion(name, sorted(known))}")
    if "table" in settings and str(settings["table"]) not in TABLES:
        raise InputError(f"{where}: table is {settings['table']!r}; give one of {', '.join(TABLES)}")
    share = settings.get("completeness", 1)
    if not isinstance(share, int | float) or not 0 < share <= 1:
        raise InputError(
            f"{where}: completeness is {share!r}; give the share of deaths recorded, such as 0.8"
        )
    if settings.get("kind", "census") not in ("census", "sample"):
        raise InputError(f"{where}: kind is {settings['kind']!r}; give census or sample")
    women = settings.get("women", 10)
    if not isinstance(women, int | float) or not 10 <= women < 1e10:
        raise InputError(f"{where}: women is {women!r}; give the number aged 15-49 who were interviewed")
    if not isinstance(settings.get("columns", {}), Mapping):
        raise InputError(f'{where}: columns must be a table, such as columns = {{ dead = "Died" }}')
