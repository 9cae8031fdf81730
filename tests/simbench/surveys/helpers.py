"""An Interview in one line, and a small invented population that needs no kernel."""

from functools import cache

import numpy as np

from simbench.population.ledger import FEMALE, MALE, NOT_INFECTED, PERINATAL, SEXUAL, UNKNOWN, Ledger, Spells
from simbench.scenario.reporting import Reporting
from simbench.scenario.surveys import Survey
from simbench.surveys.interview import Interview
from simbench.truth.period import Truth


def interview(ledger, stage="reported", *, date=None, kind="census", seed=1, survey=None, **errors):
    """For example `interview(ledger, "sampled", kind="sample", age_heaping={"share": 0.2}, adoption={})`.

    Each error named is switched on. `survey` holds further settings of the survey.
    """
    design = Survey(kind=kind, date=float(ledger.end if date is None else date), **(survey or {}))
    reporting = Reporting(**{name: {"enabled": True, **dict(sizes)} for name, sizes in errors.items()})
    return Interview(ledger, Truth(ledger), design, stage, reporting, seed)


def assert_rate(happened, chance):
    """Within 4 SE, on enough cases that a rate a quarter higher or lower would fail."""
    chance = np.broadcast_to(chance, happened.shape)
    margin = 4 * np.sqrt((chance * (1 - chance)).sum())
    assert abs(happened.sum() - chance.sum()) < margin < 0.25 * chance.sum()


def ledger_of(birth, start=1900.0, end=2025.0, **columns):
    """A ledger from its dates of birth, in order, and any other columns. In the rest, nothing happens."""
    n = len(birth)
    blank = {
        "sex": np.full(n, FEMALE, np.int8),
        **{name: np.full(n, np.inf) for name in ("death", "infected", "emigrated")},
        "immigrated": np.full(n, -np.inf),
        **{name: np.full(n, UNKNOWN, np.int32) for name in ("mother", "father", "spouse")},
        **{name: np.zeros(n, bool) for name in ("aids_death", "born_in_union", "pmtct")},
        **{name: np.zeros(n, np.int8) for name in ("route", "group")},
    }
    art = columns.pop("art", Spells(np.empty(0, np.int32), np.empty(0), np.empty(0)))
    blank |= {name: np.asarray(values, blank[name].dtype) for name, values in columns.items()}
    return Ledger(start=float(start), end=float(end), birth=np.asarray(birth, float), art=art, **blank)


@cache
def invented(founders=4000, seed=0, start=1930.0, end=2010.0):
    """Crude families with migration, AIDS and ART. Group 1 has three times the child mortality of group 0."""
    rng = np.random.default_rng(seed)
    birth = np.sort(start - rng.uniform(0, 40, founders))
    mother, group = np.full(founders, UNKNOWN), rng.integers(0, 2, founders)
    sex, death = rng.integers(0, 2, founders), birth + rng.uniform(40, 105, founders)
    for year in np.arange(start, end):
        age = year - birth
        mothers = np.flatnonzero((sex == FEMALE) & (age > 15) & (age < 45) & (death > year + 1))
        mothers = mothers[rng.random(len(mothers)) < 0.13]
        n = len(mothers)
        born = year + np.sort(rng.random(n))
        mothers = rng.permutation(mothers)
        dies_young = rng.random(n) < 0.06 * (1 + 2 * group[mothers])
        life = np.where(dies_young, 5 * rng.random(n) ** 6, 5 + 72 * rng.weibull(4, n))
        birth, death = np.append(birth, born), np.append(death, born + life)
        mother, group = np.append(mother, mothers), np.append(group, group[mothers])
        sex = np.append(sex, rng.choice([FEMALE, MALE], n))

    def sometimes(share, low, high):
        date = birth + rng.uniform(low, high, len(birth))
        happens = (rng.random(len(birth)) < share) & (date < np.minimum(death, end)) & (date > start)
        return np.where(happens, date, np.inf)

    immigrated = np.where(rng.random(len(birth)) < 0.06, sometimes(0.8, 0, 40), -np.inf)
    emigrated = np.where(immigrated == -np.inf, sometimes(0.08, 0, 40), np.inf)
    infected = sometimes(0.25, 15, 40)
    exposed = (mother >= 0) & (infected[mother] <= birth)
    perinatal = exposed & (rng.random(len(birth)) < 0.3)
    infected[perinatal] = birth[perinatal]
    treated = np.flatnonzero((infected + 3 < np.minimum(death, end)) & (rng.random(len(birth)) < 0.5))
    stop = np.minimum(infected[treated] + rng.uniform(4, 20, len(treated)), death[treated])
    return ledger_of(
        birth,
        start,
        end,
        sex=sex,
        death=np.where(death < end, death, np.inf),
        mother=mother,
        group=group,
        immigrated=immigrated,
        emigrated=emigrated,
        infected=infected,
        route=np.select([perinatal, np.isfinite(infected)], [PERINATAL, SEXUAL], NOT_INFECTED),
        aids_death=np.isfinite(infected) & (death < end) & (rng.random(len(birth)) < 0.7),
        pmtct=exposed & (rng.random(len(birth)) < 0.4),
        art=Spells(treated.astype(np.int32), infected[treated] + 3, np.where(stop < end, stop, np.inf)),
    )
