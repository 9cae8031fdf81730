"""What the tallies foretell of each error is what the people then report, and the fit finds its size."""

import numpy as np
import pytest

from simbench.population.grow import grow
from simbench.scenario.load import load_scenario
from simbench.scenario.reporting import sizes
from simbench.truth.period import Truth
from tools.scoreboard import fit
from tools.scoreboard.expected import Expected, resized
from tools.scoreboard.gaps import Evidence, Figure, Gap
from tools.scoreboard.simulation import interviewed
from tools.scoreboard.tallies import without_the_tallied

SEEDS = range(6)
ROUGH = 0.1
"""The share of an effect that the tallies may miss, as they count whole years and pool ages."""
RECENT, FIFTH, SIXTH, OLD = (("direct", window) for window in ("0-3", "4-4", "5-5", "10-19"))
BRASS = ("brass", "35-39", "north")
LATEST, OLDER = (("siblings", window, "female") for window in ("0-4", "7-13"))
ALIVE = ("siblings-alive", "30-34", "male")
MOTHERS, FATHERS, SONS = ("mother", "10-14", "both"), ("father", "5-9", "both"), ("mother", "25-29", "male")
ASKED = (RECENT, FIFTH, SIXTH, OLD, BRASS, LATEST, OLDER, ALIVE, MOTHERS, FATHERS, SONS, ("ages", "23-62"))
FIGURES = {asked: Figure("MWI", "", 2008.0, *asked) for asked in ASKED}
NONE = resized(
    sizes.typical(),
    {
        **{
            f"{kind}.share": 0.0
            for kind in ("omitted_child_deaths", "omitted_recent_deaths", "stillbirths_counted")
        },
        **{f"{kind}.share": 0.0 for kind in ("adoption", "miscoded_parents", "age_heaping")},
        **{
            f"{kind}.{fate}": 0.0
            for kind in ("birth_transference", "omitted_siblings")
            for fate in ("living", "dead")
        },
        **{f"parent_status_unknown.{p}_{s}": 0.0 for p in ("mother", "father") for s in ("alive", "dead")},
        **dict.fromkeys(
            ("sibling_death_dates.heaping", "omitted_parent_deaths.sons", "absent_fathers.reported_dead"), 0.0
        ),
    },
).only(
    set(sizes.typical().enabled_kinds())
    - {"sibling_ages", "omitted_births", "age_exaggeration", "age_at_death_heaping"}
)
CASES = [
    ({"omitted_child_deaths.share": 0.15}, [RECENT, OLD, BRASS]),
    ({"omitted_recent_deaths.share": 0.4}, [RECENT]),
    ({"stillbirths_counted.share": 1.0}, [RECENT, OLD, BRASS]),
    ({"birth_transference.dead": 0.4}, [FIFTH, SIXTH]),
    ({"omitted_siblings.dead": 0.3}, [LATEST, OLDER, ALIVE]),
    ({"omitted_siblings.living": 0.3}, [LATEST, ALIVE]),
    ({"sibling_death_dates.heaping": 0.8}, [LATEST]),
    ({"sibling_death_dates.shortening": 0.2}, [LATEST]),
    ({"adoption.share": 0.6}, [MOTHERS, FATHERS]),
    ({"omitted_parent_deaths.sons": 0.3}, [SONS]),
    ({"miscoded_parents.share": 0.05, "absent_fathers.reported_dead": 0.3}, [MOTHERS, FATHERS]),
    ({"parent_status_unknown.mother_dead": 0.4, "parent_status_unknown.mother_alive": 0.1}, [MOTHERS]),
    ({"age_heaping.share": 0.3}, [("ages", "23-62")]),
]


@pytest.fixture(scope="module")
def truth():
    return Truth(grow(load_scenario("malawi", {"population.size": 150_000, "population.end": 2009}), 1))


@pytest.fixture(scope="module")
def expected(truth):
    figures = list(FIGURES.values())
    return Expected(figures, *interviewed(truth, figures, without_the_tallied(NONE), tallied=True), NONE)


@pytest.mark.parametrize(("changed", "asked"), CASES, ids=[next(iter(changed)) for changed, _ in CASES])
def test_the_tallies_foretell_what_is_reported(truth, expected, changed, asked):
    places, figures = [ASKED.index(one) for one in asked], [FIGURES[one] for one in asked]
    told = np.array([interviewed(truth, figures, resized(NONE, changed), seed=seed).values for seed in SEEDS])
    effect, foretold = (
        values - expected.values[places] for values in (told.mean(axis=0), expected(changed)[places])
    )
    margin = ROUGH * abs(effect) + 4 * told.std(axis=0, ddof=1) / np.sqrt(len(SEEDS))
    assert (abs(foretold - effect) < margin).all() and (margin < 0.4 * abs(effect)).all()


def test_without_errors_or_selection_a_figure_is_near_its_truth(expected):
    """Mothers who die of AIDS take their children's deaths, and often their children, with them."""
    bias = dict(zip(ASKED, expected.values - expected.truths, strict=True))
    assert bias[OLD] < 0 and bias[MOTHERS] < -0.1
    assert max(abs(bias[asked]) for asked in (RECENT, LATEST, FATHERS)) < 0.15


def test_the_fit_finds_the_sizes_with_which_people_answered(truth, expected):
    planted = {"omitted_child_deaths.share": 0.1, "omitted_siblings.dead": 0.3, "adoption.share": 0.6}
    figures, gaps = list(FIGURES.values()), []
    for seed in SEEDS:
        values, truths, _ = interviewed(truth, figures, resized(NONE, planted), seed=seed)
        gaps += [
            Gap(f"country {seed}", str(asked), "all", gap, {FIGURES[asked]: 1.0}, of_biases=True)
            for asked, gap in zip(ASKED, values - np.nan_to_num(truths), strict=True)
        ]
    evidence = Evidence(gaps)
    ordered = Expected(
        evidence.figures, *interviewed(truth, evidence.figures, without_the_tallied(NONE), tallied=True), NONE
    )
    used = (evidence.table["check"] != str(SONS)).to_numpy()
    assert fit.fit(evidence, ordered, used, dict.fromkeys(planted, fit.Prior(0.02))) == pytest.approx(
        planted, rel=ROUGH
    )
