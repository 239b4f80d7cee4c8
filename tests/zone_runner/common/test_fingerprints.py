import json
import shutil

import pytest

import fitted
from zone_runner import BuiltinEngine, EngineError
from zone_runner.builtin.engine import _SOURCE
from zone_runner.common import fingerprints


@pytest.mark.parametrize(
    ("file", "old", "new", "changes"),
    [
        ("builtin/fields.py", "OXYGEN = 0.23", "OXYGEN = 0.21", True),
        ("builtin/kernel/constants.py", "GAMMA = 1.4", "GAMMA = 1.3", True),
        ("scenario/materials.py", "density=790", "density=791", True),
        ("builtin/kernel/layers.py", "# of the room", "# of a room", False),
        ("builtin/fields.py", "Mass fractions", "Fractions of the mass", False),
        ("scenario/fires.py", "not both.", "but not both.", False),
    ],
)
def test_the_engine_s_version_follows_its_code_and_not_its_words(file, old, new, changes, tmp_path, monkeypatch):
    copy = shutil.copytree(fingerprints._PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    text = (copy / file).read_text(encoding="utf-8")
    assert old in text
    (copy / file).write_text(text.replace(old, new), encoding="utf-8")
    monkeypatch.setattr(fingerprints, "_PACKAGE", copy)
    assert (fingerprints.digest_of_source(*_SOURCE)[:8] not in BuiltinEngine.version) == changes


def test_a_source_file_that_has_moved_is_noticed():
    with pytest.raises(EngineError, match="lacks its file nowhere"):
        fingerprints.digest_of_source("exposure.py", "nowhere/*.py")


def test_all_shipped_results_are_of_this_engine():
    documents = (json.loads(path.read_text(encoding="utf-8")) for path in fitted.FOLDER.rglob("*.json"))
    origins = [document.get("provenance", document) for document in documents]
    versions = {origin["engine_version"] for origin in origins if origin.get("engine") == "builtin"}
    assert versions == {BuiltinEngine.version}, "Run make calibrations ENGINES=builtin, and then make catalogue."


@pytest.mark.parametrize("damage", [b"", b"12ab", b"\xff" * 64, None])
def test_a_kept_digest_that_is_damaged_or_cannot_be_written_is_made_anew(damage, tmp_path, monkeypatch):
    expected = fingerprints.digest_of_source("exposure.py")
    shutil.copy(fingerprints._PACKAGE / "exposure.py", tmp_path)
    monkeypatch.setattr(fingerprints, "_PACKAGE", tmp_path)
    if damage is None:
        (tmp_path / "__pycache__").touch()
    else:
        fingerprints.digest_of_source("exposure.py")
        [kept] = tmp_path.glob("__pycache__/*.digest")
        kept.write_bytes(damage)
        fingerprints._digest_of_code.cache_clear()
    assert fingerprints.digest_of_source("exposure.py") == expected
