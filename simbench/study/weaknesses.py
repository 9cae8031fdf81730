"""What is known to mislead each method, so that a report can say when a scenario spares it."""

from __future__ import annotations

from collections.abc import Sequence

from simbench.surveys.filling import Source, errors_affecting

HIV = "hiv"
"""It misleads a method that relies on the living to report for the dead, by linking their deaths."""
_OF_ANY_METHOD = (
    "omitted_child_deaths",
    "omitted_recent_deaths",
    "birth_transference",
    "omitted_siblings",
    "adoption",
    "death_registration",
    "unreported_deaths",
    "household_dissolution",
    "reference_period",
    "hiv_figures",
)
# These touch nearly every table, but matter most where deaths are balanced against an age distribution.
_OF_DEATH_DISTRIBUTION = ("census_undercount", "age_exaggeration")


def weaknesses(plan: Sequence[Source]) -> list[str]:
    """The kinds of reporting error, and HIV, that do most harm to a method which reads these tables."""
    asked = [source.questionnaire for source in plan if source.questionnaire]
    balances = any(one.table in ("two-censuses", "census-deaths") for one in asked)
    kinds = (*_OF_ANY_METHOD, *(_OF_DEATH_DISTRIBUTION if balances else ()))
    found = [kind for kind in kinds if kind in errors_affecting(plan)]
    return [*found, HIV] if any(one.asks_the_dead for one in asked) else found
