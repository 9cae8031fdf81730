"""The `estimator` decorator, and the checking of what a method is given."""

from __future__ import annotations

import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsIndex

import pandas as pd

from estimators.declaring.estimates import PRINTED, Estimate
from estimators.declaring.given import Given
from estimators.declaring.names import key, suggestion, words
from estimators.declaring.python_terms import in_python_terms, of_type
from estimators.declaring.rows import source
from estimators.declaring.settings import Setting, settings_of
from estimators.declaring.tables import Example, Table, example_text
from estimators.declaring.weights import is_weight
from estimators.errors import InputError, NoSuchFigures


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """A declared method. Calling it with tables and settings gives a DataFrame of estimates."""

    name: str
    function: Callable[..., Iterable[Estimate]]
    tables: tuple[Table, ...]
    assumptions: tuple[str, ...] = ()
    source: str = ""
    plot: Callable[..., None] | None = None
    examples: tuple[Example, ...] = ()
    example_settings: Mapping[str, Any] = field(default_factory=dict)
    headline: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<estimator {self.name}>"

    @property
    def title(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((inspect.getdoc(self.function) or "").partition("\n\n")[0].split())

    @property
    def formula(self) -> str:
        """The rest of the docstring, in Markdown."""
        return (inspect.getdoc(self.function) or "").partition("\n\n")[2]

    @cached_property
    def settings(self) -> dict[str, Setting]:
        return settings_of(self.function)

    @cached_property
    def required_tables(self) -> int:
        """How many of the tables must be given. The others are optional."""
        return sum(parameter.default is parameter.empty for parameter in _positional(self.function))

    @cached_property
    def _settings_by_key(self) -> dict[str, str]:
        return {key(name): name for name in self.settings}

    @property
    def uses_outside(self) -> bool:
        return any(table.outside for table in self.tables)

    def example_texts(self) -> list[str]:
        """CSV text for each file of the example, in order."""
        examples = self.examples or tuple(table.example for table in self.tables)
        return [example_text(example) for example in examples if example]

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """Pickle cannot find the function by its name, which the decorator has given to the estimator."""
        module, name = sys.modules.get(self.function.__module__), getattr(self.function, "__name__", "")
        is_importable = getattr(module, "__spec__", None) and self.function.__module__ != "__main__"
        if is_importable and getattr(module, name, None) is self:
            return pkgutil.resolve_name, (f"{self.function.__module__}:{name}",)
        return super().__reduce_ex__(protocol)

    @in_python_terms({"tables": of_type(pd.DataFrame | Given | None, "DataFrames")})
    def __call__(self, /, *tables: pd.DataFrame | None, **settings: Any) -> pd.DataFrame:
        return self.frame(self.rows(*tables, **settings))

    def rows(self, *tables: pd.DataFrame | Given | None, **settings: Any) -> list[Estimate]:
        """The estimates as a list, which is quicker than a DataFrame."""
        prepared, values = self.prepare(*tables, **settings)
        return list(self.function(*prepared, **values))

    def frame(self, rows: Iterable[Estimate]) -> pd.DataFrame:
        """Estimates in the layout that `simbench estimate` prints."""
        frame = pd.DataFrame([(self.name, *row, *_interval(row)) for row in rows], columns=list(PRINTED))
        return frame.astype(dict.fromkeys(("value", "se", "date", "start", "end", "low", "high"), float))

    def prepare(
        self, *tables: pd.DataFrame | Given | None, **settings: Any
    ) -> tuple[list[pd.DataFrame | None], dict[str, Any]]:
        """The arguments of the bare function: every table checked, and every setting with its value."""
        self.check_count(len(tables))
        self.check_count(next((n for n, table in enumerate(tables) if table is None), len(tables)))
        given = self.read_settings(settings)
        inputs = [Given(one) if isinstance(one, pd.DataFrame) else one for one in tables]
        inputs += [None] * (len(self.tables) - len(inputs))
        prepared = [one.prepared(t) if one else None for t, one in zip(self.tables, inputs, strict=True)]
        pairs = [(table, one) for table, one in zip(self.tables, inputs, strict=True) if one]
        values = self._context(pairs, given) | given
        for table, one in pairs:
            if any(map(is_weight, one.headers)):
                table.refuse_unused_weight(one.frame, self.settings)
            self._heed_headers(table, one, values)
        for name, setting in self.settings.items():
            if setting.required and name not in values:
                raise InputError(
                    f"{self.name} needs the setting {name} ({setting.description or setting.accepts}); "
                    f"give --set {name}=VALUE, or a column {name} that holds one value"
                )
            values.setdefault(name, setting.default)
        return prepared, values

    def check_count(self, count: int) -> None:
        """Refuse too few or too many tables."""
        if not self.required_tables <= count <= len(self.tables):
            names = [table.name for table in self.tables]
            names[self.required_tables :] = [f"{name} (optional)" for name in names[self.required_tables :]]
            raise InputError(
                f"{self.name} takes these tables in order: {', '.join(names)}; got {count}. "
                f"See: simbench show {self.name}"
            )

    def read_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The given settings in their declared types. Refuses unknown names and bad values."""
        for name in settings.keys() - self.settings.keys():
            raise InputError(f"{self.name} has no setting {name!r}; {suggestion(name, self.settings)}")
        return {name: self._read(name, value, self.name) for name, value in settings.items()}

    def _read(self, name: str, value: Any, where: str) -> Any:
        try:
            return self.settings[name].read(value)
        except ValueError as error:
            raise InputError(f"{where}, setting {name}: {error}") from None

    def _heed_headers(self, table: Table, one: Given, values: dict[str, Any]) -> None:
        """Take a setting from a header that spells it out, and refuse one that contradicts it."""
        for match in table.match(one.headers):
            name = match.column.tells
            for choice in self.settings[name].choices if name in self.settings else ():
                if {choice, f"{choice}s"} & set(words(match.header)) and values.setdefault(
                    name, choice
                ) != choice:
                    raise NoSuchFigures(
                        f"{source(one.frame)}: the column {match.header!r} is not for {name}={values[name]}; "
                        "change the setting or the header"
                    )

    def _context(self, pairs: Sequence[tuple[Table, Given]], given: Mapping[str, Any]) -> dict[str, Any]:
        """The settings supplied by columns that are named like them and hold one value."""
        wanted = {spelling: name for spelling, name in self._settings_by_key.items() if name not in given}
        found: dict[str, Any] = {}
        for table, one in pairs:
            frame = one.frame
            for header in one.headers:
                name = wanted.get(key(header))
                if name is None or (table.outside and (name in found or _declares(table, name))):
                    continue
                value = one.only_value(header)
                if value is None:
                    continue
                value = self._read(name, value, f"{source(frame)}, column {header}")
                if found.setdefault(name, value) == value:
                    continue
                if not _declares(table, name):
                    raise InputError(
                        f"{source(frame)}: {name} is {value}, but {found[name]} in the table before; "
                        f"check the files, or give --set {name}=VALUE"
                    )
                del found[name], wanted[key(name)]
        return found


def _interval(row: Any) -> tuple[float, float]:
    """A plug-in may return plain tuples of an estimate's fields."""
    return (row if isinstance(row, Estimate) else Estimate(*row)).interval


def _declares(table: Table, name: str) -> bool:
    return any(column.name == name for form in table.forms for column in form.columns)


def _positional(function: Callable[..., Any]) -> list[inspect.Parameter]:
    parameters = inspect.signature(function).parameters.values()
    return [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]


def estimator(
    name: str,
    *,
    tables: Sequence[Table | str],
    assumptions: Sequence[str] = (),
    source: str = "",
    plot: Callable[..., None] | None = None,
    examples: Sequence[Example] = (),
    example_settings: Mapping[str, Any] | None = None,
    headline: Sequence[str] = (),
) -> Callable[[Callable[..., Iterable[Estimate]]], Estimator]:
    """Declare a function as an estimator.

    Its positional parameters are `tables`, each a Table or the name of a built-in one; a table whose
    parameter defaults to None is optional. Its keyword-only parameters are the settings, described by
    `Annotated[type, "description"]`. Its docstring is its entry in the manual.

    `plot(figure, estimates, *tables, **settings)` draws its diagnostic. `examples` replaces the tables' own
    examples, one per file, and `example_settings` are the settings that the example runs with.

    `headline` lists the groups that an analyst would quote, such as `("25-29", "30-34")`. By default, all.
    """
    from estimators.declaring import registry

    def declare(function: Callable[..., Iterable[Estimate]]) -> Estimator:
        named = [tables] if isinstance(tables, str | Table) else tables
        resolved = tuple(registry.table(table) if isinstance(table, str) else table for table in named)
        if len(_positional(function)) != len(resolved):
            raise TypeError(
                f"{name} declares {len(resolved)} table(s), so it needs as many positional parameters; "
                "put its settings after a *"
            )
        listed = (assumptions,) if isinstance(assumptions, str) else tuple(assumptions)
        groups = (headline,) if isinstance(headline, str) else tuple(headline)
        return Estimator(
            name, function, resolved, listed, source, plot, tuple(examples), example_settings or {}, groups
        )

    return declare
