"""Model life tables, standards, the logit system and model fertility schedules."""

from estimators.lifetables.fertility import (
    FertilitySchedule,
    coale_trussell_fertility,
    gompertz_fertility,
    marital_fertility,
)
from estimators.lifetables.models import FAMILIES, Family, model_life_table
from estimators.lifetables.relational import fit_alpha, fit_logit, logit_life_table
from estimators.lifetables.standards import STANDARDS, standard
from estimators.lifetables.table import LifeTable, logit

__all__ = [
    "FAMILIES",
    "STANDARDS",
    "Family",
    "FertilitySchedule",
    "LifeTable",
    "coale_trussell_fertility",
    "fit_alpha",
    "fit_logit",
    "gompertz_fertility",
    "logit",
    "logit_life_table",
    "marital_fertility",
    "model_life_table",
    "standard",
]
