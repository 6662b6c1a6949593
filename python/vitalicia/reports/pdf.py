"""The note as a PDF, set by Typst in a scratch folder that holds only what we put there."""

from __future__ import annotations

import io
import json
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from vitalicia.messages import Text, announce, current_language
from vitalicia.reports.blocks import (
    Block,
    Bullets,
    Equation,
    Figure,
    Heading,
    Note,
    Paragraph,
    Prose,
    Signing,
    Table,
    say,
)
from vitalicia.reports.charts import draw_svg
from vitalicia.reports.layout import PageLook

FONT = "Libertinus Serif"
_PAPERS = {"letter": "us-letter", "legal": "us-legal", "a4": "a4"}
_LOGO_HEIGHT, _WIDEST_LOGO = 11, 70


def write_pdf(path: Path, note: Note, look: PageLook, logo: bytes | None) -> None:
    import typst
    from PIL import Image

    # Typst's own fonts give the same pages on every machine; the system's are searched only for a need.
    wording = json.dumps([_part(block, None) for one in note.chapters for block in one.blocks], ensure_ascii=False)
    foreign = re.search("[\u0590-\u1dff\u2c00-\U0010ffff]", wording + note.title + note.header + note.byline)
    fonts, font = typst.Fonts(include_system_fonts=bool(look.font or foreign)), FONT
    if look.font and look.font.lower() in map(str.lower, fonts.families()):
        font = look.font
    elif look.font:
        es, en = (
            f"No está instalada la fuente «{look.font}»; se usó ",
            f"The font “{look.font}” is not installed; used ",
        )
        announce([Text(es, en) + f"{FONT}."])
    with tempfile.TemporaryDirectory(prefix="vitalicia-") as name:
        folder, shape = Path(name), Image.open(io.BytesIO(logo)).size if logo else (1, 1)
        document = {
            **{field: getattr(note, field) for field in ("kind", "title", "byline", "header", "footer")},
            "language": current_language(),
            "region": say("MX", "GB"),
            "logo": bool(logo),
            "logo_width": min(_LOGO_HEIGHT * shape[0] / shape[1], _WIDEST_LOGO),
            "look": {field: getattr(look, field) for field in ("margin", "font_size", "color", "accent", "contents")}
            | {"paper": _PAPERS[look.paper], "fonts": [font, FONT]},
            "words": {
                "page": say("Página", "Page"),
                "of": say("de", "of"),
                "table": say("Cuadro", "Table"),
                "contents": say("Contenido", "Contents"),
            },
            "chapters": _chapters(note, folder, font),
        }
        (folder / "note.json").write_text(json.dumps(document), encoding="ascii")
        (folder / "logo.png").write_bytes(logo or b"")
        main = shutil.copyfile(Path(__file__).with_name("note.typ"), folder / "note.typ")
        typst.compile(main, path, root=folder, font_paths=fonts, format="pdf", pdf_tags=False)


def _chapters(note: Note, folder: Path, font: str) -> list[dict[str, Any]]:
    chapters = []
    for number, chapter in enumerate(note.chapters):
        parts, after_long = [], False
        for at, (block, following) in enumerate(zip(chapter.blocks, [*chapter.blocks[1:], None], strict=True)):
            part = _part(block, following)
            if isinstance(block, Figure):
                part["file"] = f"figure-{number}-{at}.svg"
                (folder / part["file"]).write_bytes(draw_svg(block, font))
            part["new_page"], after_long = after_long and part.get("long", False), after_long or part.get("long", False)
            parts.append(part)
        chapters.append({"label": chapter.label, "title": chapter.title, "new_page": chapter.new_page, "blocks": parts})
    return chapters


def _unbroken(words: str) -> str:
    return words.replace(" %", "\u00a0%")


def _part(block: Block, following: Block | None) -> dict[str, Any]:
    kind = {"kind": type(block).__name__.lower()}
    sticky = {"sticky": isinstance(following, Equation | Bullets | Signing | Table)}
    if isinstance(block, Heading):
        return kind | {"text": block.text}
    if isinstance(block, Paragraph):
        return {**kind, **sticky, "text": _unbroken(block.text), "small": block.small}
    if isinstance(block, Prose):
        return {**kind, **sticky, "math": _unbroken(block.text)}
    if isinstance(block, Equation):
        return kind | {"math": block.math}
    if isinstance(block, Bullets):
        return {**kind, "items": list(map(_unbroken, block.items))}
    if isinstance(block, Signing):
        return {**kind, "fields": block.fields}
    if isinstance(block, Figure):
        return kind | {"caption": _unbroken(block.caption)}
    columns = [
        {name: getattr(column, name) for name in ("symbol", "wide", "tones", "code", "is_text")}
        | {"title": _unbroken(column.title), "cells": list(map(_unbroken, column.printed()))}
        for column in block.columns
    ]
    return {
        **kind,
        "caption": _unbroken(block.caption),
        "long": bool(block.running),
        "running": block.running,
        "columns": columns,
    }
