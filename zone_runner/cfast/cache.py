"""Finished runs on disk, a small file for each, so that any number of sweeps can share a folder without a lock."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from zone_runner.cfast.crossings import Crossing
from zone_runner.errors import InputError, warn
from zone_runner.files import replacing
from zone_runner.fingerprints import digest_of

_MOST_BYTES = 2**20


class Entry(NamedTuple):
    criteria: Mapping[str, Crossing]
    build: str
    """The digest of the executable that ran it."""


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._has_warned = False

    def get(self, key: str) -> Entry | None:
        """None if the entry is missing, damaged or another key's."""
        try:
            with self._path(key).open("rb") as file:
                stored = json.loads(file.read(_MOST_BYTES))
            if stored["checksum"] != digest_of(key, stored["criteria"], stored["build"]):
                return None
            return Entry({name: Crossing(*found) for name, found in stored["criteria"].items()}, stored["build"])
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def put(self, key: str, entry: Entry) -> None:
        """A sweep is worth more than its cache, so trouble here is only a warning."""
        try:
            with replacing(self._path(key)) as file:
                json.dump({**entry._asdict(), "checksum": digest_of(key, *entry)}, file)
        except InputError:
            if not self._has_warned:
                warn(f"Runs cannot be stored in {self.folder}, so this sweep could not be resumed. Check the folder.")
            self._has_warned = True

    def _path(self, key: str) -> Path:
        return self.folder / f"{key[:32]}.json"  # Short, for the 260 characters that Windows allows a path.
