"""One self-contained HTML page, built from plain blocks. All text is escaped, and nothing is fetched."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jinja2

from simbench.study.store import atomic


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    """Words in bold before the text."""
    quiet: bool = False
    """Small print."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


class Cell(NamedTuple):
    text: str
    style: str = ""
    """`n` for a number, `n clear` for one beyond Monte Carlo error, `n noise` for one within it."""
    link: str = ""
    """The anchor of a section or fold."""


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    svg: bytes
    title: str
    caption: str = ""

    @property
    def source(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


@dataclass(frozen=True)
class Fold:
    """Blocks hidden until the reader opens them. One with an anchor is listed in the contents."""

    title: str
    blocks: Sequence[Block]
    anchor: str = ""
    subtitle: str = ""


Block = Paragraph | Bullets | Table | Picture | Fold


@dataclass(frozen=True)
class Section:
    """A section with no blocks is left out."""

    anchor: str
    title: str
    blocks: Sequence[Block]


def write_page(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> Path:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("simbench.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template("page.html").render(
        title=title,
        subtitle=subtitle,
        sections=[section for section in sections if section.blocks],
        kind=lambda block: type(block).__name__,
    )
    with atomic(path) as temporary:
        temporary.write_text(html, encoding="utf-8")
    return path
