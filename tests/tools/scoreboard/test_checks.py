"""Real gaps are read rightly, from small tables of invented figures."""

import numpy as np
import pandas as pd
import pytest

from tools.scoreboard import children, parents, siblings
from tools.scoreboard.evidence import heaping
from tools.scoreboard.gaps import Evidence, Figure, Gap


def q(hazard):
    return 1 - np.exp(-hazard)


def direct(survey, date, years, hazard):
    """With a standard error of a tenth of the hazard."""
    return "AAA", survey, "direct", None, None, date, years, q(hazard), 0.1 * hazard * np.exp(-hazard)


def window(survey, years, date, hazard):
    return "AAA", survey, "female", years, date, q(hazard), q(hazard) - 0.01, q(hazard) + 0.01


TABLES = {
    "real/spectrum_2022": ("iso3", [("HIV",)]),
    "real/igme_survey_5q0": (
        "iso3 survey_id type adjustment model_life_table date interval 5q0 se",
        [
            direct(1, 1997.5, 5, 0.2),
            *(
                direct(2, 2005.5, 1, 0.1),
                direct(2, 2004.5, 1, 0.11),
                direct(2, 2001, 6, 0.15),
                direct(2, 1996, 4, 0.15),
            ),
            direct(2, 2008, 4, 0.08),
            ("AAA", 2, "direct", "MM adjustment", None, 2008, 4, 0.5, 0.1),
            ("AAA", 3, "indirect", None, "UN South Asian", 2000, None, 0.1, None),
        ],
    ),
    "checks/birth_history_overlap": (
        "iso3 survey_id_first kind_first survey_id kind years_before date years 5q0_first 5q0",
        [("AAA", 1, "DHS", 2, kind, "10-14", 1997.5, 5, q(0.2), q(0.15)) for kind in ("DHS", "MICS")],
    ),
    "checks/birth_history_single_years": (
        "iso3 survey_id calendar_years_before date 5q0",
        [("AAA", 2, 5, 2005.5, q(0.1)), ("AAA", 2, 6, 2004.5, q(0.11))],
    ),
    "checks/child_against_registration": (
        "iso3 registration survey_id kind survey_date method group model_life_table date 5q0 registered_5q0",
        [
            ("AAA", "complete", 1, "DHS", 2000.5, "direct", "0-4", None, 1997.5, q(0.2), q(0.25)),
            ("AAA", "complete", 3, "Census", 2003.5, "brass", "25-29", "CD East", 2000, q(0.3), q(0.25)),
            ("AAA", "doubtful", 3, "Census", 2003.5, "brass", "30-34", None, 1998, 0.1, 0.2),
        ],
    ),
    "real/brass_against_direct": (
        "iso3 survey_id kind model_life_table group date indirect direct",
        [("AAA", 2, "DHS", None, "25-29", 2007.375, q(0.12), q(0.1))],
    ),
    "real/sibling_35q15": (
        "iso3 survey sex years_before date 35q15 low high",
        [
            *(
                window("a", "0-6", 1996.5, 0.2),
                window("a", "0-4", 1997.5, 0.19),
                window("a", "7-13", 1989.5, 0.1),
            ),
            *(
                window("b", "0-6", 2004.5, 0.2 * np.e),
                window("b", "0-4", 2005.5, 0.5),
                window("b", "7-13", 1997.5, 0.2),
            ),
        ],
    ),
    "checks/sibling_indirect": (
        "iso3 survey sex age_group date 35q15",
        [("AAA", "a", "female", "25-29", 1993, q(0.2))],
    ),
    "checks/siblings_against_registration": (
        "survey sex years_before expected_35q15",
        [("a", "female", "0-6", q(0.4))],
    ),
    "real/orphanhood": (
        "survey_id parent kind respondents",
        [(7, "mother", "DHS", "both"), (8, "mother", "DHS", "female")],
    ),
    "checks/orphanhood_by_sex": (
        "iso3 survey_id kind date parent age_group alive_daughters alive_sons",
        [("AAA", 7, "DHS", 2000, "mother", "10-14", np.exp(-0.11), np.exp(-0.1))],
    ),
    "checks/orphanhood_against_registration": (
        "iso3 registration survey_id date parent age_group proportion_alive expected_alive",
        [("AAA", "complete", 7, 2000, "mother", "10-14", np.exp(-0.03), np.exp(-0.04))],
    ),
    "checks/orphanhood_cohorts": (
        "iso3 parent survey_id_first date_first age_group_first proportion_alive_first expected_alive_first "
        "survey_id date age_group proportion_alive expected_alive",
        [
            (
                "AAA",
                "mother",
                7,
                2000,
                "10-14",
                *np.exp([-0.03, -0.04]),
                8,
                2005,
                "15-19",
                *np.exp([-0.09, -0.1]),
            )
        ],
    ),
    "checks/whipple": ("iso3 kind year whipple", [("AAA", "DHS", 2000, 1.4)]),
}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    for name, (columns, rows) in TABLES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        pd.DataFrame(rows, columns=columns.split()).to_csv(folder / f"{name}.csv", index=False)
    return folder


def terms(gap):
    return {(one.date, one.question, one.group): weight for one, weight in gap.terms.items()}


def test_overlapping_surveys_are_cut_into_their_own_periods(reference):
    both_dhs, other = children.overlap(reference)
    assert (both_dhs.check, other.check) == (children.OVERLAP, children.OVERLAP_OTHERS)
    assert both_dhs.real == pytest.approx(np.log(0.75)) and not both_dhs.of_biases
    expected = {(2010, "direct", "12-15"): 0.6, (2010, "direct", "6-11"): 0.4, (2000, "direct", "0-4"): -1}
    assert terms(both_dhs) == pytest.approx(expected)
    assert both_dhs.se == pytest.approx(0.1 * np.sqrt(0.36 + 0.16 + 1))


def test_the_sixth_year_is_set_against_the_fifth(reference):
    [gap] = children.single_years(reference)
    assert gap.real == pytest.approx(np.log(1.1))
    assert terms(gap) == {(2010, "direct", "5-5"): 1, (2010, "direct", "4-4"): -1}


def test_children_are_set_against_registration_unless_it_is_doubtful(reference):
    history, brass = children.registration(reference)
    assert [history.real, brass.real] == pytest.approx(np.log([0.8, 1.2])) and history.of_biases
    assert brass.terms == {Figure("AAA", "3", 2003.5, "brass", "25-29", "east", "census"): 1}


def test_brass_takes_the_countrys_usual_family_and_meets_the_history_at_its_date(reference):
    [gap] = children.brass_against_direct(reference)
    assert gap.real == pytest.approx(np.log(1.2)) and next(iter(gap.terms)).variant == "south_asian"
    expected = {(2010, "brass", "25-29"): 1, (2010, "direct", "0-3"): -0.75, (2010, "direct", "4-4"): -0.25}
    assert terms(gap) == pytest.approx(expected) and gap.of_biases


def test_an_older_window_of_siblings_meets_the_latest_ones_at_its_date(reference):
    [gap] = siblings.overlap(reference)
    assert gap.real == pytest.approx(-1 / 8)
    expected = {
        (2008, "siblings", "7-13"): 1,
        (2000, "siblings", "0-6"): -7 / 8,
        (2008, "siblings", "0-6"): -1 / 8,
    }
    assert terms(gap) == pytest.approx(expected)


def test_the_other_checks_on_siblings(reference):
    five, [alive], [registered] = (
        next(siblings.windows(reference)),
        siblings.indirect(reference),
        siblings.registration(reference),
    )
    assert [five.real, alive.real, registered.real] == pytest.approx(np.log([0.95, np.sqrt(2), 0.5]))
    assert terms(five) == {(2000, "siblings", "0-4"): 1, (2000, "siblings", "0-6"): -1}
    assert terms(alive)[2000, "siblings-alive", "25-29"] == 1


def test_the_checks_on_parents(reference):
    [registered], [cohort], [by_sex] = (reader(reference) for reader in parents.READERS)
    assert [registered.real, cohort.real, by_sex.real] == pytest.approx(np.log([0.75, 0.9 / 0.75, 1.1]))
    assert {one.variant: weight for one, weight in cohort.terms.items()} == {"female": 1, "both": -1}
    assert {one.variant: weight for one, weight in by_sex.terms.items()} == {"female": 1, "male": -1}
    # The only gap between the sexes is the median one, which is 0.674 standard errors.
    assert by_sex.real / by_sex.se == pytest.approx(0.674, abs=0.002)


def test_heaping_is_zero_where_nobody_rounds(reference):
    assert next(heaping(reference)).real == pytest.approx(np.log(1.4))


def test_only_a_gap_of_biases_takes_the_truths_off():
    early, late = (Figure("AAA", "1", date, "direct", "0-4") for date in (2000, 2010))
    evidence = Evidence(
        [Gap("AAA", "", "", 0, {late: 1, early: -1}, of_biases=taken) for taken in (False, True)]
    )
    assert evidence.foreseen([1.0, 5.0], [0.5, 2.0]).tolist() == [4.0, 2.5]
