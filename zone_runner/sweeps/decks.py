"""One point of a sweep as a deck."""

from collections.abc import Mapping
from typing import Any

from zone_runner.decks import DeckScenario
from zone_runner.engine import Engine
from zone_runner.errors import warn
from zone_runner.scenario import Criterion, Scenario, resolved
from zone_runner.sweeps.columns import check_point
from zone_runner.sweeps.engines import choose_engine
from zone_runner.sweeps.sizing import with_size


def deck_at(
    scenario: Scenario,
    point: Mapping[str, float] | None = None,
    engine: str | Engine = "builtin",
    duration: float | None = None,
) -> str:
    """Write a scenario at one point as a CFAST deck.

    Whatever detectors, sprinklers and layer temperatures set off is written in at fixed times. A template only has its
    numbers filled in.

    Parameters
    ----------
    scenario : the scenario, or a template from `load_deck`
    point : the value of each swept name
    engine : the engine that finds those times: "builtin", "cfast" or an engine object
    duration : time that the deck simulates, in s. By default it lasts until the criteria are met

    Returns
    -------
    The text of the deck.
    """
    from zone_runner.cfast import CfastEngine

    point = point or {}
    check_point(scenario, point)
    if scenario.sized:
        scenario, point = scenario.with_given_size(), with_size(scenario, point, choose_engine(engine))
    case = resolved(scenario, point)
    if isinstance(case, DeckScenario):
        return case.at_point()
    model = choose_engine(engine)
    if isinstance(model, CfastEngine):
        return model.final_deck(scenario, point, duration)
    return _timed_by(model, case, duration)


def _timed_by(engine: Engine, case: Scenario, duration: float | None) -> str:
    from zone_runner.cfast.deck import Clock, write_deck
    from zone_runner.cfast.events import Event, VentEvent
    from zone_runner.cfast.limits import check_limits, check_long_tables

    check_limits(case, {})
    check_long_tables(case, {}, duration)
    triggers: dict[Event, dict[str, Any]] = {head.name: {"detector": head.name} for head in case.sprinklers}
    for number, vent in enumerate(case.vents):
        for index, change in enumerate(vent.changes):
            if change.time is None:
                test = {key: getattr(change, key) for key in change.given("detector", "upper_temperature")}
                triggers[VentEvent(number, index)] = {"room": change.room or vent.home, **test}
    end = duration or float(engine.trace(case, {}, None, 1.0).columns["time"].max(initial=1.0))
    watched = {repr(event): Criterion(**test) for event, test in triggers.items()}
    trace = engine.trace(case.model_copy(update={"criteria": case.criteria | watched}), {}, end, end)
    if trace.failure is not None:
        warn(f"{trace.failure}, so the deck lacks whatever detectors and sprinklers would set off later.")
    events = {event: trace.times[repr(event)] for event in triggers if trace.times[repr(event)] >= 0}
    return write_deck(case, Clock(end), events, for_viewing=True)
