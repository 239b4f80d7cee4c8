"""What each surface of a scenario stands for: its unit, its unsafe side, and its meaning in words."""

from zone_runner.responses import Response
from zone_runner.scenario import Criterion, Detector, Gauge, Scenario
from zone_runner.scenario.conditions import condition_of, rest_in_text, term_of
from zone_runner.scenario.criteria import HEAD_HEIGHT, NAMED_SETS, SETTINGS
from zone_runner.scenario.numbers import text_of
from zone_runner.scenario.quantities import READABLE, applies_at_head, quantities_of
from zone_runner.scenario.units import UNITS, units_in

_LAYERS = {"layer_height": "smoke layer", "upper_temperature": "smoke", "lower_temperature": "air below the smoke"}


def responses_of(scenario: Scenario, case: Scenario | None = None) -> dict[str, Response]:
    """Of each surface of a scenario. `case` is the same when resolved, unless it is resolved already."""
    case, found = case or scenario, {}
    for name, criterion in case.criteria.items():
        response = Response.of(tuple(clause.tests for clause in condition_of(criterion, case)))
        words = criterion_in_words(scenario.criteria.get(name, criterion), scenario)
        found[name] = response._replace(meaning=f"seconds until {words}")
    found |= {name: response_of_value(gauge, scenario) for name, gauge in scenario.gauges.items()}
    for name, sizing in scenario.sizings.items():
        unit, horizon = units_in(scenario).get(sizing.least, ""), text_of(scenario.horizon)
        least = f"the least {sizing.least}{unit and f' in {unit}'}"
        meaning = f"{least} with which it takes over {horizon} s until {criterion_in_words(sizing, scenario)}"
        found[name] = Response(unit, "short", kind="size", meaning=meaning)
    return found


def response_of_value(gauge: Gauge, scenario: Scenario) -> Response:
    term = term_of(gauge, scenario)
    quantity, what = term.quantity, in_words(gauge.value)
    place = f'of "{term.subject}"' if gauge.detector else f'in "{term.subject}"'
    place += f", {text_of(term.height)} m above the floor," if quantity.found == "head" else ""
    if gauge.extreme:
        meaning = f"the {gauge.at} {what} {place} within {text_of(scenario.horizon)} s"
    else:
        meaning = f"the {what} {place} at {text_of(gauge.at)} s"
    is_low_unsafe = quantity.falls or (quantity.name == "pressure" and gauge.extreme < 0)
    rest = rest_in_text(quantity, term.subject, scenario)
    return Response(quantity.unit, "long" if is_low_unsafe else "short", (), "value", meaning, quantity.name, rest)


def criterion_in_words(criterion: Criterion, scenario: Scenario, is_member: bool = False) -> str:
    """Such as `the smoke layer in "mall" comes down to 8 m`. A member of a group states only its own place."""
    test, limit = criterion.test, getattr(criterion, criterion.test)
    own = {key: getattr(criterion, key) for key in criterion.given(*SETTINGS)}
    if test == "tenability":
        return criterion_in_words(Criterion(**NAMED_SETS[limit]).model_copy(update=own), scenario, is_member)
    if test == "detector":
        kind = "detector" if isinstance(scenario.sensor_named(limit), Detector) else "sprinkler"
        return f'the {kind} "{limit}" trips'
    if not is_member:
        own = ({"room": scenario.rooms[0].name} if len(scenario.rooms) == 1 else {}) | own
        own = ({"head_height": HEAD_HEIGHT} | own) if _is_at_head(criterion) else own
    place = f' in "{own["room"]}"' if "room" in own else ""
    if "head_height" in own and _is_at_head(criterion):
        place += f" at a head height of {text_of(own['head_height'])} m"
    if "fire_distance" in own:
        place += f", {text_of(own['fire_distance'])} m from the fire,"
    if test in ("any", "all"):
        words = (", or " if test == "any" else " and ").join(criterion_in_words(it, scenario, True) for it in limit)
        words += f"{',' if place else ''}{place.rstrip(',')}"
        return f"({words})" if is_member else words
    falls = READABLE.get(test, quantities_of(test)[0]).falls
    verb = "comes down to" if test == "layer_height" else "falls to" if falls else "reaches"
    return f"the {_LAYERS.get(test, in_words(test))}{place} {verb} {text_of(limit)} {UNITS.get(test, '')}".rstrip()


def _is_at_head(criterion: Criterion) -> bool:
    members = criterion.any or criterion.all or ()
    return applies_at_head(criterion.test) or any(it.head_height is None and _is_at_head(it) for it in members)


def in_words(name: str) -> str:
    words = {"fed": "toxic dose", "heat_fed": "heat dose"}.get(name, name).split("_")
    return " ".join(word.upper().replace("2", "₂") if word in ("o2", "co", "co2", "hcn") else word for word in words)
