"""Each public function has an example in its docstring, and it runs."""

import doctest
import importlib
import inspect

import pytest

import vitalicia as vt
from tests.support import studies
from tests.test_interface import PACKAGES
from vitalicia.data.mexico_2010 import mexico_2010

PUBLIC = {
    function: package
    for package in (importlib.import_module("vitalicia" + name) for name in PACKAGES)
    for function in (getattr(package, name) for name in package.__all__)
    if inspect.isfunction(inspect.unwrap(function))
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Those that the examples name."""
    monkeypatch.chdir(tmp_path)
    studies.study_in(tmp_path).rename("estudio.toml")
    counts = vt.example_counts().frame
    for name, quantity in (("defunciones.csv", "deaths"), ("censo.csv", "population")):
        counts[counts.quantity == quantity].to_csv(name, index=False)


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: f"{function.__module__}.{function.__name__}")
def test_the_example_runs(function, files):
    package = PUBLIC[function]
    names = {**vars(inspect.getmodule(function)), "vt": vt, "mexico_2010": mexico_2010}
    names |= {name: getattr(package, name) for name in package.__all__}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(function) or "", names, function.__name__, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed
