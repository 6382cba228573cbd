"""Every public function explains its arguments, and has an example that runs."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

PUBLIC = {
    f"{package}.{name}": value
    for package in ("core", "core.models", "files", "vision", "plugin")
    for module in [import_module(f"texweave.{package}")]
    for name in module.__all__
    if callable(value := getattr(module, name))
}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run_as_a_user_would_paste_them(name, tmp_path, monkeypatch, need_model):
    for model in re.findall(r"`texweave download (\w+)`", inspect.getdoc(PUBLIC[name]) or ""):
        need_model(model)
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False), []
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)
    assert runner.tries or name not in FUNCTIONS


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_and_the_result_are_described(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    headings = re.findall(r"^\**(\w+(?:, \w+)*)", section, re.MULTILINE)
    assert sorted(", ".join(headings).split(", ")) == sorted(signature.parameters)
    assert ("Returns\n-------\n" in text) == (signature.return_annotation is not None)
