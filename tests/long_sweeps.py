"""A small study, the command as a process of its own, and executables that stand in for CFAST."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from typer.testing import CliRunner

from surrogates.cli import app
from zone_runner.cfast import find_cfast
from zone_runner.errors import InputError

needs_scripts = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are scripts that start with #!")

STUDY = """
engine = "cfast"
[sweep]
H = {heights}
A = {areas}
[[room]]
name = "hall"
area = "A"
height = "H"
[[opening]]
between = ["hall", "outside"]
width = 1.8
height = 2.0
[fire]
room = "hall"
growth = 0.04
[surface.S]
layer_height = {limit}
"""


def write_study(folder, heights=(3, 4), areas=(50,), limit=2.0):
    path = folder / "hall.toml"
    path.write_text(STUDY.format(heights=list(heights), areas=list(areas), limit=limit), encoding="utf-8")
    return path


def real_cfast():
    try:
        return find_cfast()
    except InputError as error:
        pytest.skip(str(error))


def stand_in(folder, misdeed, when="'HEIGHT = 4,' in deck"):
    """The real CFAST, but for the decks that `when` picks."""
    script = folder / "stand-in"
    lines = [
        f"#!{sys.executable} -S",
        "import os, pathlib, re, subprocess, sys, time",
        f"real = [{str(real_cfast())!r}, *sys.argv[1:]]",
        "deck = open(sys.argv[1]).read() if sys.argv[1:] else ''",
        f"if not (deck and {when}): os.execv(real[0], real)",
        misdeed,
    ]
    script.write_text("\n".join(lines), encoding="utf-8")
    script.chmod(0o755)
    return script


def hangs(folder):
    """A misdeed that leaves its process's number in `folder`."""
    return f"pathlib.Path({str(folder)!r}, f'{{os.getpid()}}.pid').touch(); time.sleep(60)"


def smokefill(*arguments):
    """The exit status and the JSON."""
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout)


def start(*arguments):
    command = [sys.executable, "-m", "surrogates", *map(str, arguments), "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill_family(process):
    """As a power cut would: a process that a test started, with its children."""
    family = [] if process.poll() is not None else psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for child in family:
        with suppress(psutil.Error):
            child.kill()
    process.communicate()
