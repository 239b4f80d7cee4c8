"""Which runs of a sweep are already known, and storing the others as they finish."""

from collections.abc import Mapping
from pathlib import Path

from zone_runner.cfast.cache import Cache, Entry
from zone_runner.cfast.crossings import Crossing
from zone_runner.cfast.spreading import Finished, Identity
from zone_runner.errors import EngineError, warn
from zone_runner.fingerprints import digest_of, digest_of_file
from zone_runner.scenario import Scenario


class Ledger:
    """One sweep's view of the cache in `folder`, if there is one.

    Workers may have the same version of CFAST built for another system. Their results are marked, are announced
    whenever they are used, and never stand in for a run on this machine.
    """

    def __init__(self, folder: Path | None, executable: Path, identity: Identity, on_cluster: bool) -> None:
        self._cache = None if folder is None else Cache(folder)
        self._executable, self._identity, self._on_cluster = executable, identity, on_cluster
        self._keys: dict[int, str] = {}
        self._has_warned = False

    def recall(self, row: int, case: Scenario) -> Mapping[str, Crossing] | None:
        if self._cache is None:
            return None
        key = digest_of(self._identity, case)
        entry = self._cache.get(key)
        if entry is None or (entry.build != self._identity.build and not self._on_cluster):
            self._keys[row] = key
            return None
        self._announce(entry.build)
        return entry.criteria

    def record(self, run: Finished) -> None:
        build = run.build or digest_of_file(self._executable)
        if build != self._identity.build and not self._on_cluster:
            raise EngineError(f"{self._executable} was changed during the sweep. Repeat the command.")
        if self._cache is not None and run.findings.failure is None:
            self._cache.put(self._keys.pop(run.row), Entry(run.findings.criteria, build))
        self._announce(build)

    def _announce(self, build: str) -> None:
        if build != self._identity.build and not self._has_warned:
            self._has_warned = True
            warn(
                f"Workers ran another build of CFAST {self._identity.version} than {self._executable}, "
                "so their times may differ from those of a run on this machine."
            )
