"""Standards of the logit system: the published ones, and a user's own table."""

import csv
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from estimators.errors import InputError
from estimators.lifetables.models import FAMILIES, check_sex, known_name, spelled
from estimators.lifetables.published import published
from estimators.lifetables.spline import Floats
from estimators.lifetables.table import LifeTable, both_sexes, logit, survivors

STANDARDS = (*FAMILIES, "brass_general", "brass_african", "aids")
_ALIASES = {"brass": "brass_general", "african": "brass_african", "un_general": "general"}
_ALIASES |= {f"princeton_{name}": name for name in ("north", "south", "east", "west")}
_AGES_NEEDED = {"child": (1, 20), "adult": (15, 75), "deaths": (15, 75)}


def standard(name: str | Path, sex: str = "both", use: str = "child") -> LifeTable:
    """A standard by name, or from a CSV file with `age`, `lx` or `logit`, and optionally `sex`.

    The nine families are those at e0 = 60 in the workbooks of Moultrie et al. (2013), which differ by `use`:

    - "child": the sex asked for.
    - "adult": the orphanhood workbook's, which is for both sexes whichever is asked for.
    - "deaths": the death distribution workbooks', by sex.

    "aids" is for adults only. The orphanhood workbook has it for women; men and both sexes take it from the
    death distribution workbooks. Brass's two standards are the same for every sex and use.
    """
    check_sex(sex)
    use = known_name(use, tuple(_AGES_NEEDED), "use of a standard")
    key = _ALIASES.get(spelled(str(name)), spelled(str(name)))
    if key in STANDARDS:
        return _published(key, sex, use)
    try:
        text = Path(name).read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{name} is not a CSV file; save the life table as CSV in UTF-8") from None
    except OSError:
        raise InputError(
            f"there is no standard or readable file {str(name)!r}; "
            f"choose from {', '.join(STANDARDS)}, or give a CSV file with the columns age and lx"
        ) from None
    try:
        return _own(text, sex, use)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@cache
def _published(name: str, sex: str, use: str) -> LifeTable:
    if name.startswith("brass"):
        ages, logits = published(f"{name}_standard", "age", "logit")
        return LifeTable.from_survivors(ages, survivors(logits))
    if name == "aids":
        return _aids(sex, use)
    if use == "child":
        return _at_e60(name, sex)
    sex = "both" if use == "adult" else sex
    ages, logits = published("standard_logits_adult", "age", "logit", use=use, sex=sex, family=name)
    return _completed(ages, logits, _at_e60(name, sex)) if len(ages) else _at_e60(name, sex)


@cache
def _at_e60(family: str, sex: str) -> LifeTable:
    young, logits = published("standard_logits_e60_child", "age", "logit", family=family, sex=sex)
    ages, female = published("standard_lx_e60", "age", "lx", family=family, sex="female")
    (male,) = published("standard_lx_e60", "lx", family=family, sex="male")
    l = {"female": female, "male": male, "both": both_sexes(female, male)}[sex] / 100_000
    older = ages > young[-1]
    return LifeTable.from_survivors(np.append(young, ages[older]), np.append(survivors(logits), l[older]))


def _aids(sex: str, use: str) -> LifeTable:
    if use == "child":
        raise InputError("the aids standard has no figures for early childhood; choose a family such as west")

    def tabulated(sex: str, use: str) -> Floats:
        return published("standard_logits_adult", "age", "logit", use=use, sex=sex, family="aids")

    if sex == "both":
        (ages, female), (_, male) = tabulated("female", "deaths"), tabulated("male", "deaths")
        logits = logit(both_sexes(survivors(female), survivors(male)))
    else:
        ages, logits = tabulated(sex, use if sex == "female" else "deaths")
    return _completed(ages, logits, _at_e60("general", sex))


def _completed(ages: Floats, logits: Floats, pattern: LifeTable) -> LifeTable:
    """Logits carried to younger and older ages parallel to those of `pattern`."""
    every = np.array([1, 2, 3, *range(5, 101, 5)], dtype=float)
    younger, older = every[every < ages[0]], every[every > ages[-1]]
    first, last = logits[[0, -1]] - pattern.logit(ages[[0, -1]])
    whole = np.concatenate([pattern.logit(younger) + first, logits, pattern.logit(older) + last])
    return LifeTable.from_survivors(np.concatenate([younger, ages, older]), survivors(whole))


@lru_cache(maxsize=32)
def _own(text: str, sex: str, use: str) -> LifeTable:
    """A user's table. Outside its ages it follows the UN General pattern."""
    ages, l = _read(text, sex)
    first, last = _AGES_NEEDED[use]
    if ages[0] > first or ages[-1] < last:
        raise InputError(
            f"the ages run from {ages[0]:g} to {ages[-1]:g}; this method needs {first} to {last}"
        )
    return _completed(ages, logit(l), _at_e60("general", sex))


def _read(text: str, sex: str) -> tuple[Floats, Floats]:
    """Ages above 0 and their l(x) above 0, on a radix of 1."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip(", ") and line[0] != "#"]
    header, *cells = list(csv.reader(line for _, line in lines)) or [[]]
    header = [{"x": "age", "l(x)": "lx"}.get(spelled(name), spelled(name)) for name in header]
    column = "lx" if "lx" in header else "logit"
    if "age" not in header or column not in header:
        raise InputError("a life table needs the column age, and lx or logit")
    points = []
    for (number, _), values in zip(lines[1:], cells, strict=True):
        row = dict(zip(header, values, strict=False))
        if spelled(row.get("sex", sex)) == sex:
            points.append([_number(row, "age", number), _number(row, column, number), number])
    if not points:
        raise InputError(f"there are no rows for sex {sex}; add them, or give one table without a sex column")
    ages, l, rows = np.array(sorted(points)).T
    l = l if column == "lx" else survivors(l)
    if ages[0] == 0 and column == "lx" and l[0] > 0:
        ages, l, rows = ages[1:], l[1:] / l[0], rows[1:]
    for wrong, fix in (
        (np.diff(ages, prepend=0) <= 0, "give each age once, and none below 0"),
        ((l < 0) | (l >= 1), "give l(x) between 0 and 1, or add age 0 with the radix"),
        ((np.diff(l, prepend=1) >= 0) & (l > 0), "l(x) must fall with age"),
    ):
        if wrong.any():
            raise InputError(f"row {rows[wrong][0]:.0f}: {fix}")
    if not (l > 0).any():
        raise InputError("there is no l(x) above 0 after age 0; give the whole life table")
    return ages[l > 0], l[l > 0]


def _number(row: dict[str, str], column: str, number: int) -> float:
    try:
        value = float(row.get(column, ""))
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"row {number}: {column} is {row.get(column, '')!r}; give a number")
    return value
