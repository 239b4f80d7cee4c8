import itertools
from pathlib import Path

import pandas as pd
import pytest

COEFFICIENTS = {"gypsum": 2.0, "sandwich panel": 1.5}


@pytest.fixture(autouse=True)
def linings(scratch):
    rows = [
        {"H": height, "A": area, "Lining": lining, "Site": "ab"[index % 2], "S": c * height**0.5 * area**0.4}
        for index, (height, area) in enumerate(itertools.product([3, 5, 8], [200, 400, 800]))
        for lining, c in COEFFICIENTS.items()
    ]
    pd.DataFrame(rows).to_csv("linings.csv", index=False)


@pytest.mark.parametrize(("options", "whole"), [(("--by", "lining"), []), ((), ["S"])])
def test_each_lining_gets_its_own_formula(smokefill, options, whole):
    status, result, _ = smokefill("fit", "linings.csv", *options, "--json")
    assert (status, list(result["surfaces"])) == (0, [*whole, "S_gypsum", "S_sandwich_panel"])
    assert [it["coefficient"] for it in result["surfaces"].values()][-2:] == pytest.approx([2.0, 1.5])
    assert "S_sandwich_panel-residuals" in Path("linings-results/report.html").read_text(encoding="utf-8")


def test_a_case_with_too_few_rows_does_not_cost_the_others_their_formulas(smokefill):
    with Path("linings.csv").open("a", encoding="utf-8") as file:
        file.write("3,200,brick,a,50\n")
    status, result, _ = smokefill("fit", "linings.csv", "--by", "Lining", "--no-report", "--json")
    assert (status, len(result["surfaces"])) == (1, 2)
    assert result["problems"][0].startswith("case brick")


@pytest.mark.parametrize(("column", "message"), [("Linning", "Lining"), ("S", "cannot be the response")])
def test_a_wrong_column_is_refused(smokefill, column, message):
    status, _, messages = smokefill("fit", "linings.csv", "--by", column)
    assert status == 2
    assert message in messages


def test_the_saved_runs_of_several_cases_are_not_mixed(smokefill):
    table = pd.read_csv("linings.csv").drop(columns="Site").rename(columns={"Lining": "case"})
    table.assign(status="ok", reason="").to_csv("runs.csv", index=False)
    assert list(smokefill("fit", "runs.csv", "--no-report", "--json")[1]["surfaces"]) == [
        "S_gypsum",
        "S_sandwich_panel",
    ]


def test_too_low_is_the_unsafe_side_of_a_temperature(smokefill):
    pd.read_csv("linings.csv").rename(columns={"S": "T600"}).to_csv("steady.csv", index=False)
    out = smokefill("fit", "steady.csv", "--response", "T600", "--no-report", "--verbose")[1]
    assert "too low" in out
    assert "too long" not in out


def test_simulate_does_not_give_a_time_as_a_size(smokefill):
    smokefill("new", "atrium-fan", "--out", "fan.toml")
    _, text, _ = smokefill("simulate", "fan.toml", "Q=2000", "z=10", "V=10")
    assert "For extract, this size is NOT enough: the limit is reached after" in text
