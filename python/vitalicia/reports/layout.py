"""A note's layout: its page, colours, logo, and the order, titles and added text of its sections.

A layout is TOML and not Typst, because a Typst file is a program: it can loop, load plug-ins, download packages and
follow links out of its folder. The only Typst that runs is our own `note.typ`, on data.
"""

# `key` and `section` return dataclass fields, not shared defaults.
# ruff: noqa: RUF009

from __future__ import annotations

import io
import re
import string
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from vitalicia.messages import InputError, Text, refusal
from vitalicia.messages.words import Options
from vitalicia.reports.blocks import Chapter, Note, Paragraph
from vitalicia.reports.placeholders import Placeholders
from vitalicia.reports.sections import SECTIONS, NoteInputs
from vitalicia.study.loading import under
from vitalicia.study.schema import REQUIRED, Check, flag, key, number, read_toml, section, sections, text, whole
from vitalicia.workbooks import style

FORMAT = 1
PAPERS = Options({"letter": ["carta"], "a4": [], "legal": ["oficio"]})
_MOST_LOGO_PIXELS, _LOGO_BOX = 25_000_000, (1200, 400)
_NOTHING = Text("", "")


def _wording(longest: int) -> Check:
    """One text for both languages, or `{ es = "…", en = "…" }`."""

    def check(value: Any) -> Text:
        both = value if isinstance(value, dict) else {"es": value, "en": value}
        if both.keys() != {"es", "en"}:
            raise InputError(
                'escriba un texto, o { es = "…", en = "…" }.', 'write one text, or { es = "…", en = "…" }.'
            )
        return Text(text(longest)(both["es"]), text(longest)(both["en"]))

    return check


def _color(value: Any) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"#[0-9A-Fa-f]{6}", value)):
        raise InputError('escriba un color como "#1F3A5F".', 'write a colour such as "#1F3A5F".')
    return value


@dataclass(frozen=True)
class PageLook:
    paper: str = key(PAPERS, "letter")
    margin: float = key(number(15, 30), 24)
    font: str | None = key(text(80))
    font_size: float = key(number(8, 12), 10)
    color: str = key(_color, style.NAVY)
    accent: str = key(_color, style.TEAL)
    logo: str | None = key(text(240))
    contents: bool = key(flag, True)
    kind: Text = key(_wording(80), _NOTHING)
    byline: Text = key(_wording(200), _NOTHING)
    header: Text = key(_wording(200), _NOTHING)
    footer: Text = key(_wording(200), _NOTHING)


@dataclass(frozen=True, kw_only=True)
class Part:
    """One of our sections, led by `text`; or, without `content`, a section of that text alone."""

    content: str | None = key(Options({name: [] for name in SECTIONS}))
    title: Text = key(_wording(120), REQUIRED)
    text: Text = key(_wording(20_000), _NOTHING)
    new_page: bool = key(flag, False)
    annex: bool = key(flag, False)


@dataclass(frozen=True, kw_only=True)
class Layout:
    format: int = key(whole(1, FORMAT), REQUIRED)
    page: PageLook = section(PageLook)
    sections: tuple[Part, ...] = sections(Part, 26)

    def __post_init__(self) -> None:
        contents = [part.content for part in self.sections if part.content]
        if "summary" not in contents or len(set(contents)) < len(contents):
            raise refusal("reports.sections_order")


def read_layout(path: Path) -> Layout:
    return read_toml(path, Layout, FORMAT)


def logo_png(path: Path) -> bytes:
    """The picture alone, as a PNG. An SVG is refused, since it can name other files."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG")) as image:
            if image.width * image.height > _MOST_LOGO_PIXELS:
                raise ValueError
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise refusal("reports.logo", name=path.name) from None
    picture.thumbnail(_LOGO_BOX)
    picture.info.clear()
    stream = io.BytesIO()
    picture.save(stream, "PNG")
    return stream.getvalue()


def compose(layout: Layout, context: NoteInputs, placeholders: Placeholders) -> Note:
    """The note in the current language. A section for which the study holds nothing is left out."""
    numbers, letters = map(str, count(1)), iter(string.ascii_uppercase)
    chapters = []
    for place, part in enumerate(layout.sections, 1):
        blocks = list(SECTIONS[part.content](context)) if part.content else []
        if part.content and not blocks:
            continue
        with under(f"[[sections]] {place}"):
            title, added = (placeholders.fill(str(words)) for words in (part.title, part.text))
        label = "" if part.content == "summary" else next(letters if part.annex else numbers)
        chapters.append(Chapter(part.content or "", label, title, [*_paragraphs(added), *blocks], part.new_page))
    page = layout.page
    with under("[page]"):
        kind, byline, header, footer = (
            placeholders.fill(str(words)).strip(" ·") for words in (page.kind, page.byline, page.header, page.footer)
        )
    return Note(kind, context.results.title, byline, header, footer, chapters)


def _paragraphs(words: str) -> Iterator[Paragraph]:
    return (Paragraph(" ".join(part.split())) for part in re.split(r"\n\s*\n", words) if part.strip())
