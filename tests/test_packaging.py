"""The package as a user gets it: installed in a clean environment, away from the checkout, without any extra."""

import json
import os
import shutil
import stat
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ("zone_runner", "surrogates", "fitted")
pytestmark = pytest.mark.skipif(
    not os.environ.get("CI"), reason="installs from the package index; set CI=true to run it"
)


def run(*command, status=0, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, repository)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def test_the_wheel_carries_every_file_of_the_three_packages_and_no_other_package(wheel, repository):
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = (path for name in SOURCES for path in (repository / name).rglob("*") if path.is_file())
    assert packed == {path.relative_to(repository).as_posix() for path in files}
    assert {"fitted/templates/hall.toml", "fitted/calibrations/builtin/layer-descent.json"} <= packed


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_user_can_start_and_run_a_study(source, wheel, repository, scripts, tmp_path):
    run(scripts / "python", "-m", "pip", "uninstall", "--yes", "smokefill")
    run(scripts / "python", "-m", "pip", "install", wheel if source == "wheel" else f"git+{repository.as_uri()}")
    settings = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA", "COV"))}
    settings = {name: value for name, value in settings.items() if "CFAST" not in name}
    settings |= {"PATH": str(scripts), "XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONUTF8": "1"}
    kernel = next(scripts.parent.rglob("zone_runner/builtin/kernel"))
    if source == "git":
        # Permissions do not stop an administrator, but a file in the place of the cache's folder stops everyone.
        shutil.rmtree(kernel / "__pycache__", ignore_errors=True)
        (kernel / "__pycache__").touch(mode=stat.S_IREAD)

    def smokefill(*arguments, **options):
        return run(scripts / "smokefill", *arguments, cwd=tmp_path, env=settings, **options)

    smokefill("new", "hall")
    first = smokefill("run", "hall.toml", "--json")
    assert "ompiling" in first.stderr
    assert json.loads(first.stdout)["reliability"]["converged"]
    assert (tmp_path / "hall-results" / "report.html").exists()
    assert "ompiling" not in smokefill("sweep", "hall.toml").stderr
    assert "[cfast]" in smokefill("run", "hall.toml", "--engine", "cfast", status=2).stderr
