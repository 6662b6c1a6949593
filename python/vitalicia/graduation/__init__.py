"""Graduation: Whittaker-Henderson, splines, laws of mortality and tests of fit."""

from vitalicia.graduation.comparison import GraduationComparison, compare_graduations
from vitalicia.graduation.fit_tests import FitTest, FitTests, assess, assess_heaped, assess_rates
from vitalicia.graduation.municipal import MunicipalTable, MunicipalTables, municipal_tables
from vitalicia.graduation.parametric import fit_law, law_table
from vitalicia.graduation.piecewise import fit_piecewise
from vitalicia.graduation.rates import graduate, graduate_surface
from vitalicia.graduation.result import GraduatedSurface, Graduation
from vitalicia.graduation.table import graduated_life_table
from vitalicia.graduation.whittaker import Smoothed, whittaker_henderson

Comparison = GraduationComparison

__all__ = [
    "Comparison",
    "FitTest",
    "FitTests",
    "GraduatedSurface",
    "Graduation",
    "MunicipalTable",
    "MunicipalTables",
    "Smoothed",
    "assess",
    "assess_heaped",
    "assess_rates",
    "compare_graduations",
    "fit_law",
    "fit_piecewise",
    "graduate",
    "graduate_surface",
    "graduated_life_table",
    "law_table",
    "municipal_tables",
    "whittaker_henderson",
]
