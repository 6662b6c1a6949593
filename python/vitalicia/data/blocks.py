"""What a block of deaths and its block of exposure hand on to whatever is estimated from them."""

from collections.abc import Iterable
from dataclasses import replace

from vitalicia.data.surface import Surface
from vitalicia.messages import Text
from vitalicia.results import Context


def inherited(deaths: Surface, exposure: Surface | None, notes: Iterable[Text]) -> tuple[Context, tuple[Text, ...]]:
    """The two blocks' context, and their notes followed by `notes`, each once."""
    other = exposure or deaths
    source = tuple(dict.fromkeys(deaths.context.source + other.context.source))
    context = replace(deaths.context, source=source, years=tuple(deaths.years.tolist()))
    return context, tuple(dict.fromkeys((*deaths.notes, *other.notes, *notes)))
