"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from zone_runner.errors import InputError, warn

MAX_BYTES = 2**30
_MARKS = {  # UTF-32 comes first, as its mark begins with that of UTF-16.
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def read_text(path: Path) -> str:
    """The text of a file in any encoding that Notepad or Excel writes, with its lines ending in a line feed."""
    if any(character < " " for character in str(path)):
        raise InputError(f"{str(path)!r} holds a control character. In a study, write paths with /, not \\.")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than {MAX_BYTES // 2**20} MiB. Check that it is the right file.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    text = _decode(content, path)
    if text is None or "\0" in text:
        raise InputError(f"{path} is damaged or is not a text file. Save it as UTF-8 text, a table as CSV.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes, path: Path) -> str | None:
    encoding = _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or b"\0" in content:
            return None
    warn(f"{path} is not UTF-8, so it is read as Western European (Windows-1252). If names look wrong, save as UTF-8.")
    return content.decode("cp1252", errors="replace")


def _marked_encoding(content: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first character.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0))


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file that takes the place of `path` only once the block has ended without an error."""
    with drafting(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        yield file


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Where to write a file of any kind that is to take the place of `path` in the same way."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    with _writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def require_writable(path: Path) -> None:
    """Make the folder of `path`, and find out now, not after the runs, if the file cannot be written."""
    with _writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
        if path.exists():
            path.open("ab").close()  # Excel locks a file that it shows.


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file stands where its folder should be" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path} cannot be written: {cause}. Close it if it is open, or write elsewhere.") from None


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the name of a file, or a place in it, before any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
