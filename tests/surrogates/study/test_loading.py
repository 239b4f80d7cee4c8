import re
from pathlib import Path

import pytest

from surrogates import load_study
from zone_runner import InputError

EXAMPLES = Path(__file__).parents[3] / "examples"
SWEEP = re.compile(r"\[sweep\].*?\n\n", re.DOTALL)
GROWTH = 'growth = "alpha"'


@pytest.mark.parametrize(("name", "points"), [("hall", 48), ("corridor", 12), ("vented_hall", 256)])
def test_example_has_its_stated_points(name, points):
    assert len(load_study(EXAMPLES / f"{name}.toml").design) == points


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_study_saved_by_notepad_is_the_same_study(hall_file, encoding):
    path = hall_file()
    clean = load_study(path)
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load_study(path).scenario == clean.scenario


def test_range_without_a_design_is_sampled(hall_file):
    design = load_study(hall_file({"[3, 5, 7, 9]": "{ from = 3, to = 9 }"})).design
    assert len(set(design.columns["H"])) == 256
    assert set(design.columns["A"]) == {50, 200, 1000, 2000}


def test_design_table_is_found_beside_the_study(hall_file, tmp_path):
    path = hall_file(end='[design]\ntable = "points.csv"')
    path.write_text(SWEEP.sub("", path.read_text(encoding="utf-8")), encoding="utf-8")
    (tmp_path / "points.csv").write_text("alpha;H;A\n0,01;3,5;100\n", encoding="utf-8")
    assert load_study(path).design.columns == {"alpha": 0.01, "H": 3.5, "A": 100}


@pytest.mark.parametrize("table", ['"hrr.csv"', "[[0, 0], [60, 500]]", "{ time = [0, 60], heat_release = [0, 500] }"])
def test_fire_table_may_be_a_file_or_written_out(hall_file, tmp_path, table):
    (tmp_path / "hrr.csv").write_text("HRR (kW),Time [s]\n0,0\n500,60\n", encoding="utf-8")
    fire = load_study(hall_file({GROWTH: f"table = {table}"})).scenario.fires[0]
    assert (fire.table.time, fire.table.heat_release) == ((0, 60), (0, 500))


@pytest.mark.parametrize("header", ["time (m),hrr", "time,hrr (kW/m²)", "time,hrr_mw"])
def test_fire_table_of_other_quantities_is_refused(hall_file, tmp_path, header):
    (tmp_path / "hrr.csv").write_text(f"{header}\n0,0\n1,5\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"hrr\.csv: column"):
        load_study(hall_file({GROWTH: 'table = "hrr.csv"'}))


def test_surface_overrides_the_model_error_at_the_top(hall_file):
    path = hall_file(top="model_error = 1997", end='[surface.T]\nlayer_height = 1\nmodel_error = "none"')
    fitting = load_study(path).fitting
    assert fitting["S"].model_error.factor.mean == 1.35
    assert fitting["T"].model_error == "none"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"title": "titel"}, 'unknown key "titel". Did you mean "title"'),
        ({"[[opening]]": "[[openings]]"}, 'Did you mean "opening"'),
        ({"lining": "linning"}, 'room 1: unknown key "linning"'),
        ({"width = 1.8": "width = -1.8"}, "opening 1: width must be"),
        ({"width = 1.8": "width = 1,8"}, "line 18.*width = 1,8"),
        ({"\nheight = 2.0": "\nheight = 3.2"}, "opening 1: .*where .*H = 3"),
        ({"layer_height = 2.0": "layer_height = 4"}, "surface S: layer_height"),
        ({"layer_height = 2.0": "layer_height = 2\nmodel_eror = 1997"}, 'surface S: .*Did you mean "model_error"'),
        ({"layer_height = 2.0": "layer_height = 2\nmodel_error = 1998"}, 'surface S: model_error: .*"1998"'),
        ({'area = "A"': 'area = "B"'}, 'room 1: area: .*unknown name "B"'),
        ({"[surface.S]": "[surface]"}, r"as in \[surface.S\]"),
        ({"[surface.S]": '[surface."../S"]'}, "cannot be used as a name"),
        ({"[surface.S]": "[surface.s]\nlayer_height = 1\n[surface.S]"}, "only in case"),
        ({"[surface.S]": "[surface.H]"}, '"H" is both'),
        ({"[3, 5, 7, 9]": "{ from = 3 }"}, "sweep H: to is missing"),
        ({"[3, 5, 7, 9]": "[]"}, "sweep: H has no levels"),
        ({"[sweep]": '[design]\ntable = "p.csv"\n[sweep]'}, "would be ignored"),
        ({"[sweep]": '[design]\nmethod = "halton"\n[sweep]'}, "design: method must be"),
        ({"[sweep]": 'engine = "fds"\n[sweep]'}, "engine must be"),
        ({GROWTH: r'table = "fires\table.csv"'}, "write paths with /"),
        ({GROWTH: 'table = "none.csv"'}, "fire: table: .*none.csv cannot be read"),
    ],
)
def test_mistake_names_file_place_and_cause(hall_file, changes, message):
    with pytest.raises(InputError, match=rf"hall\.toml: .*{message}"):
        load_study(hall_file(changes))
