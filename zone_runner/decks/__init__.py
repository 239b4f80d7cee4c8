"""CFAST input files that users bring, and templates made of them."""

from zone_runner.decks.reading import Deck, read_deck
from zone_runner.decks.template import DeckScenario, load_deck

__all__ = ["Deck", "DeckScenario", "load_deck", "read_deck"]
