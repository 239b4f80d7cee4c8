"""Runs a second on both engines, and the time that commands take."""

import compileall
import io
import itertools
import re
import subprocess
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.agreement import ROOT
from benchmarks.measuring import command_cost
from surrogates import load_study
from zone_runner.engine import Engine
from zone_runner.scenario import Scenario

HALL = {"alpha": (0.006, 0.04), "H": (3, 9), "A": (50, 2000)}
CORRIDOR = {"alpha": (0.003, 0.05), "L": (15, 60)}
SWEEP_HEADER = ("Study", "Runs", "Seconds", "MiB", "Runs a second", "CFAST's", "Times CFAST")
COMMIT_HEADER = ("100,000 halls", "Seconds", "MiB", "Times as fast")
ROOMS_HEADER = ("Rooms", "Built-in, ms a run", "CFAST, s a run", "Times CFAST")
_CFAST_RUNS = 48


def sampled_study(example: str, ranges: dict[str, tuple[float, float]], points: int, folder: Path) -> Path:
    """An example study with its grid replaced by a Latin hypercube."""
    sweep = "".join(f"{name} = {{ from = {low}, to = {high} }}\n" for name, (low, high) in ranges.items())
    design = f'[sweep]\n{sweep}\n[design]\nmethod = "lhs"\npoints = {points}\nseed = 1\n\n'
    text = (ROOT / "examples" / f"{example}.toml").read_text(encoding="utf-8")
    path = folder / f"{example}-{points}.toml"
    path.write_text(re.sub(r"\[sweep\].*?(?=\[\[room)", design, text, count=1, flags=re.DOTALL), encoding="utf-8")
    return path


def sweeps(cfast: Engine, folder: Path) -> Iterator[tuple[object, ...]]:
    """The whole `smokefill sweep` command against CFAST's runs alone, both on every core."""
    for example, ranges, sizes in (("hall", HALL, [100_000, 1_000_000]), ("corridor", CORRIDOR, [10_000])):
        scenario = load_study(ROOT / "examples" / f"{example}.toml").scenario
        peer = 1 / _seconds_a_run(cfast, scenario, ranges, _CFAST_RUNS)
        for size in sizes:
            study = sampled_study(example, ranges, size, folder)
            cost = command_cost("sweep", study, "--out", folder / "out", repeats=3 if size < 1e6 else 1)
            rate = size / cost.seconds
            figures = f"{cost.seconds:.1f}", f"{cost.mebibytes:.0f}", f"{rate:,.0f}", f"{peer:.2f}"
            yield example, f"{size:,}", *figures, f"{rate / peer:,.0f}"


def beside_commit(commit: str, folder: Path) -> Iterator[tuple[object, ...]]:
    """100,000 halls with this code and with that of a commit, in turns, so that both meet the same machine."""
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(["git", "archive", commit], cwd=ROOT))) as archive:
        archive.extractall(folder / commit, filter="data")
    sweep = ("sweep", sampled_study("hall", HALL, 100_000, folder), "--out", folder / "out")
    places = {commit: str(folder / commit), "this code": str(ROOT)}
    for place, package in itertools.product(places.values(), ("surrogates", "zone_runner")):
        compileall.compile_dir(Path(place, package), quiet=1)  # as in an installed package
    turns = [[command_cost(*sweep, repeats=1, PYTHONPATH=place) for place in places.values()] for _ in range(8)]
    seconds, mebibytes = np.median(turns[1:], axis=0).T  # The first turn compiles.
    for name, own, memory in zip(places, seconds, mebibytes, strict=True):
        yield name, f"{own:.1f}", f"{memory:.0f}", f"{seconds[0] / own:.2f}"


def commands(folder: Path) -> Iterator[tuple[object, ...]]:
    run = ("run", ROOT / "examples/hall.toml", "--out", folder / "hall")
    first = command_cost(*run, repeats=1, NUMBA_CACHE_DIR=str(folder / "empty"))
    yield "`run` on the hall, the first time, compile included", f"{first.seconds:.1f}"
    yield "`run` on the hall", f"{command_cost(*run).seconds:.1f}"
    yield "`--help`", f"{command_cost('--help').seconds:.2f}"
    yield "`eval`", f"{command_cost('eval', folder / 'hall/S.json', 'alpha=0.012', 'H=5', 'A=400').seconds:.2f}"


def growth_with_rooms(builtin: Engine, cfast: Engine) -> Iterator[tuple[object, ...]]:
    """A corridor with ever more rooms open to it, for ten minutes of a fire of up to 2 MW. Times are for one core."""
    for rooms in (2, 5, 10, 30, 100):
        sides = [f"room {number}" for number in range(1, rooms)]
        doors = [{"between": [side, "corridor"], "width": 1, "height": 2} for side in sides]
        scenario = Scenario(
            room=[
                *({"name": side, "area": 30, "height": 2.4} for side in sides),
                {"name": "corridor", "width": "L", "depth": 3, "height": 2.5},
            ],
            opening=[*doors, {"between": ["corridor", "outside"], "width": 1, "height": 2}],
            fire={"room": sides[0], "growth": "alpha", "peak": 2000},
            horizon=600,
            surface={"S": {"room": "corridor", "upper_temperature": 500}},
        )
        own, peer = (
            _seconds_a_run(builtin, scenario, CORRIDOR, 4000 // rooms),
            _seconds_a_run(cfast, scenario, CORRIDOR, 1) if rooms <= 30 else np.nan,
        )
        yield rooms, f"{1000 * own:.2f}", *((f"{peer:.1f}", f"{peer / own:,.0f}") if peer > 0 else ("", ""))


def _seconds_a_run(engine: Engine, scenario: Scenario, ranges: dict[str, tuple[float, float]], count: int) -> float:
    generator = np.random.default_rng(1)
    points = {name: np.exp(generator.uniform(*np.log(limits), count)) for name, limits in ranges.items()}
    start = time.perf_counter()
    outcomes = engine.run(scenario, points, count, lambda _: None)
    if outcomes.failures:
        raise RuntimeError(f"{engine.name} failed: {outcomes.failures}")
    return (time.perf_counter() - start) / count
