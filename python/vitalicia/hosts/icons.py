"""The buttons' icons, each a few strokes on a 32 by 32 grid."""

from __future__ import annotations

import io
from typing import Any

from vitalicia.workbooks.style import GOLD, NAVY, RUST, TEAL, WHITE

# A stroke is (shape, colour, x1, y1, x2, y2, …). `dots` takes centres; `text` takes a centre, a size and the text.
Stroke = tuple[Any, ...]

_PAGE: tuple[Stroke, ...] = (("box", WHITE, 6, 3, 26, 29), ("frame", NAVY, 6, 3, 26, 29))
_AXES: tuple[Stroke, ...] = (("box", WHITE, 3, 3, 30, 29), ("line", NAVY, 3, 3, 3, 29, 30, 29))
_GRID: tuple[Stroke, ...] = (("box", WHITE, 3, 5, 29, 27), ("frame", NAVY, 3, 5, 29, 27), ("box", NAVY, 3, 5, 29, 11))

ICONS: dict[str, tuple[Stroke, ...]] = {
    "import": (
        ("line", NAVY, 4, 19, 4, 28, 28, 28, 28, 19),
        ("box", TEAL, 13, 3, 19, 14),
        ("fill", TEAL, 8, 13, 24, 13, 16, 23),
    ),
    "table": (*_GRID, ("line", TEAL, 5, 19, 27, 19), ("line", TEAL, 12, 12, 12, 25), ("line", TEAL, 20, 12, 20, 25)),
    "states": (
        ("box", NAVY, 3, 3, 30, 8),
        ("box", TEAL, 3, 10, 25, 15),
        ("box", TEAL, 3, 17, 20, 22),
        ("box", RUST, 3, 24, 13, 29),
    ),
    # A population pyramid.
    "quality": (
        ("box", TEAL, 11, 3, 15, 10),
        ("box", RUST, 17, 3, 22, 10),
        ("box", TEAL, 6, 12, 15, 19),
        ("box", RUST, 17, 12, 27, 19),
        ("box", TEAL, 1, 21, 15, 29),
        ("box", RUST, 17, 21, 31, 29),
    ),
    "check": (*_GRID, ("disc", WHITE, 10, 10, 26, 26), ("ring", RUST, 10, 10, 26, 26), ("line", RUST, 24, 24, 31, 31)),
    "smooth": (
        *_AXES,
        ("line", TEAL, 6, 24, 12, 23, 18, 19, 23, 13, 28, 5),
        ("dots", RUST, 9, 19, 17, 24, 19, 11, 27, 14),
    ),
    "compare": (*_AXES, ("line", TEAL, 6, 24, 16, 19, 28, 5), ("line", RUST, 6, 18, 18, 23, 28, 15)),
    "forecast": (*_AXES, ("fill", GOLD, 15, 14, 30, 10, 30, 27), ("line", NAVY, 6, 7, 15, 14, 29, 18)),
    "annuity": (("disc", GOLD, 2, 2, 30, 30), ("text", NAVY, 16, 16, 22, "$")),
    "pension": (("box", TEAL, 3, 21, 10, 29), ("box", TEAL, 12, 13, 19, 29), ("box", GOLD, 21, 4, 29, 29)),
    "family": (
        *(("disc", NAVY, 2, 3, 11, 12), ("box", NAVY, 2, 14, 11, 29), ("disc", TEAL, 21, 3, 30, 12)),
        *(("box", TEAL, 21, 14, 30, 29), ("disc", GOLD, 13, 13, 19, 19), ("box", GOLD, 13, 21, 19, 29)),
    ),
    "portfolio": (("frame", NAVY, 11, 4, 21, 12), ("box", TEAL, 3, 10, 29, 28), ("box", GOLD, 13, 16, 19, 21)),
    "experience": (
        ("disc", TEAL, 6, 5, 15, 14),
        ("box", TEAL, 3, 16, 17, 28),
        ("disc", NAVY, 19, 8, 27, 16),
        ("box", NAVY, 18, 18, 29, 28),
    ),
    "library": (
        ("box", NAVY, 3, 4, 10, 29),
        ("box", TEAL, 12, 8, 18, 29),
        ("fill", RUST, 19, 8, 25, 6, 31, 27, 25, 29),
    ),
    "template": (*_PAGE, ("line", TEAL, 16, 10, 16, 22), ("line", TEAL, 10, 16, 22, 16)),
    "export": (*_PAGE, ("box", TEAL, 11, 14, 23, 19), ("fill", TEAL, 22, 9, 32, 16, 22, 24)),
    "explain": (("fill", RUST, 16, 2, 31, 29, 1, 29), ("text", WHITE, 16, 19, 19, "!")),
    "help": (("disc", TEAL, 2, 2, 30, 30), ("text", WHITE, 16, 16, 22, "?")),
    "language": (("box", TEAL, 2, 4, 30, 23), ("fill", TEAL, 8, 22, 16, 22, 8, 30), ("text", WHITE, 16, 13, 14, "ES")),
    "policies": (
        ("box", WHITE, 2, 3, 22, 29),
        ("frame", NAVY, 2, 3, 22, 29),
        ("dots", TEAL, 8, 10, 8, 16, 8, 22),
        ("box", GOLD, 21, 8, 27, 19),
        ("fill", GOLD, 16, 18, 32, 18, 24, 28),
    ),
    "longevity": (
        ("box", NAVY, 5, 2, 27, 5),
        ("box", NAVY, 5, 27, 27, 30),
        ("fill", TEAL, 8, 6, 24, 6, 17, 16, 15, 16),
        ("fill", GOLD, 15, 16, 17, 16, 24, 26, 8, 26),
    ),
    "table_in": (*_GRID, ("box", TEAL, 13, 12, 19, 21), ("fill", TEAL, 7, 20, 25, 20, 16, 31)),
    "table_out": (*_GRID, ("box", RUST, 9, 16, 22, 22), ("fill", RUST, 21, 11, 32, 19, 21, 28)),
    "scales": (
        ("line", NAVY, 16, 3, 16, 28),
        ("line", NAVY, 6, 8, 26, 6),
        ("box", NAVY, 10, 27, 22, 30),
        ("fill", TEAL, 7, 8, 13, 22, 1, 22),
        ("fill", RUST, 25, 6, 31, 19, 19, 19),
    ),
    "study": (
        ("box", NAVY, 2, 5, 14, 10),
        ("box", NAVY, 2, 8, 30, 26),
        ("box", WHITE, 7, 10, 25, 16),
        ("box", GOLD, 2, 14, 30, 28),
        ("disc", RUST, 19, 18, 27, 26),
    ),
    "verify": (("fill", TEAL, 16, 1, 29, 6, 27, 21, 16, 31, 5, 21, 3, 6), ("line", WHITE, 10, 15, 15, 21, 23, 10)),
    "report": (*_PAGE, ("line", NAVY, 10, 9, 22, 9), ("line", NAVY, 10, 14, 22, 14), ("disc", RUST, 16, 18, 24, 26)),
}

_SCALE = 8


def icon_png(name: str, size: int) -> bytes:
    """Drawn large and scaled down, for smooth edges."""
    from PIL import Image, ImageDraw

    image = Image.new("RGBA", (32 * _SCALE, 32 * _SCALE))
    for shape, color, *values in ICONS[name]:
        _draw(ImageDraw.Draw(image), shape, color, [v if isinstance(v, str) else v * _SCALE for v in values])
    stream = io.BytesIO()
    image.resize((size, size), Image.Resampling.LANCZOS).save(stream, "PNG")
    return stream.getvalue()


def _draw(pen: Any, shape: str, color: str, values: list[Any]) -> None:
    thick = 2 * _SCALE
    if shape == "line":
        pen.line(values, color, thick + 4, joint="curve")
    elif shape == "frame":
        pen.rectangle(values, outline=color, width=thick)
    elif shape == "ring":
        pen.ellipse(values, outline=color, width=thick + 4)
    elif shape == "dots":
        for x, y in zip(values[::2], values[1::2], strict=True):
            pen.ellipse((x - thick, y - thick, x + thick, y + thick), color)
    elif shape == "text":
        pen.text(values[:2], values[3], color, anchor="mm", font_size=values[2], stroke_width=4)
    else:
        {"box": pen.rectangle, "disc": pen.ellipse, "fill": pen.polygon}[shape](values, color)
