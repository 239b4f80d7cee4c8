import hashlib
import math
from importlib.metadata import version

import pandas as pd
import pytest

from surrogates import fit_surface, load_study, lognormal, run_study
from surrogates.catalogue.entries import catalogue
from surrogates.uncertainty import combine_uncertainty
from tests.formula_engine import FormulaEngine
from zone_runner.errors import InputError, SmokefillWarning

pytestmark = pytest.mark.filterwarnings("ignore::zone_runner.errors.SmokefillWarning")


def surface_of(path, out=None):
    return run_study(path, out, FormulaEngine()).surfaces["S"]


def test_a_name_used_alone_takes_the_unit_of_its_key(hall_file):
    surface = surface_of(hall_file(reliability=False))
    assert (surface.unit, surface.units) == ("s", {"alpha": "kW/s²", "H": "m", "A": "m²"})


@pytest.mark.parametrize("area", ['"2*A"', '"H"'])
def test_a_name_inside_an_expression_or_under_two_units_gets_none(hall_file, area):
    surface = surface_of(hall_file({'area = "A"': f"area = {area}"}, reliability=False))
    assert set(surface.units) == ({"alpha", "H"} if "A" in area else {"alpha"})


def test_the_units_table_adds_and_removes_labels(hall_file):
    path = hall_file({'area = "A"': 'area = "0.093*A"'}, end='[units]\nA = "ft²"\nH = ""', reliability=False)
    assert surface_of(path).units == {"alpha": "kW/s²", "A": "ft²"}


def test_a_label_that_the_scenario_contradicts_warns_and_an_unknown_name_is_refused(hall_file):
    with pytest.warns(SmokefillWarning, match='labels H "ft", but the study uses it in m'):
        load_study(hall_file(end='[units]\nH = "ft"\nA = "m^2"'))
    with pytest.raises(InputError, match=r'"h" is not a swept name\. Did you mean "H"'):
        load_study(hall_file(end='[units]\nh = "m"'))


@pytest.mark.filterwarnings("error::zone_runner.errors.SmokefillWarning")
def test_another_spelling_of_the_scenarios_unit_is_no_contradiction(hall_file):
    load_study(hall_file(end='[units]\nH = "metres"\nA = "m^2"\nalpha = "kW/s2"'))


def test_a_plain_table_has_units_only_if_they_are_given():
    table = pd.DataFrame({"H": [1, 2, 3, 4, 5, 6], "S": [2, 4.1, 6, 8, 10.1, 12]})
    plain, labelled = fit_surface(table), fit_surface(table, units={"S": "min", "H": "ft"})
    assert (plain.unit, plain.units, labelled.unit, labelled.units) == ("", {}, "min", {"H": "ft"})


def test_a_surface_names_its_study_design_and_engine_but_no_folder(hall_file, tmp_path):
    path = hall_file(end='[design]\nmethod = "lhs"\npoints = 20\nseed = 3', reliability=False)
    origin = surface_of(path, tmp_path).provenance
    assert origin.study.sha256 == hashlib.sha256(path.read_text(encoding="utf-8").encode()).hexdigest()
    assert (origin.study.file, origin.engine, origin.engine_version) == ("hall.toml", "formula", "1")
    assert (origin.design.method, origin.design.points, origin.design.seed) == ("lhs", 20, 3)
    assert origin.smokefill_version == version("smokefill")
    assert tmp_path.name not in (tmp_path / "S.json").read_text(encoding="utf-8")


def test_every_catalogue_surface_has_the_units_that_its_entry_describes():
    for entry in catalogue().values():
        for surface in [*entry.published.values(), *entry.regenerated.values()]:
            units = {surface.name: surface.unit} | {name: surface.units[name] for name in surface.accepted}
            assert all(entry.description["symbols"][name].endswith(f", {unit}") for name, unit in units.items())


def test_the_budget_prints_the_engines_median_and_not_its_mean():
    budget = combine_uncertainty(0.05, lognormal(1.21, 0.98)).budget
    assert budget.engine_median == pytest.approx(1.21 / math.sqrt(1 + (0.98 / 1.21) ** 2))
    assert str(budget).endswith("about a median factor of 0.94")
