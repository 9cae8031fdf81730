"""What an estimator is declared with: its tables, its settings and its estimates."""

from estimators.core.ages import by_age_group
from estimators.core.coefficients import coefficient_table, data_table
from estimators.core.dates import Date
from estimators.core.declaration import Estimate, Estimator, estimator
from estimators.core.hiv import HIV, hiv_at
from estimators.core.rows import refuse
from estimators.core.tables import Column, Form, Table, repeated

__all__ = [
    "HIV",
    "Column",
    "Date",
    "Estimate",
    "Estimator",
    "Form",
    "Table",
    "by_age_group",
    "coefficient_table",
    "data_table",
    "estimator",
    "hiv_at",
    "refuse",
    "repeated",
]
