import csv

import numpy as np
import pandas as pd

from zone_runner import save_table


def test_pandas_reads_back_what_was_saved(tmp_path):
    random, rows = np.random.default_rng(0), 30_000  # More than is written at a time.
    runs = pd.DataFrame({"A": random.lognormal(0, 8, rows), "H": random.integers(3, 9, rows), "S": random.random(rows)})
    runs["T"] = runs["S"].where(runs["H"] > 3)
    runs.attrs["responses"] = ["S", "T"]
    save_table(runs, tmp_path / "runs.csv")
    saved = pd.read_csv(tmp_path / "runs.csv")
    np.testing.assert_allclose(saved[["A", "H"]], runs[["A", "H"]], rtol=1e-11)
    np.testing.assert_allclose(saved[["S", "T"]], runs[["S", "T"]], rtol=5e-6)
    assert "nan" not in (tmp_path / "runs.csv").read_text(encoding="utf-8")


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    texts = ["=1+1", "@A1", "-x", 'a, "b"; 100%s', "nan"]
    save_table(pd.DataFrame({"=α": texts, "x": -1.5}), tmp_path / "runs.csv")
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=α", "'=1+1", "'@A1", "'-x", 'a, "b"; 100%s', "nan")
    assert set(second) == {"x", "-1.5"}
