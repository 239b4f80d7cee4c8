import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.calibration import BIAS, MEASUREMENT_ERROR, SCATTER, SCATTERS, coverage, synthetic_pairs
from surrogates import calibrate
from zone_runner import InputError


def pairs(**columns):
    return pd.DataFrame({"measured": [90, 120, 100, 140], "predicted": 100} | columns)


def test_independent_exact_pairs_give_students_interval():
    logs = np.random.default_rng(1).normal(0.1, 0.2, 20)
    found = calibrate(pd.DataFrame({"measured": 100 * np.exp(logs), "predicted": 100}))
    # A prior flat in the sd, as the half-t nearly is here, costs one degree of freedom.
    expected = stats.t.interval(0.95, 18, logs.mean(), stats.sem(logs) * math.sqrt(19 / 18))
    assert np.log([found.bias.low, found.bias.high]) == pytest.approx(expected, abs=0.008)
    assert found.factor.log_sd > logs.std(ddof=1) * math.sqrt(1 + 1 / 20)
    assert "single series" in found.leaves_out[0]


def test_grouped_and_censored_data_give_back_their_truth():
    found = calibrate(synthetic_pairs(0, series=50, tests=4), MEASUREMENT_ERROR, diagnose=False)
    assert found.censored > 0.15 * found.pairs
    assert found.bias.low < BIAS < found.bias.high
    assert found.scatter.value == pytest.approx(SCATTER, rel=0.12)
    assert [part.value for part in found.scatter_parts.values()] == pytest.approx(SCATTERS, abs=0.05)


def test_intervals_cover_with_only_six_series():
    bias, scatter, new_ratios, *_ = coverage(12, series=6)
    assert min(bias, scatter) >= 10 / 12  # A true 95% falls below this one time in fifty.
    assert 0.85 < new_ratios < 0.97


def test_swapping_the_sides_inverts_the_bias():
    table = pairs(censored=["", "", "", "measured"])
    swapped = table.rename(columns={"measured": "predicted", "predicted": "measured"})
    swapped["censored"] = ["", "", "", "predicted"]
    found = calibrate(table).bias.value
    assert found > calibrate(pairs()).bias.value
    assert found * calibrate(swapped).bias.value == pytest.approx(1, abs=0.02)


def test_a_known_drift_with_time_is_found():
    power = calibrate(synthetic_pairs(0, drift=-0.3).drop(columns="series"), MEASUREMENT_ERROR).drift["time"]
    assert power.low < -0.3 < power.high < 0


def test_the_same_seed_gives_the_same_calibration():
    assert calibrate(pairs()) == calibrate(pairs()) != calibrate(pairs(), seed=1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pairs(measured=[90, 0, 1, 1]), 'row 1, column "measured" holds "0"'),
        (pairs(measured=[90, "never", 1, 1]), 'column "end"'),
        (pairs(censored="maybe"), "Write measured, predicted or both"),
        (pairs(series=["a", None, "a", "b"]), "Name the series"),
        (pairs().rename(columns={"predicted": "predictd"}), "Did you mean"),
        (pairs()[:2], "needs 3 pairs"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, message):
    with pytest.raises(InputError, match=message):
        calibrate(table)
