"""Results as pandas tables, and as a notebook or `print` shows them."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Framed:
    """A result with `columns()`, or a `to_frame()` of its own. It is shown as that table, followed by its notes."""

    def to_frame(self: Any) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())

    def _remarks(self) -> list[str]:
        return list(dict.fromkeys(map(str, (*getattr(self, "notes", ()), *getattr(self, "end_notes", ())))))

    def __str__(self) -> str:
        return "\n".join([type(self).__name__, repr(self.to_frame()), *(f"• {note}" for note in self._remarks())])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        frame: Any = self.to_frame()
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self._remarks())
        return f"<b>{type(self).__name__}</b>{frame._repr_html_() or ''}<ul>{notes}</ul>"
