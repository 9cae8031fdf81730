"""What the site adds to the Markdown: the navigation, and each method's typeset formulas and figure."""

from __future__ import annotations

import io
import re
import shutil
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

from estimators import estimate
from estimators.declaring import Estimator, registry
from tools.generate_docs import by_topic
from tools.manual.formulas import typeset

# A page goes under the first pattern that it fits. A pattern that fits no page is passed over.
NAVIGATION = {
    "Tutorials": [
        "docs/tutorials/appraise",
        "docs/tutorials/own-country",
        "docs/tutorials/own-data",
        "docs/tutorials/*",
        "docs/tour",
    ],
    "Your data": ["docs/appraisal", "docs/input-files", "docs/survey-files", "docs/python"],
    "Methods": [
        "docs/methods/README",
        "docs/orphanhood",
        "docs/deaths",
        "docs/life-tables",
        "docs/treatment-era",
        "docs/treatment-era-fit",
        "docs/factors",
    ],
    "Simulation": [
        "docs/countries",
        "docs/experiments",
        "docs/report",
        "docs/model",
        "docs/families",
        "docs/hiv",
        "docs/surveys",
    ],
    "Evidence": [
        "results/README",
        "docs/validation*",
        "docs/scoreboard",
        "results/*",
        "docs/performance",
    ],
    "Reference": ["docs/commands", "docs/settings", "docs/api", "docs/glossary", "docs/bibliography"],
    "The project": ["CHANGELOG", "CONTRIBUTING", "docs/architecture", "docs/credits"],
    "More": ["*"],
}


def contents(pages: list[str], caption: str = "") -> str:
    options = ":hidden:" + (f"\n:caption: {caption}" if caption else "")
    return "\n".join(["", "```{toctree}", options, *(f"/{page}" for page in pages), "```", ""])


def navigation(pages: set[str]) -> dict[str, list[str]]:
    """Every page but the first and the methods' own, under its heading."""
    left = sorted(pages - {"README"} - set(method_pages()))
    placed: dict[str, list[str]] = {}
    for caption, patterns in NAVIGATION.items():
        for pattern in patterns:
            for page in [page for page in left if fnmatch(page, pattern)]:
                placed.setdefault(caption, []).append(page)
                left.remove(page)
    return placed


def method_pages() -> dict[str, Estimator]:
    topics = by_topic(registry.builtin()).values()
    return {f"docs/methods/{method.name}": method for methods in topics for method in methods}


def draw_example(method: Estimator, path: Path) -> None:
    tables = [io.StringIO(text) for text in method.example_texts()]
    # `estimate` leaves a hidden record beside its figure, which the site has no use for.
    with TemporaryDirectory() as folder:
        estimate(method, *tables, plot=Path(folder, path.name), **method.example_settings)
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(Path(folder, path.name), path)


def method_page(app: Sphinx, method: Estimator, text: str) -> str:
    draw_example(method, Path(app.outdir, "_figures", f"{method.name}.png"))
    figure = (
        "With `--plot figure.png`, the example draws this:\n\n"
        f'<img class="example" src="../../_figures/{method.name}.png" alt="The figure of the example">\n\n'
    )
    text = re.sub(r"(?s)## Formula\n.*?(?=\n## )", lambda section: typeset(section[0]), text, count=1)
    return text.replace("## Input\n", figure + "## Input\n")


def add_to_page(app: Sphinx, page: str, source: list[str]) -> None:
    methods = method_pages()
    if page == "README":
        source[0] += "".join(
            contents(pages, caption) for caption, pages in navigation(app.env.found_docs).items()
        )
    elif page == "docs/methods/README":
        source[0] += contents(list(methods))
    elif page in methods:
        source[0] = method_page(app, methods[page], source[0])


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_to_page)
    app.connect("build-finished", write_index)
