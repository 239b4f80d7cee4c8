"""What CFAST cannot set off by itself: vents that follow a detector or a layer, and sprinklers that hold a fire."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from zone_runner.decks import DeckScenario
from zone_runner.scenario import Scenario, Sprinkler
from zone_runner.scenario.conditions import Condition, activation_of, trigger_of


class VentEvent(NamedTuple):
    """The trigger of a change, by its places in `scenario.vents` and in that vent's changes."""

    vent: int
    change: int


Event = VentEvent | str
"""A change's trigger, or the name of a sprinkler."""
Events = Mapping[Event, float]
"""When each event that is known so far took place, in s."""


def awaited(scenario: Scenario, events: Events) -> dict[Event, Condition]:
    """The events that may yet come and would change the deck. A user's own deck is never changed."""
    if isinstance(scenario, DeckScenario):
        return {}
    waiting: dict[Event, Condition] = {
        VentEvent(number, index): trigger_of(change, vent, scenario)
        for number, vent in enumerate(scenario.vents)
        for index, change in enumerate(vent.changes)
        if change.time is None and VentEvent(number, index) not in events
    }
    burning = {fire.room for fire in scenario.fires}
    for sprinkler in scenario.sprinklers:
        if sprinkler.room in burning and first_sprinkler(scenario, sprinkler.room, events) is None:
            waiting[sprinkler.name] = activation_of(sprinkler, scenario)
    return waiting


def first_sprinkler(scenario: Scenario, room: str, events: Events) -> Sprinkler | None:
    """The sprinkler that controls the fires of `room`, if one has opened."""
    opened = [sprinkler for sprinkler in scenario.sprinklers if sprinkler.room == room and sprinkler.name in events]
    return min(opened, key=lambda sprinkler: events[sprinkler.name], default=None)


def schedule(scenario: Scenario, number: int, events: Events) -> tuple[list[float], list[float]]:
    """Times, and the share of vent `number` that is open at each. A change cuts short one that is under way."""
    vent = scenario.vents[number]
    moves = []
    for index, change in enumerate(vent.changes):
        trigger = events.get(VentEvent(number, index), change.time)
        if trigger is not None:
            moves.append((trigger + change.delay, change))
    times, shares = [0.0], [vent.initial_share]
    for start, change in sorted(moves, key=lambda move: move[0]):
        current = float(np.interp(start, times, shares))
        kept = sum(time < start for time in times)
        times = [*times[:kept], start, start + change.duration]
        shares = [*shares[:kept], current, change.to]
    return times, shares
