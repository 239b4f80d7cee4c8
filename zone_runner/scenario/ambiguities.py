"""Find what a scenario says one way and its author may well mean another."""

from collections.abc import Iterator

import numpy as np

from zone_runner.scenario.building import Scenario


def ambiguities(case: Scenario) -> Iterator[str]:
    """A sentence for each, in a scenario whose numbers are resolved."""
    yield from _vents_that_start_shut(case)
    yield from _distances_among_several_fires(case)
    yield from _fires_that_may_escape_a_sprinkler(case)


def _vents_that_start_shut(case: Scenario) -> Iterator[str]:
    for kind in ("opening", "roof_vent", "fan"):
        for number, vent in enumerate(getattr(case, f"{kind}s"), start=1):
            if vent.initially is None and vent.changes:
                first = vent.changes[0]
                # Heat breaks a shut window in part; a time or a detector may as well close a door in part.
                if first.upper_temperature is None and 0 < first.to < 1:
                    yield f"{kind} {number} starts shut and opens to {first.to:g}. Set initially to say how it starts."


def _distances_among_several_fires(case: Scenario) -> Iterator[str]:
    for sensor in (*case.detectors, *case.sprinklers):
        if sensor.distance is not None and sum(fire.room == sensor.room for fire in case.fires) > 1:
            yield f'The distance of "{sensor.name}" counts from the first fire in its room. Give x and y to place it.'


def _fires_that_may_escape_a_sprinkler(case: Scenario) -> Iterator[str]:
    sprinklered = {head.room for head in case.sprinklers}
    for number, fire in enumerate(case.fires, start=1):
        if fire.room in sprinklered and any(np.any(other.start < fire.start) for other in case.fires):
            yield f"fire {number} starts late. A sprinkler that has opened before then does not control it."
