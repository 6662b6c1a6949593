"""A note's figures as SVG. The text is left as text, so that Typst sets it in the note's own font."""

from __future__ import annotations

import io
import re
from typing import Any

from vitalicia.reports.blocks import Figure
from vitalicia.results.panels import draw_panel
from vitalicia.workbooks import style

WIDTH, _KEY_HEIGHT = 6.6, 0.18
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "vitalicia",
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.edgecolor": style.GREY,
    "axes.axisbelow": True,
    **{f"{axis}tick.{name}": value for axis in "xy" for name, value in (("major.width", 0.5), ("major.size", 2.5))},
}


def draw_svg(figure: Figure, font: str) -> bytes:
    import warnings

    import matplotlib
    import matplotlib.figure

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # matplotlib's font only measures the text.
        warnings.filterwarnings("ignore", "Glyph")
        named = {curve.name for panel in figure.panels for curve in panel.curves if curve.name}
        key = _KEY_HEIGHT if len(named) > 1 else 0
        height = figure.height + key
        canvas = matplotlib.figure.Figure(figsize=(WIDTH, height))
        top = 0.24 if any(panel.title for panel in figure.panels) else 0.06
        canvas.subplots_adjust(0.72 / WIDTH, (0.4 + key) / height, 0.985, 1 - top / height, wspace=0.08)
        row = canvas.subplots(1, len(figure.panels), sharey=True, squeeze=False)[0]
        marks: dict[str, Any] = {}
        for axes, panel in zip(row, figure.panels, strict=True):
            marks |= draw_panel(axes, panel)
        if key:
            # Under the panels, where it can hide no data.
            placing: dict[str, Any] = {"bbox_to_anchor": (0.55, 0), "borderpad": 0, "borderaxespad": 0.1}
            canvas.legend(
                list(marks.values()), list(marks), loc="lower center", ncols=len(marks), frameon=False, **placing
            )
        row[0].set_ylabel(figure.panels[0].y_title)
        stream = io.StringIO()
        canvas.savefig(stream, format="svg", metadata={"Date": None}, transparent=True)
    family = re.sub(r"[^\w \-]", "", font)
    return stream.getvalue().replace("'DejaVu Sans'", f"'{family}'").encode()
