"""The docstrings of the library: their examples run, and they describe what goes in and what comes out."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import surrogates
import zone_runner
from surrogates import plots
from zone_runner.common.parts import Part

PACKAGES = (zone_runner, surrogates)
EXPORTS = {name: getattr(package, name) for package in PACKAGES for name in package.__all__}
EXPORTS |= {name: getattr(plots, name) for name in plots.__all__ if name != "Plot"}
MAIN = ("Scenario", "Room", "sweep", "simulate", "grid", "fit_power_law", "Surface", "LimitState", "form", "export")


def parameters_of(thing):
    return [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]


def methods_of(name, kind):
    for key, method in inspect.getmembers(kind, inspect.isroutine):
        is_ours = (getattr(method, "__module__", None) or "").startswith(("zone_runner", "surrogates"))
        is_public = key == "__call__" or not (key.startswith("_") or hasattr(Part, key))
        if is_ours and is_public and parameters_of(method):
            yield f"{name}.{key}", method


CLASSES = {name: it for name, it in EXPORTS.items() if inspect.isclass(it) and not issubclass(it, Exception)}
FUNCTIONS = {name: it for name, it in EXPORTS.items() if inspect.isfunction(it)}
FUNCTIONS |= {key: method for name, kind in CLASSES.items() for key, method in methods_of(name, kind)}
CALLABLES = CLASSES | FUNCTIONS
PARTS = {name: kind for name, kind in CLASSES.items() if issubclass(kind, Part)}


def described_in(thing):
    """The names that stand before the colon in lines such as `width, depth : size of the floor, in m`."""
    lines = re.findall(r"^([\w*, ]+) : \S", inspect.getdoc(thing) or "", re.MULTILINE)
    return {name.strip(" *") for line in lines for name in line.split(",")}


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_describes_every_parameter(name):
    thing = CALLABLES[name]
    exported_bases = [base for base in getattr(thing, "__mro__", ()) if base in CLASSES.values()]
    described = described_in(thing).union(*map(described_in, exported_bases))
    keys = getattr(thing, "model_fields", None) or parameters_of(thing)
    assert [key for key in keys if key not in described] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_says_what_is_returned(name):
    if inspect.signature(FUNCTIONS[name]).return_annotation is not None:
        assert "\nReturns\n-------\n" in (inspect.getdoc(FUNCTIONS[name]) or "")


@pytest.mark.parametrize("name", [name for name, it in CALLABLES.items() if name in MAIN or ">>>" in str(it.__doc__)])
def test_an_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(CALLABLES[name]), {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", PARTS)
def test_the_signature_of_a_part_shows_its_keys_before_and_after_its_first_use(name):
    part = PARTS[name]
    before = inspect.signature(part)
    part.model_rebuild()
    assert list(before.parameters) == parameters_of(part) == list(part.model_fields)


def test_a_part_shows_which_keys_are_required_and_the_defaults_of_the_others():
    assert str(inspect.signature(zone_runner.Room)).startswith("(*, name, height, area=None, ")


def test_the_reference_lists_every_export():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    lists = re.findall(r"^From `[\w.]+`: (.*?)\.$", page, re.MULTILINE | re.DOTALL)
    assert sorted(re.findall(r"`(\w+)`", " ".join(lists))) == sorted(EXPORTS)
