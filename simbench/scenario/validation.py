"""Turns pydantic's findings into one message that names the file, the key and the fix."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from estimators.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], data: Mapping[str, Any], source: str) -> Model:
    """Check `data`, read from `source`, against a settings model."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key explains the missing one that follows from it, so it comes first.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(f"{source}: {_describe(model, first)}") from None


def _describe(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key!r}; {_nearest(model, problem['loc'])}"
    if problem["type"] == "missing":
        return f"{key} is missing; give it a value"
    if problem["type"] == "value_error":
        text = str(problem["ctx"]["error"])
    elif problem["type"] == "model_type":
        text = f"{problem['input']!r} is a value, but this is a table of settings; set one of its keys"
    else:
        text = f"{problem['input']!r} is not allowed; {problem['msg'].replace('Input should', 'it must')}"
    return f"{key}: {text}" if key else text


def _nearest(model: type[BaseModel], location: Sequence[str | int]) -> str:
    *parents, wrong = map(str, location)
    section = model
    for part in parents:
        if part in section.model_fields:
            section = _section(section.model_fields[part].annotation) or section
    if close := difflib.get_close_matches(wrong.lower(), section.model_fields, n=1):
        return f"did you mean {'.'.join([*parents, close[0]])!r}?"
    if elsewhere := [key for key in _keys(model) if key.rpartition(".")[2] == wrong]:
        return f"did you mean {elsewhere[0]!r}?"
    return f"the keys there are {', '.join(section.model_fields)}"


def _section(annotation: Any) -> type[BaseModel] | None:
    """The settings model in an annotation such as `dict[str, Survey]`, if there is one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section, get_args(annotation))), None)


def _keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from _keys(type(field.default), f"{prefix}{name}.")
