import pandas as pd
import pytest
from scipy import stats

from surrogates import Surface
from tests.awkward_surfaces import SURFACES
from zone_runner.errors import InputError, SmokefillWarning

ROOT = Surface(
    name="S",
    formula={"coefficient": 10, "exponents": {"A": 0.5, "H": 1}},
    ranges={"A": (1, 100)},
    model_uncertainty={"distribution": "normal", "mean": 1.35, "sd": 0.13},
)
ROOMS = pd.DataFrame({"A": [4, 9], "use": ["shop", "bar"]}, index=["first", "second"])


def test_a_dataframe_gives_a_series_with_its_index():
    assert ROOT(ROOMS, H=2).to_dict() == pytest.approx({"first": 40, "second": 60})


def test_percentiles_are_those_of_the_factor_times_the_value():
    factors = stats.norm(1.35, 0.13).ppf([0.05, 0.95])
    assert ROOT.percentiles([5, 95], A=4, H=2) == pytest.approx({5: 40 * factors[0], 95: 40 * factors[1]})
    assert list(ROOT.percentiles([5, 95], ROOMS, H=2).loc["second"]) == pytest.approx(60 * factors)


def test_a_percentile_given_as_a_fraction_warns():
    with pytest.warns(SmokefillWarning, match="0.95 means 0.95%, not 95%"):
        ROOT.percentiles([0.05, 0.95], A=4, H=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ROOT(ROOMS), "needs a value for H"),
        (lambda: ROOT(ROOMS, H=2, A=3), "A is given both as a column and as a value"),
        (lambda: ROOT(ROOMS, H=[1, 2, 3]), "differ in length"),
        (lambda: ROOT(ROOMS.assign(H=[1, -1])), "H is -1 in row second"),
        (lambda: ROOT(4), "takes its inputs by name"),
        (lambda: ROOT.percentiles([100], A=4, H=2), "between 0 and 100"),
        (lambda: SURFACES["no range"].percentiles([5], a=1), "states no model uncertainty"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_only_the_formula_is_printed_wider_than_110_columns():
    assert max(map(len, str(SURFACES["log-quadratic"]).splitlines()[1:])) <= 110
