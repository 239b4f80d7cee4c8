"""Stand-ins for CFAST, which do on demand what the real one does now and then."""

import os
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from zone_runner.cfast import CfastEngine

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are scripts that start with #!")

HANG = "import time; time.sleep(60)"
NORMAL_EXIT = "print('Normal exit from CFAST')"
UNITS_OF_7_7 = {"Optical Density": "1/m", "O2": "mol %", "CO2": "mol %", "CO": "mol %"}


def writes(heights, tail=""):
    """Code that writes a row a second, with columns in an order of their own."""
    columns = [("HRR Actual", "Fire1", "W"), ("Pressure", "Room1", "Pa")]
    for layer in ("Upper", "Lower"):
        columns += [(f"{layer} Layer Temperature", "Room1", "C")]
        columns += [(f"{species} {layer} Layer", "Room1", unit) for species, unit in UNITS_OF_7_7.items()]
    others = len(columns)
    columns += [("Layer Height", "Room1", "m"), ("Simulation Time", "Time", "s")]
    lines = [",".join(column[row] for column in columns) for row in (0, 0, 1, 2)]
    lines += [f"0.1-100,{'0.5,' * (others - 1)}{height},{second}" for second, height in enumerate(heights)]
    text = "\n".join(lines) + "\n" + tail
    return f"with open('case_compartments.csv', 'w') as file: file.write({text!r})"


@pytest.fixture
def stand_in(tmp_path):
    def make(*lines, timeout=30):
        script = tmp_path / "stand-in"
        script.write_text("\n".join([f"#!{sys.executable} -S", *lines]), encoding="utf-8")
        script.chmod(0o755)
        return CfastEngine(script, jobs=2, timeout=timeout)

    return make


def notes_itself(folder):
    return f"import os; open(os.path.join({str(folder)!r}, f'{{os.getpid()}}.pid'), 'w').write(os.getcwd())"


def assert_nothing_is_left(folder, count):
    notes = list(folder.glob("*.pid"))
    assert len(notes) >= count
    for note in notes:
        try:
            process = psutil.Process(int(note.stem))
            time.sleep(0.1)
            assert process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            pass
        assert not Path(note.read_text(encoding="utf-8") or "unwritten").exists()


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ([""], "missing"),
        ([NORMAL_EXIT], "missing"),
        (["input()"], "EOFError"),
        (["open('case_compartments.csv', 'w')"], "empty"),
        (["raise SystemExit(3)"], "exit status 3"),
        ([writes([4, 3]), "print('***Error, dassl - idid = -7')"], "at 1 s of the fire: Error, dassl - idid = -7"),
        ([writes([4, 3]), NORMAL_EXIT], "ends early"),
        ([writes([4] * 12)], "normal exit"),
        ([writes([4, 3], tail="0.1,0."), "raise SystemExit(1)"], "middle of a row"),
        ([writes([4, "NaN", 1]), NORMAL_EXIT], "row 2"),
        ([writes([4, "*****", 1]), HANG], "row 2"),
        ([writes([4, 1]).replace(",Pa,", ",psi,"), NORMAL_EXIT], "psi"),
    ],
)
def test_run_that_goes_wrong_fails_with_its_reason(stand_in, hall, lines, reason):
    outcomes = stand_in(*lines).run(hall(horizon=10), {}, 1, lambda _: None)
    assert reason in outcomes.failures[0]
    assert np.isnan(outcomes.times).all()


@pytest.mark.parametrize("then", [HANG, "print('***Error, dassl - idid = -7')"])
def test_what_happens_after_the_criteria_are_met_does_not_matter(stand_in, hall, then):
    trace = stand_in(writes([4, 3, 1]), then).trace(hall(), {}, None, 1)
    assert (trace.failure, trace.times) == (None, {"S": 1.5})


def test_units_are_those_of_the_units_row(stand_in, hall):
    columns = stand_in(writes([4, 3, 1])).trace(hall(), {}, None, 1).columns
    assert [columns[f"hall.upper_{name}"][0] for name in ("optical_density", "o2", "co")] == [0.5, 0.5, 5000]


def test_time_limit_ends_the_process_and_its_children(stand_in, hall, tmp_path):
    engine = stand_in("import os; os.fork()", notes_itself(tmp_path), HANG, timeout=1.5)
    assert "timed out after 1.5 s" in engine.run(hall(), {}, 1, lambda _: None).failures[0]
    assert_nothing_is_left(tmp_path, 2)


def test_interrupt_ends_every_process(stand_in, hall, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    quick_if_low = "import time; time.sleep(0.5 if 'HEIGHT = 3,' in open('case.in').read() else 60)"
    scenario = hall(room={"name": "hall", "area": 100, "height": "H"})
    with pytest.raises(KeyboardInterrupt):
        stand_in(notes_itself(tmp_path), quick_if_low).run(scenario, {"H": np.arange(3.0, 9)}, 6, interrupt)
    assert_nothing_is_left(tmp_path, 2)
