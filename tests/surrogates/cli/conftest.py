import json

import pytest

from surrogates.cli import main


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def smokefill(capsys):
    """Run the command, and give its exit status, output and messages."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        out, messages = capsys.readouterr()
        return stop.value.code, json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out, messages

    return run
