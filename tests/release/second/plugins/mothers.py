"""A plug-in with a questionnaire, which uses all of an interview that release b6a8033 made public."""

import numpy as np
import pandas as pd

import simbench
from estimators import Column, Estimate, Form, Table, estimator

COLUMNS = (Column("weight", "number", "Survey weight"), Column("mother_alive", "code", "1 if she is alive"))
WOMEN = Table("women-and-mothers", "Women", (Form("rows", COLUMNS),), example="weight,mother_alive\n3,1\n1,0")


@simbench.questionnaire("women-and-mothers", kinds=["census"])
def women_and_mothers(interview):
    women, ledger = interview.respondents(15, 50, "female"), interview.ledger
    assert len(women.rows) == len(women.age) == len(women.weight) == len(women.cluster)
    assert (ledger.sex[women.rows] == 0).all() and (ledger.birth[women.rows] < interview.date).all()
    assert len(ledger.father) == len(ledger.mother) and np.isinf(ledger.infected).any()
    draws = interview.uniform("forgets", women.rows)
    assert (draws == interview.uniform("forgets", women.rows)).all() and 0 <= draws.min() < draws.max() < 1
    mother_alive = ledger.death[ledger.mother[women.rows]] > interview.date
    return pd.DataFrame({"weight": women.weight, "mother_alive": mother_alive})


@estimator(
    "mothers-dead", tables=[WOMEN], assumptions=["Orphanhood is 45q15."], source="None", headline=["15-49"]
)
def mothers_dead(women):
    """The proportion of women whose mother is dead, taken as 45q15."""
    alive = np.average(women["mother_alive"], weights=women["weight"])
    return [Estimate("45q15", "female", "15-49", 1 - alive, date=2000.5)]
