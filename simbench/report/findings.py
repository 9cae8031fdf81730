"""The findings, in plain words computed from the scores. Nothing within Monte Carlo error is called one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from simbench.report import words
from simbench.report.chance import average, differ, is_clear, undercovers
from simbench.report.page import Paragraph
from simbench.report.scores import Scores

MOST_FAILURES = 0.1
"""A method that fails more often than this is not recommended: its scores leave out its worst replicates."""
NEGLIGIBLE = 1.05
"""A ratio of RMSEs too near 1 to choose by, however precisely it is known."""
KINDS = {"census": "from a census", "sample": "from a sample survey", "survey": "from a survey"}


@dataclass(frozen=True)
class Ranking:
    """The methods for one measure and kind of survey: those that can be compared first, by rising RMSE."""

    measure: str
    kind: str
    methods: pd.DataFrame

    @property
    def title(self) -> str:
        return f"{words.MEASURES.get(self.measure, self.measure)}, {KINDS[self.kind]}"

    @property
    def label(self) -> str:
        """Short, for the terminal. Completeness all but always comes from censuses."""
        return (
            self.measure
            if (self.measure, self.kind) == ("completeness", "census")
            else f"{self.measure} {self.kind}"
        )


def rankings(scores: Scores) -> list[Ranking]:
    """Each method's scores, averaged over its groups and sexes, and all settings and surveys of a kind."""
    rows = scores.headline(scores.final)
    by = ["measure", "kind", "method"]
    scored = scores.dependable(rows.dropna(subset="relative_rmse"))
    settings = average(scored, [*by, *scores.cell, "survey"])
    methods = average(settings, by).set_index(by)
    methods["failed"] = rows.groupby(by)["failed"].mean()
    methods["cause"] = _causes(scores, by).reindex(methods.index).fillna("")
    found = []
    for (measure, kind), own in methods.reset_index().groupby(["measure", "kind"]):
        comparable = (own["estimates"] == own["estimates"].max()) & (own["failed"] <= MOST_FAILURES)
        own = own.assign(comparable=comparable)
        found.append(
            Ranking(measure, kind, own.sort_values(["comparable", "relative_rmse"], ascending=[False, True]))
        )
    return sorted(found, key=lambda ranking: scores.measures.index(ranking.measure))


def worth_saying(found: list[Ranking]) -> list[Ranking]:
    """35q15 would repeat what is said of 45q15, unless some method gives nothing else."""
    longer = {ranking.kind: set(ranking.methods["method"]) for ranking in found if ranking.measure == "45q15"}
    return [
        ranking
        for ranking in found
        if ranking.measure != "35q15" or set(ranking.methods["method"]) - longer.get(ranking.kind, set())
    ]


def _causes(scores: Scores, by: list[str]) -> pd.Series:
    """The largest step in the direction of the total, where it is clearly the largest; otherwise empty."""
    steps = average(
        average(scores.dependable(scores.headline(scores.steps)), [*by, *scores.cell, "survey"]), by
    ).set_index(by)
    causes = []
    for row in steps.itertuples():
        sign = 1 if row.total > 0 else -1
        first, second = sorted(words.STEPS, key=lambda step: -sign * getattr(row, step))[:2]
        causes.append(first if differ(row, row, first, second) else "")
    return pd.Series(causes, index=steps.index, dtype=object)


def is_biased(method: Any) -> bool:
    return bool(is_clear(method.relative_bias, method.relative_bias_mcse, method.replicates))


def is_worse(method: Any, best: Any) -> bool:
    return method.relative_rmse > NEGLIGIBLE * best.relative_rmse and differ(method, best, "relative_rmse")


def _how_far_off(method: Any) -> str:
    error = f"typically {words.percent(method.relative_rmse)} off"
    if not is_biased(method):
        return f"{error}; its average bias is within Monte Carlo error"
    bias = f"{words.percent(abs(method.relative_bias))} {'high' if method.relative_bias > 0 else 'low'}"
    return f"{error}, and {bias} on average" + (
        f", chiefly from {words.STEPS[method.cause]}" if method.cause else ""
    )


def advice(scores: Scores, ranking: Ranking) -> Paragraph:
    """Which method to use, and how far off it is."""
    methods = list(ranking.methods[ranking.methods["comparable"]].itertuples())
    if not methods:
        text = "No method gave its estimates in nine replicates out of ten; see the failures."
        return Paragraph(text, f"{ranking.title}.")
    best, worst = methods[0], methods[-1]
    name = scores.name(best.method)
    tied = [scores.name(method.method) for method in methods[1:] if not is_worse(method, best)]
    if len(methods) == 1:
        said = [f"The only method to go on is {name}. It is {_how_far_off(best)}."]
    elif tied:
        said = [f"This run cannot choose between {words.listing([name, *tied])}."]
        said.append(f"Of these, {name} is {_how_far_off(best)}.")
    else:
        said = [f"Use {name}. It is {_how_far_off(best)}."]
    plain = next((method for method in methods if not scores.methods[method.method]["outside"]), best)
    if plain is not worst and is_worse(plain, best):
        said.append(f"Without outside knowledge, {plain.method} is {_how_far_off(plain)}.")
    if is_worse(worst, best):
        said.append(f"At the other end, {scores.name(worst.method)} is {_how_far_off(worst)}.")
    return Paragraph(" ".join(said), f"{ranking.title}.")


def sensitivity(scores: Scores) -> list[Paragraph]:
    """The largest changes in bias between two values of each varied setting, or two surveys of a kind."""
    rows = scores.dependable(scores.headline(scores.final)).dropna(subset="relative_bias")
    found = []
    several_surveys = rows["survey"].nunique() > rows["kind"].nunique()
    for key in scores.differing(rows, scores.cell) + ["survey"] * several_surveys:
        # The points of a space-filling design differ in every setting at once.
        if key in scores.designed:
            continue
        changes = sorted(_changes(scores, rows, key), reverse=True)
        text = " ".join(sentence for _, sentence in changes[:3])
        found.append(
            Paragraph(
                text or "No change in any method's bias stands out from Monte Carlo error.", f"By {key}."
            )
        )
    return found


def _changes(scores: Scores, rows: pd.DataFrame, key: str) -> list[tuple[float, str]]:
    """The size and description of the largest clear change for each measure."""
    by = ["measure", "method", *(["kind"] if key == "survey" else [])]
    settings = average(rows, [*by, *scores.cell, "survey"])
    largest: dict[str, tuple[float, str]] = {}
    compared = average(settings, [*by, key]).groupby(by)
    pairs = max(sum(math.comb(size, 2) for size in compared.size()), 1)
    for (measure, method, *_), levels in compared:
        levels = levels[levels["estimates"] == levels["estimates"].max()]
        a, b = (levels.loc[i] for i in sorted(levels["relative_bias"].agg(["idxmin", "idxmax"])))
        change = abs(b.relative_bias - a.relative_bias)
        if differ(a, b, "relative_bias", among=pairs) and change > largest.get(measure, (0,))[0]:
            ends = [f"{words.percent(end.relative_bias, True)} ({words.short(end[key])})" for end in (a, b)]
            said = f"The bias of {scores.name(method)} in {measure} goes from {ends[0]} to {ends[1]}."
            largest[measure] = change, said
    return list(largest.values())


def coverage(scores: Scores) -> pd.DataFrame:
    """Mean coverage by method, measure and kind of survey, at the first and last stages."""
    by = ["method", "measure", "kind"]
    rows = scores.dependable(scores.summary).dropna(subset="coverage")
    final = average(rows[rows["stage"] == "sampled"], by).set_index(by)
    final["complete"] = rows[rows["stage"] == "complete"].groupby(by)["coverage"].mean()
    return final.assign(short=undercovers(final["coverage"], final["replicates"])).reset_index()


def cautions(scores: Scores) -> list[Paragraph]:
    """Intervals that cannot be trusted, and methods that failed."""
    found = []
    covered = coverage(scores)
    if len(covered):
        missing = covered[undercovers(covered["coverage"], covered["replicates"], among=len(covered))]
        short = [scores.name(name) for name in missing.sort_values("coverage")["method"].unique()]
        text = (
            f"The 95% intervals of {words.listing(short)} miss the truth too often for at least one measure."
            if short
            else "No shortfall in the coverage of 95% intervals stands out from Monte Carlo error."
        )
        found.append(Paragraph(text, "Intervals."))
    lost = scores.final.groupby("method")[["failures", "replicates"]].sum()
    lost = lost[lost["failures"] > 0].sort_values("failures", ascending=False)
    if len(lost):
        counts = [f"{scores.name(name)} ({n:,} of {n + kept:,})" for name, n, kept in lost.itertuples()]
        found.append(
            Paragraph(f"Some estimates could not be made or scored: {words.listing(counts)}.", "Failures.")
        )
    return found


def terminal_table(folder: Path | str) -> Table:
    """The closest two methods and the furthest for each measure, for the end of a run."""
    scores = Scores(folder)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, caption_justify="left")
    for header in ("measure", "method", "RMSE", "bias (MC SE)", "chief cause"):
        table.add_column(
            header, justify="right" if header in ("RMSE", "bias (MC SE)") else "left", overflow="fold"
        )
    outside = False
    for ranking in worth_saying(rankings(scores)):
        methods = list(ranking.methods[ranking.methods["comparable"]].itertuples())
        for place, method in enumerate(methods[:2] + methods[2:][-1:]):
            outside |= scores.methods[method.method]["outside"]
            cells = (
                "" if place else ranking.label,
                scores.name(method.method).replace(words.OUTSIDE, " *"),
                words.percent(method.relative_rmse),
                words.with_error(method.relative_bias, method.relative_bias_mcse),
                (method.cause or "mixed") if is_biased(method) else "may be chance",
            )
            # Plain ASCII survives any console's code page.
            table.add_row(*(Text(cell.replace("−", "-").replace(words.NONE, "-")) for cell in cells))
    table.caption = (
        "The two closest methods and the furthest; per cent of the truth, averaged over groups and settings."
        + (" * is given outside knowledge." if outside else "")
        if table.row_count
        else "No method gave estimates that could be scored; see failures.csv."
    )
    return table
