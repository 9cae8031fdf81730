"""The appraisal's report: one page, to send to a colleague."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from simbench.appraisal.analysis import Analysis
from simbench.appraisal.measures import SERIES
from simbench.appraisal.reporting import assumptions, findings
from simbench.appraisal.reporting.picture import draw
from simbench.appraisal.reporting.results import NAMES, Result
from simbench.report.page import Block, Bullets, Cell, Fold, Paragraph, Section, Table, write_page

_STEPS = ("expected_bias", "assumptions", "selection", "misreporting")
_LENT = (
    "Your files set the level of each trend. The scenario supplies the corrections, and short rises and "
    "falls that surveys cannot resolve, such as a crisis or the peak of AIDS."
)
_CAUSES = (
    "A bias is in per cent of the corrected value, and is the sum of three causes. The first, assumptions, "
    "is the method's own error: what would remain if everyone answered, and answered correctly. Selection "
    "comes from asking only survivors, and misreporting from wrong answers. The file appraisal.csv has these "
    "and every other measure."
)


def write_report(folder: Path, name: str, analysis: Analysis, results: Sequence[Result]) -> None:
    def each(blocks: Callable[[Result], Iterable[Block]]) -> list[Block]:
        """A fold for each region, if there are regions."""
        if not analysis.inputs.by:
            return list(blocks(results[0]))
        return [Fold(result.name, own) for result in results if (own := list(blocks(result)))]

    picture = draw(folder, analysis, results)
    opening: list[Block] = [picture] if picture else []
    opening += [
        _regions(analysis, results)
        if analysis.inputs.by
        else Bullets(list(findings.headlines(analysis, results)))
    ]
    if cautions := findings.cautions(analysis, results):
        opening += [Paragraph("", lead="Take care."), Bullets(cautions)]
    lent = each(lambda result: [Bullets(list(assumptions.lent(result)))])
    sections = [
        Section("trend", "Mortality over time", [*opening, *each(_years)]),
        Section("lent", "What the scenario lent", [Paragraph(_LENT), *lent] if picture else []),
        Section("estimates", "Each estimate and its bias", [Paragraph(_CAUSES), *each(_estimates)]),
        Section("files", "What was read", list(_files(analysis))),
        Section("quality", "Quality checks", each(lambda result: [*_answers(result), *_checks(result)])),
        Section(
            "assumptions",
            "What the corrections assume",
            [Bullets(list(assumptions.assumptions(analysis, results)))],
        ),
    ]
    files = ", ".join(dict.fromkeys(source.file for source in analysis.inputs.sources))
    write_page(folder / "report.html", f"Appraisal: {name}", files, sections)


def _number(value: float, form: str = ".3f") -> Cell:
    return Cell("" if math.isnan(value) else format(value, form), "n")


def _range(low: float, high: float) -> Cell:
    return Cell("" if math.isnan(low) else f"{low:.3f}\N{EN DASH}{high:.3f}", "n")


def _regions(analysis: Analysis, results: Sequence[Result]) -> Table:
    shown = [series for series in SERIES if any(len(result.line(series)) for result in results)]
    rows: list[list[str | Cell]] = []
    for result in results:
        rows.append([result.name])
        for last in map(result.latest, shown):
            if last is None:
                rows[-1] += [_number(math.nan)] * 3
            else:
                rows[-1] += [
                    _number(last["value"]),
                    _range(last["low"], last["high"]),
                    _number(last["year"], "d"),
                ]
    headers = [text for series in shown for text in (NAMES[series], "90% interval", "Year")]
    return Table(
        [", ".join(analysis.inputs.by), *headers], rows, "Each trend in the year of its latest estimate"
    )


def _years(result: Result) -> list[Block]:
    trend = result.trend
    lines = {key: own.set_index("year") for key, own in trend.groupby(["measure", "sex"], sort=False)}
    rows: list[list[str | Cell]] = []
    for year in sorted(set(trend["year"])):
        cells = [line.reindex([year]).iloc[0] for line in lines.values()]
        rows.append(
            [
                str(year),
                *(cell for own in cells for cell in (_number(own["value"]), _range(own["low"], own["high"]))),
            ]
        )
    headers = [
        "Year",
        *(text for series in SERIES if series in lines for text in (NAMES[series], "90% interval")),
    ]
    return [Fold("The trend by year", [Table(headers, rows)], subtitle="as in trend.csv")] if rows else []


def _estimates(result: Result) -> Iterator[Block]:
    fitted = {row.job for row, _ in result.region.corrections.fitted}
    for number, own in result.appraisal.groupby("job", sort=False):
        job = result.region.jobs[int(str(number))]
        main = own[own["measure"].isin([measure for measure, _ in SERIES])]
        rows = [_estimate(row) for row in (main if len(main) else own).to_dict("records")]
        headers = ["Measure", "Group", "Date", "Estimate", "Bias", "Assumptions", "Selection", "Misreporting"]
        blocks: list[Block] = [Table([*headers, "Corrected", "90% interval"], rows)]
        noted = own[own["note"] != ""].groupby("note", sort=False)["group"].unique()
        blocks += [Paragraph(f"{', '.join(groups)}: {note}.", quiet=True) for note, groups in noted.items()]
        role = "; in the trend" if number in fitted else ""
        yield Fold(job.method.name, blocks, subtitle=f"{job.file}, {job.source.title}{role}")


def _estimate(row: dict[Any, Any]) -> list[str | Cell]:
    return [
        row["measure"] if row["sex"] == "both" else f"{row['measure']}, {row['sex']}",
        row["group"],
        _number(row["date"], ".1f"),
        _number(row["value"]),
        *(_number(row[step] / row["corrected"], "+z.0%") for step in _STEPS),
        _number(row["corrected"]),
        _range(row["low"], row["high"]),
    ]


def _files(analysis: Analysis) -> Iterator[Block]:
    inputs = analysis.inputs
    methods: dict[tuple[str, str], dict[str, None]] = {}
    refusals = []
    for region in analysis.regions.values():
        for number, job in enumerate(region.jobs):
            if number in region.refusals:
                refusals.append(inputs.without_folders(f"{job.method.name}: {region.refusals[number]}"))
            else:
                methods.setdefault((job.source.file, job.source.title), {})[job.method.name] = None
    counts: dict[tuple[str, str, Cell, str], int] = {}
    for source in inputs.sources:
        asked = "register" if source.is_registered else source.fieldwork.kind
        kind = asked if source.kind.measures_mortality else ""
        read = (source.file, source.title, _number(source.fieldwork.date, ".2f"), kind)
        counts[read] = counts.get(read, 0) + len(source.frame)
    rows: list[list[str | Cell]] = [
        [*read, _number(count, ","), ", ".join(methods.get(read[:2], ()))] for read, count in counts.items()
    ]
    yield Table(["File", "Read as", "Date", "Kind", "Rows", "Methods"], rows)
    if notes := inputs.notes:
        yield Bullets(notes)
    if refusals:
        yield Fold("Methods that do not apply", [Bullets(list(dict.fromkeys(refusals)))])


def _answers(result: Result) -> Iterator[Block]:
    answers = result.answers
    if answers.empty:
        return
    yield Paragraph(
        "What respondents reported is set beside what simulated ones did, in populations with the trend's "
        f"mortality. Of {len(answers)} figures, {answers['differs'].sum()} lie outside the range that holds "
        "99% of simulated surveys. Such a figure shows an unusual error in the survey, or a country unlike "
        "the scenario."
    )
    for number, own in answers.groupby("job", sort=False):
        job = result.region.jobs[int(str(number))]
        rows: list[list[str | Cell]] = [
            [
                findings.ANSWER_NAMES.get(row["measure"], f"{row['measure']}, {row['sex']}"),
                row["group"],
                *(_number(row["value"]), _number(row["expected"]), _range(row["low"], row["high"])),
                ("above" if row["value"] > row["high"] else "below") if row["differs"] else "",
            ]
            for row in own.to_dict("records")
        ]
        table = Table(["Figure", "Group", "Reported", "Simulated", "99% range", "Outside it"], rows)
        yield Fold(
            job.file, [table], subtitle=f"{job.source.title}; {own['differs'].sum()} of {len(own)} outside"
        )


def _checks(result: Result) -> Iterator[Block]:
    for number, figures in result.region.figures.items():
        job = result.region.jobs[number]
        if job.plan is None:
            rows = [(own.measure, own.group, _number(own.value, ".2f"), own.note) for own in figures]
            table = Table(["Measure", "Group", "Value", "Note"], rows)
            yield Fold(job.method.name, [Paragraph(job.method.title), table], subtitle=job.file)
