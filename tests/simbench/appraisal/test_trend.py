"""The fit's statistics, on an ensemble made by hand so that every bias and every truth is known."""

import numpy as np
import pandas as pd
import pytest

from simbench.appraisal.fitting import biases, corrections, trend
from simbench.appraisal.fitting.allowances import Allowance
from simbench.appraisal.fitting.biases import Biases, year_weights
from simbench.appraisal.fitting.corrections import Corrections
from simbench.appraisal.measures import CHILD, log_hazard, probability
from simbench.appraisal.reading import surveys
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import entries
from simbench.appraisal.simulating.ensemble import Ensemble
from simbench.appraisal.simulating.errors import DrawnSizes
from simbench.appraisal.simulating.smoothing import without_noise
from simbench.scenario.load import load_scenario

YEARS = np.arange(1970.0, 2011)
CENTRE = np.log(0.1) - 0.03 * (YEARS - 2000)
SMALL = Allowance(table=0.005, figure=0.005, question=0.005, bend=0.01)
COUNTRY, SURVEY, OWN = 0.06, 0.08, 0.01
"""The errors that all of a country's surveys share, that one survey's figures share, and each one's own."""
MEMBERS, CASES = 400, 200
TOLERANCE = 3 * np.sqrt(0.9 * 0.1 / CASES)
"""Three standard errors of a coverage of 90%."""


def line(level, pace):
    return level + pace * (YEARS - 2000)


class Country:
    """Surveys of 0-4, 5-9 and 10-14 years back. They are 30% low at the centre's level, and less so above."""

    def __init__(self, folder, dates, copies=1):
        for n, date in enumerate(dates):
            rates = {"group": ["0-4", "5-9", "10-14"], "value": 0.1 + 0.01 * n, "survey_date": date}
            for copy in range(copies):
                pd.DataFrame(rates).to_csv(folder / f"{n}-{copy}.csv", index=False)
        inputs = read_inputs(load_scenario("neutral"), entries(sorted(folder.glob("*.csv")), {}))
        self.jobs = [job for job in inputs.regions[()] if job.is_lead]
        self.copies, self.plans = copies, inputs.plans
        figures = pd.DataFrame([figure for job in self.jobs[::copies] for figure in job.source.figures])
        self.periods = year_weights(YEARS, figures["date"], figures["start"], figures["end"])
        self.biases = Biases(self._ensemble(figures))

    def omission(self, random):
        """Each survey's reporting error."""
        return random.normal(0, COUNTRY) + random.normal(0, SURVEY, len(self.periods) // 3)

    def reported(self, departure, random, sampling=0.0, omission=None):
        errors = (self.omission(random) if omission is None else omission).repeat(3)
        errors += random.normal(0, np.hypot(OWN, sampling), len(errors))
        return self.periods @ (CENTRE + departure) - 0.3 + 0.25 * departure[-15:].mean() + errors

    def appraised(self, levels, sampling=0.0):
        values = probability(levels).reshape(-1, 3).repeat(self.copies, axis=0)
        figures = {
            n: [
                f._replace(value=v, variance=sampling**2)
                for f, v in zip(job.source.figures, own, strict=True)
            ]
            for n, (job, own) in enumerate(zip(self.jobs, values, strict=True))
        }
        return Corrections(self.jobs, figures, self.biases, SMALL, SMALL)

    def _ensemble(self, figures):
        random = np.random.default_rng(1)
        departures = np.array([line(random.normal(0, 0.3), random.normal(0, 0.012)) for _ in range(MEMBERS)])
        omissions = np.array([self.omission(random) for _ in departures])
        values = probability(
            [self.reported(d, random, 0, own) for d, own in zip(departures, omissions, strict=True)]
        )
        labels = [job.source.fieldwork.survey for job in self.jobs[:: self.copies]]
        drawn = (pd.DataFrame({"omission": (own - own.mean()) / own.std()}) for own in omissions.T)
        sizes = DrawnSizes(
            dict(zip(labels, drawn, strict=True)), {"omission": COUNTRY**2 / (COUNTRY**2 + SURVEY**2)}
        )
        tables = {}
        for n, figure in enumerate(figures.to_dict("records")):
            plan = self.plans.index(self.jobs[n // 3 * self.copies].plan)
            columns = {"value": values[:, n], "variance": 0.0, "member": range(MEMBERS), "stage": "reported"}
            tables[plan, *CHILD, figure["group"]] = pd.DataFrame(figure | columns)
        return Ensemble(
            MEMBERS, 0, 0, 0, YEARS, {CHILD: CENTRE}, {CHILD: departures}, self.plans, tables, sizes
        )

    def errors(self, sampling, cases=CASES, departure=None):
        """For the trend in 2002 and for one corrected estimate: the error, and whether the interval holds."""
        random, rows = np.random.default_rng(2), []
        for _ in range(cases):
            true = line(random.normal(0, 0.3), random.normal(0, 0.03)) if departure is None else departure
            found = self.appraised(self.reported(true, random, sampling), sampling)
            in_2002 = found.trend().set_index("year").loc[2002]
            estimate = found.appraisal().iloc[1]
            pairs = {
                "trend": (in_2002, "value", (CENTRE + true)[YEARS == 2002][0]),
                "estimate": (estimate, "corrected", self.periods[1] @ (CENTRE + true)),
            }
            for what, (row, name, truth) in pairs.items():
                value, low, high = log_hazard([row[name], row["low"], row["high"]])
                rows.append((what, value - truth, low < truth < high))
        return pd.DataFrame(rows, columns=["what", "error", "covered"]).groupby("what")


@pytest.fixture(scope="module")
def one_survey(tmp_path_factory):
    return Country(tmp_path_factory.mktemp("one"), [2010.0])


@pytest.fixture(scope="module")
def three_surveys(tmp_path_factory):
    return Country(tmp_path_factory.mktemp("three"), [2006.0, 2008.0, 2010.0])


@pytest.mark.parametrize("sampling", [0.0, 0.25])
def test_the_intervals_hold_the_truth_nine_times_in_ten(one_survey, sampling):
    covered = one_survey.errors(sampling)["covered"].mean()
    assert covered.to_numpy() == pytest.approx(0.9, abs=TOLERANCE)


def reverse_the_sign(monkeypatch):
    right = biases.fit_line
    monkeypatch.setattr(biases, "fit_line", lambda values, **rest: right(-values, **rest))


def drop_sampling_error(monkeypatch):
    monkeypatch.setattr(Corrections, "_sampling", lambda *_: 0.0)


def narrow_to_68(monkeypatch):
    monkeypatch.setattr(corrections, "Z_90", 0.994)


@pytest.mark.parametrize("plant", [reverse_the_sign, drop_sampling_error, narrow_to_68])
def test_that_would_catch_a_fault(tmp_path, monkeypatch, plant):
    plant(monkeypatch)
    covered = Country(tmp_path, [2010.0]).errors(0.25, cases=100)["covered"].mean()
    assert (covered < 0.9 - TOLERANCE).all()


def test_a_survey_given_twice_counts_once(one_survey, tmp_path, monkeypatch):
    def width(country):
        levels = country.reported(line(0, 0), np.random.default_rng(3), 0.25)
        band = country.appraised(levels, 0.25).trend().set_index("year").loc[2002]
        return np.ptp(log_hazard([band["low"], band["high"]]))

    assert width(Country(tmp_path, [2010.0], copies=2)) == pytest.approx(width(one_survey))

    monkeypatch.setattr(surveys, "_restates", lambda *_: False)
    assert width(Country(tmp_path, [2010.0], copies=2)) < 0.9 * width(one_survey)


def test_surveys_of_the_same_years_average_away_their_own_errors_but_not_the_countrys(three_surveys):
    """The bias takes up a quarter of any change in level. The tolerance is 3 errors of a deviation."""
    found = three_surveys.errors(0.0).get_group("trend")
    expected = np.sqrt(COUNTRY**2 + SURVEY**2 / 3) / 1.25
    assert found["error"].std() == pytest.approx(expected, rel=3 / np.sqrt(2 * CASES))
    assert found["covered"].mean() == pytest.approx(0.9, abs=TOLERANCE)


def test_an_error_that_figures_share_is_not_averaged_away(one_survey, monkeypatch):
    whole = trend.of_errors
    monkeypatch.setattr(trend, "of_errors", lambda *given: np.diag(np.diag(whole(*given))))
    assert one_survey.errors(0.0)["covered"].mean()["trend"] < 0.9 - TOLERANCE


def test_the_trend_follows_data_that_are_far_from_the_scenario(one_survey, monkeypatch):
    """The tolerance is four standard errors of the cases' mean."""
    far, spread = line(0.9, 0.025), np.hypot(COUNTRY, SURVEY)
    tolerance = 4 * spread / np.sqrt(50) / 1.25
    assert (one_survey.errors(0.0, 50, far)["error"].mean().abs() < tolerance).all()

    monkeypatch.setattr(trend, "LEVEL", 0.0)
    monkeypatch.setattr(trend.np, "cov", lambda paths: np.zeros((len(paths), len(paths))))
    assert abs(one_survey.errors(0.0, 10, far)["error"].mean()["trend"]) > tolerance


def test_a_corrected_estimate_owes_nothing_to_the_other_surveys_errors(three_surveys):
    """Two surveys move in opposite directions, which leaves the level of mortality as it was."""
    levels = three_surveys.reported(line(0, 0), np.random.default_rng(4))
    before, after = (
        log_hazard(three_surveys.appraised(levels + step * np.repeat([1, -1, 0], 3)).appraisal()["corrected"])
        for step in (0, 0.1)
    )
    assert after - before == pytest.approx(np.repeat([0.1, -0.1, 0], 3), abs=OWN)


def test_a_wild_estimate_hardly_moves_the_trend(three_surveys):
    levels = three_surveys.reported(line(0, 0), np.random.default_rng(4))
    usual, wild = (three_surveys.appraised(levels + np.log(times) * np.eye(9)[4]) for times in (1, 10))
    assert abs(wild.departures[CHILD] - usual.departures[CHILD])[-15:].max() < 2 * OWN
    assert [(row.job, row.figure.group) for row in wild.discounted] == [(1, "5-9")]


def test_what_the_scenario_lent_is_a_peak_that_the_surveys_cannot_see(one_survey, monkeypatch):
    """A crisis of one year doubles mortality. Estimates for five years can only spread it over them."""
    levels = one_survey.reported(line(0, 0), np.random.default_rng(5))
    assert one_survey.appraised(levels).lent()[CHILD].abs().max() < 0.05

    crisis = np.log(2) * (YEARS == 2002)
    monkeypatch.setitem(one_survey.biases.ensemble.centres, CHILD, CENTRE + crisis)
    lent = one_survey.appraised(levels + one_survey.periods @ crisis).lent()[CHILD]
    assert lent.idxmax() == 2002
    assert 0.8 * np.log(2) < lent.max() < np.log(2)


def test_smoothing_keeps_a_crisis():
    path = CENTRE + np.random.default_rng(6).normal(0, 0.01, len(YEARS)) + (YEARS == 1994)
    assert without_noise(path, 0.01)[YEARS == 1994] == path[YEARS == 1994]
