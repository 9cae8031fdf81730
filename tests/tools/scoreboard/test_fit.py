"""Leaving countries out, the spreads and the scores, on heaping of ages in invented countries."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from simbench.scenario.reporting import sizes
from simbench.scenario.reporting.distribution import ASSUMED, PUBLISHED
from tools.scoreboard import __main__ as command
from tools.scoreboard import fit, scores, spreads
from tools.scoreboard.evidence import HEAPING
from tools.scoreboard.expected import Expected
from tools.scoreboard.gaps import Evidence, Figure, Gap
from tools.validation import RESULTS

KEY = "age_heaping.share"
PRIORS = {KEY: fit.PRIORS[KEY]}


def world(shares, se=0.0):
    """`shares` has, for each country, the share who round in each of its surveys."""
    gaps = [
        Gap(
            f"{country:03}",
            HEAPING,
            "all",
            np.log(1 + 4 * share),
            {Figure(f"{country:03}", str(n), 2000, "ages", ""): 1},
            se,
        )
        for country, surveys in enumerate(shares)
        for n, share in enumerate(surveys)
    ]
    evidence, zeros = Evidence(gaps), np.zeros(len(gaps))
    return evidence, Expected(evidence.figures, zeros, zeros, [{}] * len(gaps), sizes.typical())


def fitted(shares):
    evidence, expected = world(shares)
    return fit.fit(evidence, expected, np.ones(len(evidence.table), bool), PRIORS)[KEY]


def test_the_size_is_a_median_countrys_however_many_surveys_or_however_wild_another_is():
    usual = [[share] for share in np.linspace(0.15, 0.25, 21)]
    assert fitted(usual) == pytest.approx(0.2, abs=0.002)
    assert 0.2 < fitted([*usual, [0.9] * 10]) < 0.21


def test_a_country_has_no_part_in_the_sizes_that_score_it():
    usual = [[share] for share in np.linspace(0.1, 0.3, 20)]
    before, after = (fit.left_out(*world(shares), PRIORS)[KEY] for shares in (usual, [[0.5], *usual[1:]]))
    assert (before == after).tolist() == [True, *[False] * 9] * 2


def test_the_command_scores_each_country_with_the_sizes_of_the_others(tmp_path, monkeypatch):
    """Of two countries, each is foreseen to be like the other, so neither gains by a fit to itself."""
    evidence, expected = world([[0.1], [0.3]])

    class Answering:
        reference = None

        def tallied(self, *_):
            return expected

        def ask(self, figures, errors):
            return (
                np.log([1 + 4 * errors[one.iso3].age_heaping.share for one in figures]),
                expected.truths,
                [],
            )

    monkeypatch.setattr(command, "gather", lambda _: evidence)
    monkeypatch.setattr(command.south_africa, "own_sizes", lambda *_: {KEY: 0.1})
    monkeypatch.setattr(spreads, "TOPICS", spreads.TOPICS[-1:])
    monkeypatch.setattr(spreads, "DEVIATIONS", (0.3,))
    monkeypatch.setattr(spreads, "widest_that_fits", lambda losses: losses.columns[0])
    row = command.record(Answering(), tmp_path).iloc[0]
    assert row["error_left"] == pytest.approx(100 * np.log(2.2 / 1.4), abs=0.5)
    by_country = pd.read_csv(tmp_path / "left-out.csv").query("key == @KEY")
    assert by_country["typical"].tolist() == pytest.approx([0.3, 0.1], abs=0.002)
    assert (tmp_path / "scoreboard.png").exists()


def fit_spreads(shares, se=0.0):
    means = pd.DataFrame({KEY: 0.2}, [f"{country:03}" for country in range(len(shares))])
    return spreads.fit_topic(spreads.TOPICS[-1], *world(shares, se), means, {KEY: sizes.SIZES[KEY]})


def varied(countries, deviation):
    deviates = np.random.default_rng(1).normal(0, deviation, (countries, 1))
    return norm.cdf(norm.ppf(0.2) * np.sqrt(1 + deviation**2) + deviates)


def test_a_planted_spread_is_found_and_covers_nine_gaps_in_ten():
    pair, covered = fit_spreads(varied(600, np.hypot(0.3, 0.3)))
    assert pair == (0.3, 0.3)
    assert covered.mean() == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / 600))


def test_scatter_that_sampling_explains_is_not_charged_to_the_sizes():
    shares = varied(600, np.hypot(0.3, 0.3))
    assert np.prod(fit_spreads(shares, se=np.log(1 + 4 * shares).std())[0]) < 0.3 * 0.3


def test_thin_evidence_gives_a_wider_spread_than_the_best_fitting():
    excess = np.array([1.0, -0.8, 1.0, -0.8])
    few, many = (pd.DataFrame({(0.1, 0.1): 0.0, (0.3, 0.3): np.tile(excess, n)}) for n in (1, 100))
    assert (spreads.widest_that_fits(few), spreads.widest_that_fits(many)) == ((0.3, 0.3), (0.1, 0.1))


def scored(iso3, real, foreseen):
    gaps = pd.DataFrame({"iso3": iso3, "real": real, "foreseen": foreseen})
    return scores.score(gaps.assign(check=HEAPING, group="all", se=0.1, unfitted=0.0, covered=1.0)).iloc[0]


def test_a_country_counts_once_and_its_rival_is_the_median_of_the_others():
    row = scored(list("abbbc"), [-0.1, 0.1, 0.2, 0.9, 0.4], [0.0, 0.1, 0.1, 0.1, 0.1])
    expected = {"countries": 3, "gaps": 5, "real": 20, "foreseen": 10, "left": 10, "error_alone": 20}
    expected |= {"error_left": 10, "error_constant": 35, "error_left_pooled": 10, "error_constant_pooled": 35}
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_standard_errors_are_those_of_a_median_of_countries():
    """Each country's surveys repeat each other, so they add nothing. A bootstrap's own error is about 15%."""
    countries, surveys = 900, 9
    real = np.repeat(np.random.default_rng(1).normal(0, 0.1, countries), surveys)
    row = scored(np.repeat(np.arange(countries), surveys), real, 0.0)
    assert row["real_se"] == pytest.approx(10 * np.sqrt(np.pi / 2 / countries), rel=0.45)


def test_the_shipped_sizes_are_those_that_the_scoreboard_found():
    found = pd.read_csv(RESULTS / "scoreboard" / "sizes.csv", index_col="key")
    for key, typical in found["typical"].dropna().items():
        assert sizes.SIZES[key].typical == pytest.approx(typical, rel=0.05), key
        assert sizes.SIZES[key].basis not in (ASSUMED, PUBLISHED)
    for key, pair in found[["country", "survey"]].dropna().iterrows():
        assert (sizes.SIZES[key].country, sizes.SIZES[key].survey) == tuple(pair), key
