"""A user's own deck, changed only in how long it runs and in what it writes."""

import re

from zone_runner.cfast.deck import Clock
from zone_runner.cfast.layout import Subjects
from zone_runner.cfast.namelist import record
from zone_runner.decks.records import Record, parse
from zone_runner.decks.rooms import room_name
from zone_runner.decks.template import DeckScenario, rewritten

_SHEETS = re.compile(r"""(SPREADSHEET_OUTPUT\s*=\s*)('[^']*'|"[^"]*")""", re.IGNORECASE)


def write_given_deck(scenario: DeckScenario, clock: Clock) -> str:
    """`scenario` is resolved at one point."""
    timing = record("TIME", simulation=clock.simulation, print=0, smokeview=0, spreadsheet=clock.step)
    if not parse(scenario.deck).of("INIT"):
        timing += "\n" + record("INIT", pressure=101_325)  # Without &INIT, CFAST 8 starts with no oxygen.

    def rewrite(given: Record) -> str:
        text = scenario.filled(given, _safe)
        return {"TIME": timing, "OUTP": _SHEETS.sub(r"\1'CD'", text)}.get(given.group, text)

    return rewritten(scenario.deck, rewrite).encode("ascii", "replace").decode() + "\n"


def subjects_of_given_deck(scenario: DeckScenario) -> Subjects:
    records = parse(scenario.deck)
    return Subjects(
        rooms={room_name(comp.text("ID")): _heading(comp.text("ID")) for comp in records.of("COMP")},
        fires=[(room_name(fire.text("COMP_ID")), _heading(fire.text("ID"))) for fire in records.of("FIRE")],
        links={sensor.name: _heading(sensor.name) for sensor in scenario.sensors if sensor.senses_heat},
        shafts=[room_name(comp.text("ID")) for comp in records.of("COMP") if comp.flag("SHAFT")],
    )


def _safe(text: str) -> str:
    """CFAST copies IDs into its CSV files as they are, where a comma would shift the columns."""
    return re.sub(r"[^ -~]|,", lambda found: f"%{ord(found[0]):X}", text)


def _heading(identifier: str) -> str:
    return _safe(identifier).strip()
