from pathlib import Path

import pytest

HALL = Path(__file__).parents[2] / "examples" / "hall.toml"


@pytest.fixture
def hall_file(tmp_path):
    """Write the example hall, with each `old` text replaced by its `new` one."""

    def write(changes=(), top="", end="", reliability=True):
        text = HALL.read_text(encoding="utf-8")
        text = text if reliability else text.partition("[reliability]")[0]
        for old, new in dict(changes).items():
            assert old in text
            text = text.replace(old, new)
        path = tmp_path / "hall.toml"
        path.write_text(f"{top}\n{text}\n{end}\n", encoding="utf-8")
        return path

    return write
