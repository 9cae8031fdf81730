"""Each table of the user's files, with its settings and its lead method's estimates."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from estimators.applying.sense import check_sense
from estimators.declaring import Estimator
from estimators.declaring.dates import decimal_year
from estimators.declaring.given import Given, only_value
from estimators.declaring.names import key
from estimators.errors import InputError
from simbench.appraisal.figures import lead_figures
from simbench.appraisal.notes import collected_notes
from simbench.appraisal.reading.listing import READING, Entry
from simbench.appraisal.reading.recognising import Found
from simbench.appraisal.tables.declaration import Fieldwork, Figure, Settings, TableKind, When
from simbench.scenario.model import Scenario

DATES = ("date", "date1", "date2", "survey_date")
SAME_DATE = 0.05
"""Years. A date that is typed is not said to disagree with a file's if it is this near."""


@dataclass(frozen=True, eq=False)
class Source:
    path: Path
    file: str
    kind: TableKind
    fieldwork: Fieldwork
    frame: pd.DataFrame
    settings: Settings
    """For whichever methods take them."""
    assumed: Settings
    """Those of the settings that were taken from the scenario."""
    women: float | None
    """The size of the sample, if the user gave it."""
    survey_name: str
    """The user's name for its survey, or empty."""
    notes: tuple[str, ...]
    figures: tuple[Figure, ...] = ()
    """The lead method's estimates, and the answers."""
    in_trend: frozenset[tuple[str, str, str]] = frozenset()
    """The names of the figures that the trend should fit."""

    @property
    def is_registered(self) -> bool:
        return self.kind.is_registered(self.fieldwork.questionnaire)

    @property
    def title(self) -> str:
        title, variant = self.kind.title, self.fieldwork.variant
        if self.kind.split == "parent":
            return f"{variant}s alive"
        return f"{title}, {variant}" if variant else title

    def settings_for(self, method: Estimator) -> dict[str, Any]:
        """A name such as `variant` has other choices in other methods. The lead refuses a wrong one."""
        return {
            name: value
            for name, value in self.settings.items()
            if (setting := method.settings.get(name))
            and (method is self.kind.method or not setting.choices or value in setting.choices)
        }


def source_of(entry: Entry, found: Found, frame: pd.DataFrame, scenario: Scenario) -> Source:
    """One region's rows of a table. A file's own settings win over its columns, and those over `--set`."""
    kind = found.kind
    in_columns = _in_columns(entry, found, frame)
    is_dated = found.columns & {"v008", "end"}
    stated = (
        (found.columns - {"date"} - _empty(frame)) | in_columns.keys() | ({"date"} if is_dated else set())
    )
    given = {name: value for name, value in entry.shared.items() if name not in stated} | dict(entry.own)
    settings = {name: value for name, value in given.items() if name not in (*READING, kind.split)}
    settings = {name: in_columns[name] for name in DATES if name in in_columns} | settings
    settings |= {name: _date(entry, name, settings[name]) for name in DATES if name in settings}
    if found.variant:
        settings[kind.split] = found.variant
    with collected_notes():
        checked = kind.table.prepare(frame)
    when = _when(entry, kind, checked, settings)
    if kind.date_setting:
        settings[kind.date_setting] = when.date
    is_sample = (
        kind.always_a_sample or "women" in given or found.columns & {"cluster", "v021", "v005", "v001"}
    )
    fieldwork = Fieldwork(
        kind.name,
        kind.questionnaire(found.columns),
        found.variant,
        round(when.date, 2),
        given.get("kind", "sample" if is_sample else "census"),
        round(when.interval, 2),
        kind.periods(checked),
        _completeness(entry, kind, (in_columns | settings).get("completeness")),
    )
    assumed = kind.assumed(stated | settings.keys(), found.variant, scenario, when.date)
    used = in_columns | settings | ({"date": when.date} if when.setting == "date" else {})
    notes = (
        *found.notes,
        *([when.note] if "date" in entry.given and when.note else []),
        *_disagreements(entry, in_columns, used),
        *(
            f"Its own column {name} is used, but the setting for all files gives {typed}."
            for name, typed in entry.shared.items()
            if name in stated and name not in (*used, *READING, *DATES)
        ),
        *(
            f"It gives no {name}, so {value:.1f} was taken from the scenario."
            for name, value in assumed.items()
        ),
    )
    settings = {**kind.defaults(found.variant), **assumed, **settings}
    survey = str(given.get("survey", ""))
    return Source(
        entry.path, entry.name, kind, fieldwork, frame, settings, assumed, given.get("women"), survey, notes
    )


def estimated(source: Source) -> Source:
    """With its lead method's figures. Raises InputError for a table that the method refuses."""
    method, settings = source.kind.method, source.settings_for(source.kind.method)
    try:
        with collected_notes() as notes, np.errstate(all="ignore"):
            check_sense(method, [source.frame], settings, ())
            figures = lead_figures(source.kind, Given(source.frame), settings)
    except InputError as error:
        is_named = str(source.frame.index.name) in str(error) or source.file in str(error)
        raise (error if is_named else InputError(f"{source.file}: {error}")) from None
    distinct = {figure.name: figure for figure in reversed(figures)}
    return replace(source, figures=tuple(reversed(distinct.values())), notes=(*source.notes, *notes))


def _in_columns(entry: Entry, found: Found, frame: pd.DataFrame) -> dict[str, Any]:
    """The settings that the table gives for itself."""
    names = {key(name): name for name in (*DATES, "completeness", *entry.given) if name not in READING}
    values = {names[key(header)]: only_value(frame[header]) for header in frame if key(header) in names}
    is_unclear = values.get("completeness", 1) is None and "completeness" not in _empty(frame)
    if found.kind.counts_deaths and is_unclear and "completeness" not in entry.own:
        raise InputError(
            f"{entry.path}: the column completeness does not hold one value, and an appraisal takes one for "
            "a table; give each completeness a table of its own, or put their mean in every row"
        )
    if found.kind.split and not (found.variant and found.kind.split in entry.own):
        values[found.kind.split] = found.variant or "both"
    if "end" in found.columns:
        values.pop("date", None)  # It dates the periods, and not the survey.
    return {name: value for name, value in values.items() if value is not None}


def _empty(frame: pd.DataFrame) -> set[str]:
    return {key(header) for header, cells in frame.items() if (cells.isna() | (cells == "")).all()}


def _disagreements(entry: Entry, in_columns: Settings, used: Settings) -> Iterator[str]:
    """Both values, wherever what the user typed and what the file holds differ."""
    for name, typed in entry.given.items():
        if name not in used or name in READING:
            continue
        where = "the list of files" if name in entry.own else "the setting for all files"
        if _differ(entry, name, typed, used[name]):
            yield (
                f"Its own {name} is {_shown(entry, name, used[name])}, which is used, but {where} gives "
                f"{_shown(entry, name, typed)}."
            )
        elif name in in_columns and _differ(entry, name, typed, in_columns[name]):
            yield (
                f"Its own {name} is {_shown(entry, name, in_columns[name])}, but {where} gives "
                f"{_shown(entry, name, typed)}, which is used."
            )


def _differ(entry: Entry, name: str, first: Any, second: Any) -> bool:
    if name in DATES:
        return abs(_date(entry, name, first) - _date(entry, name, second)) > SAME_DATE
    return key(_shown(entry, name, first)) != key(_shown(entry, name, second))


def _shown(entry: Entry, name: str, value: Any) -> str:
    value = _date(entry, name, value) if name in DATES else value
    return f"{value:g}" if isinstance(value, int | float | np.number) else str(value)


def _date(entry: Entry, name: str, value: Any) -> float:
    try:
        return decimal_year(value)
    except (ValueError, TypeError) as error:
        raise InputError(f"{entry.path}: {name}: {error}") from None


def _when(entry: Entry, kind: TableKind, checked: pd.DataFrame, settings: Settings) -> When:
    if kind.is_outside:
        return When(math.nan, setting="")
    try:
        date, interval, wanted, note = kind.when(checked, settings)
    except InputError as error:
        raise InputError(f"{entry.path}: {error}") from None
    if kind.measures_mortality and math.isnan(date + interval):
        raise InputError(
            f"{entry.path}: this table of {kind.title} has no {wanted}; add a column {wanted} that "
            f"holds one value, give --set {wanted}=2010.5, or list the files in a TOML file with their dates"
        )
    if date < 1900 or date > 2100:
        raise InputError(f"{entry.path}: the date is {date:g}; give a decimal year, such as 2010.5")
    return When(float(date), float(interval), wanted, note)


def _completeness(entry: Entry, kind: TableKind, stated: Any) -> float | None:
    """A column may name a method in place of a number. That method then runs on simulated tables too."""
    if not kind.counts_deaths or stated is None or isinstance(stated, str):
        return None
    if not 0 < stated <= 1:
        raise InputError(f"{entry.path}: completeness is {stated:g}; give a share of the deaths, such as 0.8")
    return float(stated)
