"""The corrections of Vitalicia that can move a figure of a stored report, so that `verify` can name them.

Add one with the change that makes it, at the end of `CORRECTIONS`. Reports store the ids: never change or drop one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from vitalicia.messages import Text
from vitalicia.study.choices import Study

# The names of a step's values and tables in the audit record, with all that is computed from them.
RISK = ("risk",)
PRICES = ("product*", "improvement", "annuities_*", "commutation_*", "comparison_*", *RISK)
FORECAST = ("forecast_*", "backtest_*", "product*", "improvement", *RISK)
TABLE = ("e[0-9]*", "q[0-9]*", "life_table_*", "closure_*", *PRICES)
GRADUATION = ("graduation_*", "parameters_*", "tests_*", *TABLE)
EVERYTHING = ("*",)


@dataclass(frozen=True)
class Correction:
    """`what` is one sentence. It `moves` figures of the studies that it `applies` to, and may now refuse some."""

    id: str
    what: Text
    moves: tuple[str, ...]
    applies: Callable[[Study], object] = lambda study: True
    refuses: bool = False

    def can_move(self, figure: str) -> bool:
        return any(fnmatchcase(figure, pattern) for pattern in self.moves)


CORRECTIONS: list[Correction] = []


def since(record: Mapping[str, Any], study: Study) -> list[Correction]:
    """Those that apply to a report's study and came after it. The first release recorded none."""
    return [one for one in CORRECTIONS if one.id not in record.get("corrections", ()) and one.applies(study)]
