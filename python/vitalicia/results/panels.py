"""One chart as plain description, and its drawing with matplotlib: for a report's figures and a result's `plot()`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

NAVY, TEAL, RUST, GREY, RULE = "#1F3A5F", "#1B8A8F", "#C8553D", "#6B7785", "#D5DBE1"


@dataclass(frozen=True)
class Curve:
    """A `band` lies between `y` and `upper`."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    mark: Literal["line", "dashed", "points", "band"] = "line"
    color: str | None = NAVY
    upper: Sequence[float] = ()


@dataclass(frozen=True)
class Panel:
    title: str
    x_title: str
    y_title: str
    curves: Sequence[Curve]
    log_y: bool = False
    guides: Sequence[float] = ()


def draw_panel(axes: Any, panel: Panel) -> dict[str, Any]:
    """Returns the mark of each named curve."""
    from matplotlib import ticker

    named: dict[str, Any] = {}
    for curve in panel.curves:
        if curve.mark == "band":
            drawn = axes.fill_between(curve.x, curve.y, curve.upper, color=curve.color, alpha=0.18, linewidth=0)
        elif curve.mark == "points":
            (drawn,) = axes.plot(curve.x, curve.y, "o", color=curve.color, markersize=2.2, markeredgewidth=0)
        else:
            (drawn,) = axes.plot(curve.x, curve.y, "--" if curve.mark == "dashed" else "-", color=curve.color, lw=1.1)
        named |= {curve.name: drawn} if curve.name else {}
    for level in panel.guides:
        axes.axhline(level, color=GREY, linewidth=0.5, linestyle="--" if level else "-")
    if panel.log_y:
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−"))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True, steps=(1, 2, 5, 10)))
    axes.grid(axis="y", color=RULE, linewidth=0.4)
    axes.set_xlabel(panel.x_title, labelpad=2)
    axes.set_title(panel.title, loc="left", fontsize=9, fontweight="bold", pad=5)
    return named
