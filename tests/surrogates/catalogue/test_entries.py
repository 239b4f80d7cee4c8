import shutil
from pathlib import Path

import pytest

from surrogates import find_surface
from surrogates.catalogue import catalogue
from surrogates.rebuilding.experiments import Experiment, rebuild
from surrogates.rebuilding.page import with_table
from tests.surrogates.catalogue.staleness import stale_parts
from zone_runner.errors import InputError, SmokefillWarning

PAGE = Path(__file__).parents[3] / "docs" / "catalogue.md"


@pytest.fixture
def copied(tmp_path):
    shutil.copytree(catalogue()["assembly-hall"].folder, tmp_path / "copy")
    return lambda: catalogue(tmp_path)["copy"]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("name", catalogue())
def test_saved_results_are_what_the_study_gives_today(name):
    assert stale_parts(catalogue()[name]) == [], "Run `make catalogue`, and check the text of docs/catalogue.md."


def test_page_shows_the_saved_results_of_every_published_entry():
    page = PAGE.read_text(encoding="utf-8")
    assert with_table(page, catalogue()) == page
    assert all(f"`{name}:{surface}`" in page for name, entry in catalogue().items() for surface in entry.published)


@pytest.mark.parametrize(
    ("name", "limit", "needed", "released", "fastest"),
    [("S", 80, 1.64, 1.25, 0.026), ("S_high", 100, 2.07, 1.37, 0.024)],
)
def test_fast_fire_cannot_heat_the_hotel_rooms_layer_by_the_published_time(name, limit, needed, released, fastest):
    # Frantzich (1997): a room of 6 × 5 × 2.4 m, and a layer down to 1.5 m. The air starts at 20 °C and loses no heat.
    mass = 6 * 5 * (2.4 - 1.5) * 101_325 / (287.05 * (limit + 273.15))
    layer_heat = mass * 1012 * (limit - 20) / 1e6
    formula = catalogue()["hotel-room"].published[name].formula

    def fire_heat(alpha):
        return alpha * formula({"alpha": alpha}) ** 3 / 3 / 1000  # MJ, the integral of αt²

    assert (layer_heat, fire_heat(0.06)) == pytest.approx((needed, released), abs=0.005)
    assert fire_heat(fastest) < layer_heat < fire_heat(fastest - 0.001)


@pytest.mark.parametrize("entry", catalogue().values(), ids=catalogue())
def test_every_run_reached_its_criterion_and_every_symbol_is_explained(entry):
    assert entry.regenerated
    for surface in entry.regenerated.values():
        assert not surface.fit.left_out
        assert {surface.name, *surface.inputs} <= set(entry.description["symbols"])


def test_changed_study_is_stale_until_rebuilt_but_a_comment_is_no_change(copied):
    edit(copied().study, "# assumed", "# guessed")
    assert not stale_parts(copied())
    edit(copied().study, "width = 1.8", "width = 1.81")
    assert stale_parts(copied())
    rebuild(copied())
    assert not stale_parts(copied())


@pytest.mark.parametrize(
    ("part", "key", "factor", "stale"),
    [
        ("formula", "coefficient", 1.01, True),
        ("formula", "coefficient", 1.0001, False),
        ("model_uncertainty", "sd", 1.5, True),
        ("model_uncertainty", "mean", 1.1, True),
    ],
)
def test_drift_beyond_half_a_percent_is_stale(copied, part, key, factor, stale):
    rebuild(copied())
    surface = copied().regenerated["S"]
    record = getattr(surface, part)
    drifted = surface.model_copy(update={part: record.model_copy(update={key: factor * getattr(record, key)})})
    drifted.save(copied().folder / "regenerated" / "S.json")
    assert bool(stale_parts(copied())) == stale


def test_experiment_that_changes_only_a_comment_is_refused():
    with pytest.raises(InputError, match="changes nothing"):
        Experiment(name="idle", replace={"assumed": "guessed"}).text(catalogue()["dance-hall"])


def test_published_corridor_formula_follows_table_a4():
    corridor = find_surface("long-corridor@published")
    assert corridor(alpha=[0.002, 0.01, 0.02]) == pytest.approx([292, 201, 177], rel=0.03)


def test_published_factor_stays_the_normal_of_section_4_3_1():
    factor = find_surface("dance-hall@published").model_uncertainty
    assert (factor.distribution, factor.mean, factor.sd) == ("normal", 1.35, 0.13)


def test_equation_28_is_equation_18_at_three_metres_and_neither_has_a_range():
    with pytest.warns(SmokefillWarning, match="No range is stated"):
        hall, room = map(find_surface, ["hall-detector@published", "corridor-detector@published"])
    assert room(alpha=0.01) == pytest.approx(hall(alpha=0.01, H=3), rel=0.005)
