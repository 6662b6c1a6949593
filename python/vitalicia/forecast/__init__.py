"""Mortality forecasts: models, time series, simulation and back-tests."""

from vitalicia.forecast.arima import Arima, auto_arima, fit_arima
from vitalicia.forecast.coherent import CoherentForecast, li_lee
from vitalicia.forecast.comparison import ForecastComparison, compare_forecasts
from vitalicia.forecast.fit import Fit
from vitalicia.forecast.genova import ExpectancyPath, genova_expectancy, genova_rates
from vitalicia.forecast.improvement import Improvement, improvement_factors
from vitalicia.forecast.methods import fit_mortality, forecast_mortality, lee_carter
from vitalicia.forecast.resampling import ParameterBootstrap, bootstrap, bootstrap_parameters
from vitalicia.forecast.result import Forecast
from vitalicia.forecast.simulation import expectancy_interval, simulate, simulate_chunks
from vitalicia.forecast.us_rates import us_rates

Comparison = ForecastComparison

__all__ = [
    "Arima",
    "CoherentForecast",
    "Comparison",
    "ExpectancyPath",
    "Fit",
    "Forecast",
    "Improvement",
    "ParameterBootstrap",
    "auto_arima",
    "bootstrap",
    "bootstrap_parameters",
    "compare_forecasts",
    "expectancy_interval",
    "fit_arima",
    "fit_mortality",
    "forecast_mortality",
    "genova_expectancy",
    "genova_rates",
    "improvement_factors",
    "lee_carter",
    "li_lee",
    "simulate",
    "simulate_chunks",
    "us_rates",
]
