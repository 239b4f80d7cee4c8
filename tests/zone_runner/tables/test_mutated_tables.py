"""Whatever is done to a table, it gives a result or an InputError."""

import random
from contextlib import suppress

import pytest

from tests.zone_runner.tables.workbooks import SHEET, rewritten, workbook
from zone_runner import InputError, read_table
from zone_runner.tables import converted, number_columns, respelled

TEXT = 'Halls\nα (kW/s²);H;"A"\n;mm;m²\n0,012;3000;50\n0,04;4000;1500,5\nTotal;7000;1550,5\n'
PIECES = [*'\0\t\n\r ",;.-()[]<>/=?α１²', "", "1e999", "9" * 400, "sep=", "Total", "min", "nan", "<f>1</f>", 't="s"']

pytestmark = pytest.mark.filterwarnings("ignore::zone_runner.SmokefillWarning", "error::RuntimeWarning")


def mutated(content, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content) + 1)
        piece = chance.randbytes(1) if chance.random() < 0.1 else chance.choice(PIECES).encode()
        content = content[:at] + piece + content[at + chance.choice([0, 1, 1, 5, 30]) :]
    return content


def count_read(path, contents):
    count = 0
    for content in contents:
        path.write_bytes(content)
        with suppress(InputError):
            number_columns(converted(respelled(read_table(path), ["alpha", "H"]), {"H": "m"}))
            count += 1
    return count


@pytest.mark.parametrize("text", [TEXT, TEXT.replace(",", ".").replace(";", ","), "H\n3\n"])
def test_mutated_text_is_read_or_refused(tmp_path, text):
    chance = random.Random(1)
    assert 0 < count_read(tmp_path / "t.csv", (mutated(text.encode(), chance) for _ in range(300))) < 300


def test_mutated_workbook_is_read_or_refused(tmp_path):
    chance, book = random.Random(2), workbook(Runs=[["α", "H (mm)"], [0.012, 3000], [0.04, 4000]])
    contents = [mutated(book, chance) for _ in range(20)]
    for part in [SHEET] * 60 + ["xl/workbook.xml", "xl/styles.xml"] * 10:
        contents.append(rewritten(book, part, lambda xml: mutated(xml, chance)))
    assert 0 < count_read(tmp_path / "t.xlsx", contents) < len(contents)
