"""The sections that a layout can name. Each yields its blocks in the current language, or nothing if the study
holds nothing for it."""

from collections.abc import Callable, Iterable

from vitalicia.reports.blocks import Block
from vitalicia.reports.sections import closing, data, forecast, methods, pensions, table, valuation
from vitalicia.reports.sections.common import NoteInputs
from vitalicia.reports.sections.references import references
from vitalicia.reports.sections.summary import summary

SECTIONS: dict[str, Callable[[NoteInputs], Iterable[Block]]] = {
    "summary": summary,
    "data": data.sources,
    "quality": data.quality,
    "methods": methods.methods,
    "tests": table.tests,
    "table": table.life_tables,
    "comparison": table.comparison,
    "forecast": forecast.forecast,
    "valuation": valuation.values,
    "pensions": pensions.pensions,
    "risk": valuation.risk,
    "limitations": closing.limitations,
    "signature": closing.signature,
    "references": references,
    "audit": closing.audit_trail,
}

__all__ = ["SECTIONS", "NoteInputs"]
