import ast
import pickle
import re
from pathlib import Path

import pytest

from zone_runner.errors import THEM, Notice, SmokefillWarning, merged, warn

ROOT = Path(__file__).parents[1]


def far(name):
    return Notice(f"The runs of {THEM} go far.", "Take care.", f"{name} is large.", (name,))


def test_what_holds_for_several_names_is_said_once_and_loses_no_detail():
    first, other = merged([far("S"), Notice("A is odd."), far("T"), far("S"), far("D"), Notice("A is odd.")])
    assert str(first) == "The runs of S, T and D go far. S is large. T is large. D is large. Take care."
    assert first.short == "The runs of S, T and D go far. Take care."
    assert "Take care" not in first.caveat
    assert str(other) == "A is odd."


def test_only_the_short_form_counts_the_names_beyond_the_fourth():
    [notice] = merged(map(far, "ABCDEF"))
    assert "A, B, C, D and 2 more go" in notice.short
    assert "A, B, C, D, E and F go" in str(notice)


def test_a_detail_keeps_its_place_when_places_are_merged():
    [notice] = merged([far("S"), far("S").where("W = 8")])
    assert notice.caveat == "The runs of S and S where W = 8 go far. S is large. Where W = 8: S is large."


def test_a_warning_that_also_holds_without_a_place_is_not_repeated_with_it():
    odd = Notice("A is odd.")
    assert [str(it) for it in merged([odd.where("W = 8"), odd.where("W = 9")])] == ["Where W = 8, W = 9: A is odd."]
    assert merged([odd, odd.where("W = 8")]) == [odd]


def test_a_program_gets_the_whole_text_as_the_warning_s_argument():
    with pytest.warns(SmokefillWarning) as caught:
        warn(f"{THEM} is odd.", "Check it.", "It is 3.", about="{A}")
    [heard] = caught
    copy = pickle.loads(pickle.dumps(heard.message))
    assert heard.message.args == copy.args == ("{A} is odd. It is 3. Check it.",)
    assert Notice.of(copy).short == "{A} is odd. Check it."


def test_every_warning_in_the_source_opens_with_one_short_sentence():
    findings = [
        "".join(part.value if isinstance(part, ast.Constant) else "x" for part in getattr(text, "values", [text]))
        for package in ("surrogates", "zone_runner")
        for path in (ROOT / package).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("warn", "Notice")
        for text in call.args[:1]
    ]
    assert len(findings) > 100
    assert [text for text in findings if re.search(r"\. [A-Z]", text) or len(text.split()) > 25] == []
