"""The figures that every report has: the epidemic, estimates over time, and bias against each setting."""

from __future__ import annotations

import pandas as pd
from matplotlib.lines import Line2D

from simbench.report import charts, style, words
from simbench.report.page import Block, Fold, Paragraph
from simbench.report.scores import Scores
from simbench.study.figure import Figure

_EPIDEMIC = {
    "hiv_prevalence": ("HIV prevalence at ages 15-49", "%", 100),
    "art_coverage": ("Infected people on ART", "%", 100),
    "pmtct_coverage": ("Infected mothers given PMTCT", "%", 100),
    "5q0": (words.MEASURES["5q0"], "Per 1,000", 1000),
    "45q15": (words.MEASURES["45q15"], "Per 1,000", 1000),
    "tfr": (words.MEASURES["tfr"], "Births per woman", 1),
}
YEARS_SHOWN = 55
MOST_SCENARIOS = 6


def epidemic(scores: Scores) -> list[Block]:
    """The true course of HIV, mortality and fertility in each distinct population."""
    truth = scores.truth
    truth = truth[(truth["sex"] == "both") & (truth["year"] >= truth["year"].max() - YEARS_SHOWN)]
    populations = _populations(scores, truth)
    shown = dict(list(populations.items())[: style.MOST_SERIES])
    has_hiv = bool((truth.loc[truth["measure"] == "hiv_prevalence", "value"] > 0).any())
    known = set(truth["measure"])
    measures = [measure for measure in list(_EPIDEMIC)[0 if has_hiv else 3 :] if measure in known]
    if not measures:
        return []
    looks = [style.series(number, markevery=(number, 8)) for number in range(len(shown))]
    legend = [(Line2D([], [], **look), name) for look, name in zip(looks, shown, strict=True)]
    if has_hiv:
        legend.append((Line2D([], [], color="black", linewidth=0.6), "thin lines: without AIDS"))
    title = "The simulated epidemic" if has_hiv else "The simulated population"
    sheet = style.Sheet(title, [1.9] * len(measures), 3, legend)
    for axes, measure in zip(sheet.panels, measures, strict=True):
        name, unit, factor = _EPIDEMIC[measure]
        for look, yearly in zip(looks, shown.values(), strict=True):
            axes.plot(yearly.index + 0.5, factor * yearly[measure], **look)
            if has_hiv and f"{measure}_non_aids" in yearly:
                non_aids = factor * yearly[f"{measure}_non_aids"]
                axes.plot(yearly.index + 0.5, non_aids, color=look["color"], linewidth=0.6)
        sheet.name_panel(axes, name)
        axes.set(ylabel=unit, ylim=(0, 1.05 * max(axes.dataLim.ymax, 1)))
        axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    caption = "Residents of both sexes; the mean of the replicates."
    if len(shown) < len(populations):
        caption += f" The first {len(shown)} of {len(populations)} populations; truth.csv has them all."
    caption += " Saved as figures/epidemic.png and .svg."
    return [style.save(sheet.figure, scores.folder, "epidemic", title, caption)]


def _populations(scores: Scores, truth: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Measures by year for each cell whose truth is new, named by the settings that tell them apart."""
    distinct: dict[bytes, tuple[tuple[str, ...], pd.DataFrame]] = {}
    for cell, rows in truth.groupby(scores.cell, sort=False):
        distinct.setdefault(rows["value"].to_numpy().tobytes(), (cell, rows))
    cells = pd.DataFrame([cell for cell, _ in distinct.values()], columns=scores.cell)
    columns = scores.differing(cells, scores.cell) or ["scenario"]
    populations: dict[str, pd.DataFrame] = {}
    for cell, (_, rows) in zip(cells.to_dict("records"), distinct.values(), strict=True):
        name = words.short(describe({column: cell[column] for column in columns}), 70)
        name += f" [{len(populations) + 1}]" if name in populations else ""
        populations[name] = rows.pivot(index="year", columns="measure", values="value")
    return populations


def describe(cell: dict[str, str]) -> str:
    return ", ".join(
        value if key in ("scenario", "case") else f"{key} = {words.short(value, 24)}"
        for key, value in cell.items()
    )


def over_time(scores: Scores) -> list[Block]:
    """Every method's estimates on the true trend, for one cell of each scenario."""
    rows = scores.headline(scores.final).dropna(subset=["date", "mean", "truth"])
    rows = rows[rows["measure"].isin((*words.OF_CHILDREN, "45q15", "35q15"))]
    # 35q15 would repeat the picture of 45q15, unless some method gives nothing else.
    methods = {measure: set(rows.loc[rows["measure"] == measure, "method"]) for measure in ("35q15", "45q15")}
    if methods["35q15"] <= methods["45q15"]:
        rows = rows[rows["measure"] != "35q15"]
    cells = _examples(scores, rows)
    blocks: list[Block] = []
    for number, cell in enumerate(cells[:MOST_SCENARIOS], 1):
        pictures = []
        for who, measures in (("child", words.OF_CHILDREN[::-1]), ("adult", ("45q15", "35q15"))):
            own = rows[rows["measure"].isin(measures) & (rows["scenario"] == cell["scenario"])]
            if len(own):
                figure = Figure(
                    title=f"True {who} mortality and each method's estimates: {describe(cell)}",
                    y="estimate",
                    x="date",
                    panels=("measure", "sex"),
                    measures=tuple(measure for measure in measures if measure in set(own["measure"])),
                    where={key: (value,) for key, value in cell.items()},
                )
                pictures.append(charts.draw(figure, scores, f"{who}-mortality-{number}", usual=True))
        blocks += pictures if number == 1 else [Fold(cell["scenario"], pictures)]
    if len(cells) > MOST_SCENARIOS:
        blocks.append(Paragraph(f"Only the first {MOST_SCENARIOS} scenarios are drawn.", quiet=True))
    return blocks


def _examples(scores: Scores, rows: pd.DataFrame) -> list[dict[str, str]]:
    """For each scenario, its first cell with an epidemic, or else its first."""
    truth = scores.truth
    infected = truth.loc[(truth["measure"] == "hiv_prevalence") & (truth["value"] > 0), scores.cell]
    cells = rows[scores.cell].drop_duplicates()
    first = pd.concat([cells.merge(infected.drop_duplicates()), cells]).drop_duplicates("scenario")
    return first.to_dict("records")


def against_settings(scores: Scores) -> list[Block]:
    """Every method's bias against each setting that the experiment varies."""
    blocks: list[Block] = []
    for number, key in enumerate(scores.differing(scores.final, scores.cell) if scores.measures else (), 1):
        numeric = pd.to_numeric(scores.final[key], errors="coerce").notna().all()
        x, lines = (key, "method") if numeric else ("method", key)
        figure = Figure(title=f"Bias by {key}", x=x, lines=(lines,), measures=tuple(scores.measures))
        picture = charts.draw(figure, scores, f"bias-by-setting-{number}")
        blocks.append(Fold(key, [picture]) if blocks else picture)
    return blocks
