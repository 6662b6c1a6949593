"""Vitalicia: life tables, graduation, mortality forecasts and annuities.

>>> table = vt.life_table(vt.example_counts(), year=2010, sex="female")
>>> round(vt.annuity(table, 65, 0.035))
12
"""

# The names under TYPE_CHECKING are for editors; `__getattr__` provides them.
# ruff: noqa: F401
import importlib
from typing import TYPE_CHECKING, Any

from vitalicia.messages import Ambiguity, DataWarning, InputError, Text, use_language

if TYPE_CHECKING:
    from vitalicia.data.mexico_2010 import example_counts
    from vitalicia.reports import export_table, verify_report, write_report
    from vitalicia.study.front_door import example_rates, life_table, mortality_forecast
    from vitalicia.study.loading import read
    from vitalicia.tables import abridge, adjust_table, close_table, life_expectancy, standard_table
    from vitalicia.valuation import annuity, insurance, joint_annuity, pension_plan, read_portfolio, value_portfolio

__version__ = "0.1.0"

# Each is imported when it is first used, so that a first cell answers quickly.
_HOMES = {
    "data.mexico_2010": ["example_counts"],
    "reports": ["export_table", "verify_report", "write_report"],
    "study.front_door": ["example_rates", "life_table", "mortality_forecast"],
    "study.loading": ["read"],
    "tables": ["abridge", "adjust_table", "close_table", "life_expectancy", "standard_table"],
    "valuation": ["annuity", "insurance", "joint_annuity", "pension_plan", "read_portfolio", "value_portfolio"],
}
_PACKAGES = ("data", "tables", "graduation", "forecast", "valuation", "reports", "formulas")

__all__ = ["Ambiguity", "DataWarning", "InputError", "Text", "__version__", "use_language"]
__all__ += [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"vitalicia.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"vitalicia.{home}"), name)
    raise AttributeError(f"module 'vitalicia' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
