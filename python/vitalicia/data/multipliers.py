"""Sprague's and Beers's ordinary multipliers, which split five-year groups into single ages."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import refusal
from vitalicia.results.arrays import Floats

# Ten-thousandths (Sprague 1880; Beers 1945). Rows are the ages of the first, second and any middle group; columns are
# five consecutive groups. The last two groups mirror the first two.
_PANELS = {
    "sprague": """
        3616 -2768 1488 -336 0    2640 -960 400 -80 0     1840 400 -320 80 0     1200 1360 -720 160 0
        704 1968 -848 176 0       336 2272 -752 144 0     80 2320 -480 80 0      -80 2160 -80 0 0
        -160 1840 400 -80 0       -176 1408 912 -144 0    -128 848 1504 -240 16  -16 144 2224 -416 64
        64 -336 2544 -336 64      64 -416 2224 144 -16    16 -240 1504 848 -128""",
    "beers": """
        3333 -1636 -210 796 -283  2595 -780 130 100 -45   1924 64 184 -256 84    1329 844 54 -356 129
        819 1508 -158 -284 115    404 2000 -344 -128 68   93 2268 -402 28 13     -108 2272 -248 112 -28
        -198 1992 172 72 -38      -191 1468 822 -84 -15   -117 804 1570 -284 27  -20 160 2200 -400 60
        50 -280 2460 -280 50      60 -400 2200 160 -20    27 -284 1570 804 -117""",
}


def osculatory_shape(counts: Floats, closed: Ages, method: str) -> Floats:
    """Single-age values, perhaps negative. Finer groups such as 0 and 1-4 are first merged to five years."""
    end = int(closed.start[-1] + closed.width[-1])
    starts = np.arange(closed.start[0], end, 5)
    if len(starts) < 5 or (end - starts[0]) % 5 or not np.isin(starts, closed.start).all():
        raise refusal("data.needs_five_year_groups", method=method)
    fives = np.add.reduceat(counts, np.searchsorted(closed.start, starts))
    panels = np.array(_PANELS[method].split(), dtype=float).reshape(15, 5) / 10_000
    middle = np.lib.stride_tricks.sliding_window_view(fives, 5) @ panels[10:].T
    return np.concatenate([panels[:10] @ fives[:5], middle.ravel(), (panels[:10] @ fives[:-6:-1])[::-1]])
