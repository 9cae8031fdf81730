"""A user's program that checks and scores a method of its own, written against release b6a8033."""

import estimators
import simbench

small = {"extends": "stable", "population.size": 5000, "population.start": 1940}
scored = simbench.replay({"scenarios": [small], "plugins": ["mothers.py"], "all_methods": False}, 1)
assert set(scored["method"]) == {"mothers-dead"}, scored
assert set(scored["stage"]) >= {"complete", "survivors", "reported", "sampled"}, scored
assert scored[["value", "truth"]].notna().all(axis=None), scored


@estimators.estimator("per-thousand", tables=["last-births"], assumptions=["None."], source="None")
def per_thousand(births):
    """Infant deaths for every 1,000 births, where a probability is wanted."""
    return [estimators.Estimate("1q0", "both", "all", 1000 * births["dead"].sum() / births["births"].sum())]


estimators.check_estimator(estimators.brass)
try:
    estimators.check_estimator(per_thousand)
except AssertionError:
    pass
else:
    raise SystemExit("a probability per 1,000 was not noticed")
