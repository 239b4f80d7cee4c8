from itertools import product
from pathlib import Path

import numpy as np
import pytest

from surrogates import collect, fit_surface

HEAD = "s,m\nTime,Z\n"
FALLS = HEAD + "0,4\n60,2.5\n80,1.5\n90,3\n300,1\n"
STAYS = HEAD + "0,4\n300,3\n"
BELOW = ("--column", "Z", "--below", 2)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def run(smokefill):
    def run(second, *options, index="file,H\na.csv,3\nb.csv,5\n"):
        for name, text in {"a.csv": FALLS, "b.csv": second, "index.csv": index}.items():
            write(name, text)
        return smokefill("collect", "index.csv", "--out", "times.csv", *(options or BELOW), "--json")

    return run


def test_the_table_has_the_first_crossing_and_keeps_the_rest_of_the_index(run):
    status, result, messages = run(STAYS, index="File,H [mm],lining\na.csv,3000,=1+1\nb.csv,5000,12\n")
    assert (status, messages) == (0, "")
    assert result["limit"] == {"column": "Z", "side": "below", "value": 2, "unit": "m"}
    assert [row["S"] for row in result["rows"]] == [70, None]
    assert Path("times.csv").read_text(encoding="utf-8").splitlines() == [
        "H (mm),lining,S,status,reason,file",
        "3000,'=1+1,70,ok,,a.csv",
        "5000,12,,not_reached,S not reached in 300 s,b.csv",
    ]


def test_a_fit_of_the_table_finds_the_law_and_censors_what_was_not_reached(smokefill):
    rows = ["file,alpha,H (mm)"]
    for number, (alpha, height) in enumerate(product([0.003, 0.012, 0.047, 0.19], [3, 5, 7, 9])):
        time = 20 * alpha**-0.3 * height**0.5 * (1 + 0.002 * (-1) ** (number // 3))
        lines = [f"{t},{height - (height - 2) * t / time}" for t in np.arange(0, 251 + number, 5)]
        write(f"runs/{number}.csv", HEAD + "\n".join(lines))
        rows.append(f"{number}.csv,{alpha},{1000 * height}")
    write("runs/index.csv", "\n".join(rows))
    assert smokefill("collect", "runs/index.csv", *BELOW, "--out", "times.csv", "--json")[1]["runs"]["not_reached"] == 3
    status, result, messages = smokefill("fit", "times.csv", "--no-report", "--json")
    assert status == 0
    assert result["surfaces"]["S"]["exponents"] == pytest.approx({"alpha": -0.3, "H": 0.5}, abs=0.005)
    assert result["surfaces"]["S"]["coefficient"] == pytest.approx(20, rel=0.02)
    assert "leaves out" not in messages
    assert "file" not in messages
    with pytest.warns(UserWarning, match="."):
        surface = fit_surface(collect("runs/index.csv", "z", below=2), "S")
    assert surface(alpha=0.012, H=5) == pytest.approx(20 * 0.012**-0.3 * 5**0.5, rel=0.01)


def test_a_rising_column_is_followed_in_its_own_unit(smokefill):
    write("a.csv", "s,W\nTime,HRR\n0,0\n50,500\n60,1500\n")
    write("index.csv", "file\na.csv\n")
    status, text, messages = smokefill("collect", "index.csv", "--column", "HRR", "--above", 1000, "--name", "T")
    assert status == 0
    assert 'T: seconds until "HRR" rises to 1000 W' in text
    assert "is in W, not in kW" in messages
    assert "55,ok" in Path("index-results/times.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("history", "time", "warning"),
    [
        ("t (min),Z (m)\n0,4\n2,3\n3,1\n", 150, "converted from min to s"),
        (HEAD + "0,4\n50,3\n55,NaN\n57,\n60,1\n", 55, "left out (2, the first being row 5)"),
        (
            HEAD + "0,4\n50,3\n300,NaN\n",
            None,
            "row 3: the history ends early, short of the limit",
        ),
        (HEAD + "0,4\n100,0\n", 50, "row 3: the time is rough"),
        ("time,Z\n0,4\n50,3\n60,1\n", 55, "row 3: the history gives no unit"),
    ],
)
def test_a_doubtful_history_is_warned_of(run, history, time, warning):
    status, result, messages = run(history)
    assert (status, result["rows"][1]["S"]) == (0, time)
    assert warning in messages


def test_a_limit_that_nothing_reaches_is_warned_of(run):
    assert "No history reaches 200 m, and the closest is 4 m." in run(STAYS, "--column", "Z", "--above", 200)[2]


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (STAYS.replace("Z", "Y"), 'there is no column "Z"'),
        ("T,Z\n20,4\n90,1\n", 'there is no column "time"'),
        (STAYS.replace("s,m", "s,mm"), '"Z" is in mm, but in m in the history of row 2'),
        (HEAD + "0,1\n9,3\n", '"Z" starts at 1 m, which is already at or below 2 m'),
        (HEAD + "-9,3\n1,1\n", "the time would be -4 s"),
        (STAYS + "200,1\n", "backward in row 5"),
        (STAYS + "400,****\n", 'row 5, column "Z" holds "****"'),
        (HEAD + "0,4\n", "not two rows"),
        (HEAD, "the table is empty"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused_with_its_row(run, history, message):
    status, result, _ = run(history)
    assert status == 2
    assert result["error"].startswith("index.csv: row 3: ")
    assert message in result["error"]
    assert not Path("times.csv").exists()


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("file,H\na.csv,3\nc.csv,5\n", "row 3: c.csv cannot be read"),
        ("file,H\nc.csv,3\nd.csv,5\ne.csv,9\n", "also a fault in rows 3, 4."),
        ("file,H\na.csv,3\n./a.csv,5\n", "row 3: ./a.csv is the history of row 2 too"),
        ("file,H\n,3\na.csv,5\n", 'row 2: the column "file" is empty'),
        ("run,H\na.csv,3\n", 'no column "file"'),
        ("file,S\na.csv,3\n", 'two columns named "S"'),
        ("file,H,Status\na.csv,3,done\n", '"Status"'),
    ],
)
def test_a_faulty_index_is_refused(run, index, message):
    status, result, _ = run(STAYS, index=index)
    assert status == 2
    assert message in result["error"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (BELOW[:2], "give one limit"),
        ((*BELOW, "--above", 5), "give one limit"),
        ((*BELOW[:3], "nan"), "finite"),
        (("--column", "Time", "--above", 5), "the time itself"),
        ((*BELOW, "--name", "2 m"), "cannot be used as a name"),
        ((*BELOW, "--out", "index.csv"), "would overwrite"),
        ((*BELOW, "--out", "./b.csv"), "would overwrite"),
        ((*BELOW, "--out", "times.xlsx"), "must end in .csv"),
    ],
)
def test_faulty_options_are_refused_and_harm_no_file(run, options, message):
    status, result, _ = run(STAYS, *options)
    assert status == 2
    assert message in result["error"]
    assert Path("b.csv").read_text(encoding="utf-8") == STAYS
