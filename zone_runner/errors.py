"""What the library raises and warns with."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

THEM = "\N{OBJECT REPLACEMENT CHARACTER}"
MOST_NAMED = 4


class InputError(ValueError):
    """A mistake in what the user gave. The message names the place, the cause and the way out."""


class EngineError(RuntimeError):
    """An engine could not do what valid input asked of it."""


class SmokefillWarning(UserWarning):
    """A result stands, but the user must know something before relying on it."""

    notice: "Notice"


@dataclass(frozen=True)
class Notice:
    """A warning in its parts: one short sentence, what to do about it, and whatever else there is to say.

    `THEM` in the `finding` stands for the names in `about`, so that one sentence can serve several of them.
    """

    finding: str
    advice: str = ""
    detail: str = ""
    about: tuple[str, ...] = ()
    place: str = ""

    @classmethod
    def of(cls, warning: "Notice | Warning | str") -> "Notice":
        return warning if isinstance(warning, Notice) else getattr(warning, "notice", cls(str(warning)))

    @property
    def short(self) -> str:
        """For a glance at the terminal."""
        return _joined(self._sentence(MOST_NAMED), self.advice)

    @property
    def caveat(self) -> str:
        """For whoever checks the result."""
        return _joined(self._sentence(), self.detail)

    def __str__(self) -> str:
        return _joined(self.caveat, self.advice)

    def where(self, place: str) -> "Notice":
        """The same, of a place such as "W = 8"."""
        if not self.about:
            return replace(self, place=place)
        about = tuple(f"{name} where {place}" for name in self.about)
        return replace(self, about=about, detail=self.detail and f"Where {place}: {self.detail}")

    def give(self) -> None:
        warning = SmokefillWarning(str(self))
        warning.notice = self
        warnings.warn(warning, stacklevel=4)

    def _sentence(self, most: int | None = None) -> str:
        if not self.about:
            return f"Where {self.place}: {self.finding}" if self.place else self.finding
        names = list(self.about[:most])
        *first, last = names + [f"{len(self.about) - len(names)} more"] * (len(names) < len(self.about))
        return self.finding.replace(THEM, " and ".join(filter(None, [", ".join(first), last])), 1)


def warn(finding: str, advice: str = "", detail: str = "", *, about: str = "") -> None:
    """Tell the user something that bears on a result. `Notice` explains the parts."""
    Notice(finding, advice, detail, (about,) if about else ()).give()


def merged(notices: Iterable[Notice]) -> list[Notice]:
    """One in place of all that say the same about different names or places."""
    groups: dict[tuple[str, str], list[Notice]] = {}
    for notice in notices:
        groups.setdefault((notice.finding, notice.advice), []).append(notice)
    return [
        Notice(
            *texts,
            _joined(*dict.fromkeys(notice.detail for notice in group)),
            tuple(dict.fromkeys(name for notice in group for name in notice.about)),
            ", ".join(dict.fromkeys(notice.place for notice in group)) * all(notice.place for notice in group),
        )
        for texts, group in groups.items()
    ]


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or else lists them all."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else "None is defined."


@contextmanager
def held_back() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the block's warnings in place of showing them, for a step that is repeated or only tried out."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
