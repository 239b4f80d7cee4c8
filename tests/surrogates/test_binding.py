"""Every analysis treats surfaces, factors and variables alike."""

import itertools
import json
import re
import warnings

import pandas as pd
import pytest

import surrogates
from surrogates import (
    DesignFire,
    EventTree,
    InputError,
    LimitState,
    SafetyFactors,
    export,
    find_surface,
    fit_surface,
    form,
)

VARIABLES = {"alpha": "uniform(0.01, 0.04)", "H": 5, "R": "lognormal(30, 5)"}


def event_tree(text, surfaces, **changes):
    outcome = {"limit_state": text, "people": 10}
    return EventTree(frequency=0.01, outcome=outcome, variables=VARIABLES | changes, samples=1000).run(surfaces)


def certain_tree(text, surfaces, **changes):
    return event_tree(text, surfaces, **{"alpha": 0.02, "R": 30} | changes)


def design_fire(text, surfaces, **changes):
    space = {"acceptable_risk": 1, "occupants": 2, "growth": VARIABLES["alpha"]}
    return DesignFire(**space, limit_state=text, variables={"H": 5, "R": 30} | changes).run(surfaces)


def reliability(text, surfaces, **changes):
    return form(LimitState(text, VARIABLES | changes, surfaces))


def safety_factors(text, surfaces, **changes):
    return SafetyFactors(limit_state=text, variables=VARIABLES | changes).run(surfaces)


ANALYSES = pytest.mark.parametrize("analysis", [reliability, event_tree, certain_tree, design_fire, safety_factors])


@pytest.fixture(scope="module")
def surface():
    """Fitted to a plain table, in which W has no effect."""
    table = pd.DataFrame(itertools.product([0.01, 0.02, 0.04], [3, 5, 9], [1, 2]), columns=["alpha", "H", "W"])
    with pytest.warns(match="W has no effect"):
        return fit_surface(table.assign(S=6 * table["alpha"] ** -0.25 * table["H"] ** 0.5))


def heard(analysis, *given, **changes):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        analysis(*given, **changes)
    return " ".join(str(warning.message) for warning in caught)


@ANALYSES
def test_a_factor_without_the_fire_model_s_error_is_warned_of_unless_it_is_replaced(analysis, surface):
    assert "only the formula's own error" in heard(analysis, "M_S*S - R", surface)
    assert "only the formula's own error" not in heard(analysis, "M_S*S - R", surface, M_S=0.9)


@ANALYSES
def test_a_surface_without_its_factor_is_warned_of(analysis, surface):
    assert "uses S without M_S" in heard(analysis, "S - R", [surface])


@ANALYSES
def test_the_range_of_an_input_that_the_formula_does_without_is_checked(analysis, surface):
    assert "W = 9 is outside the range of S" in heard(analysis, "M_S*S - R", {"S": surface}, W=9)


@ANALYSES
def test_a_catalogue_name_stands_for_its_surface(analysis):
    by_name, by_surface = (
        heard(analysis, "M_S*S - R", given, A=9000) for given in ("dance-hall", find_surface("dance-hall"))
    )
    assert "A = 9000 is outside" in by_name == by_surface


@ANALYSES
def test_a_variable_may_not_hide_a_surface(analysis, surface):
    with pytest.raises(InputError, match="both a surface and a variable"):
        analysis("M_S*S - R", surface, S=1)


def test_a_catalogue_name_can_be_exported():
    assert export("dance-hall", "c") == export(find_surface("dance-hall"), "c")
    with pytest.raises(InputError, match="not a surface"):
        export(3, "c")


@pytest.mark.parametrize("point", [{}, {"alpha": 0.02, "h": 5}])
def test_a_point_that_lacks_an_input_is_neither_in_range_nor_out_of_it(surface, point):
    with pytest.raises(InputError, match=r"needs a value for .*H"):
        surface.in_range(point)


def test_the_package_states_its_version():
    from importlib.metadata import version

    assert surrogates.__version__ == version("smokefill")


@ANALYSES
def test_a_misspelt_variable_is_warned_of(analysis, surface):
    assert re.search('does not use "?M_s', heard(analysis, "M_S*S - R", surface, M_s=0.5))


@pytest.mark.parametrize(
    "table",
    [
        EventTree(frequency=0.01, outcome={"limit_state": "60 - R", "people": 2}, variables=VARIABLES),
        DesignFire(acceptable_risk=1, occupants=2, growth="exponential(0.02)"),
        DesignFire(use="office", area=100),
        SafetyFactors(available="lognormal(300, 30)", required="lognormal(100, 20)"),
    ],
)
def test_an_analysis_can_be_made_again_from_its_dump(table):
    assert type(table)(**json.loads(table.model_dump_json())) == table


@ANALYSES
@pytest.mark.parametrize(
    ("escape", "slip"),
    [
        ("queuing_time(100, 2, 78)", "the flow is 78"),
        ("queuing_time(2, 100, 1.3)", "the width is 100 m"),
        ("walking_time(30, 14*H)", "the speed is 70 m/s"),
    ],
)
def test_a_slip_that_shortens_the_escape_is_named(analysis, surface, escape, slip):
    assert slip in heard(analysis, f"M_S*S - R - {escape}", {"S": surface})


def test_usual_escape_times_and_signs_get_no_warning(surface):
    hall = {"S": surface.model_copy(update={"meaning": "seconds until the smoke comes down"})}
    said = heard(reliability, "M_S*S - R - queuing_time(10, 2, 1.3) - walking_time(3, 1.2)", hall)
    assert "implausible" not in said
    assert "Check its signs" not in said
    assert "Check its signs" in heard(reliability, "R - M_S*S", hall)


@pytest.mark.parametrize(
    ("text", "required"), [("M_S*S - R - 20", 50), ("S - (R + 20)", 50), ("M_S*S/R - 1", None), ("2*S - R", None)]
)
def test_the_median_times_are_given_only_for_an_available_minus_a_required_time(surface, text, required):
    hall = {"S": surface.model_copy(update={"meaning": "seconds until the smoke comes down"})}
    with warnings.catch_warnings(action="ignore"):
        state = LimitState(text, {"alpha": 0.0256, "H": 4, "R": "normal(30, 5)", "M_S": 0.5}, hall)
    available = 6 * 0.0256**-0.25 * 2 * (0.5 if "M_S" in text else 1)
    expected = {"available": available, "required": required} if required else {}
    assert state.bound.median_times() == pytest.approx(expected, rel=1e-3)
