import datetime
import re

import pytest

from tests.zone_runner.tables.workbooks import SHEET, rewritten, workbook
from zone_runner import InputError, read_table
from zone_runner.tables import number_columns

ROWS = [["H", "A"], [1.234, 50], [3, 1500]]
VALUES = {"H": [1.234, 3], "A": [50, 1500]}
WITH_FORMULA = workbook(Runs=[*ROWS[:2], [3, "=B2*30"]])

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(content, name="book.xlsx"):
        (tmp_path / name.partition("#")[0]).write_bytes(content)
        return {name: values.tolist() for name, values in number_columns(read_table(tmp_path / name)).items()}

    return read


def with_stored(value):
    return rewritten(WITH_FORMULA, SHEET, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, xml))


def test_sheet_with_a_title_and_units_gives_its_numbers(read):
    rows = [["Halls"], [], [None, " H ", "A"], [None, "m", "m²"], [None, 1.234, "50"], [], [None, 3, 1500]]
    assert read(workbook(Notes=[["Made in May"]], Runs=rows, Empty=[])) == VALUES


def test_wrongly_stated_size_loses_no_row(read):
    assert read(rewritten(workbook(Runs=ROWS), SHEET, lambda xml: xml.replace(b"A1:B3", b"A1:A2"))) == VALUES


def test_one_of_several_tables_must_be_named(read):
    content = workbook(Old=[["H"], [9]], Runs=ROWS)
    assert read(content, "book.xlsx#runs") == VALUES
    with pytest.raises(InputError, match="sheets Old, Runs each hold a table"):
        read(content)
    with pytest.raises(InputError, match='Did you mean "Runs"'):
        read(content, "book.xlsx#Run")


def test_formula_gives_its_stored_value(read):
    assert read(with_stored(1500)) == VALUES


@pytest.mark.parametrize("content", [WITH_FORMULA, with_stored(0)], ids=["nothing", "placeholder"])
def test_formula_that_was_never_worked_out_is_refused(read, content):
    with pytest.raises(InputError, match="cell B3 holds a formula with no stored value"):
        read(content)


@pytest.mark.parametrize(
    ("cell", "shown"), [(datetime.date(2024, 5, 1), "2024-05-01 .a date"), ("#N/A", "#N/A"), (True, "TRUE")]
)
def test_date_error_or_truth_value_is_no_number(read, cell, shown):
    with pytest.raises(InputError, match=f'row 4, column "A" holds "{shown}'):
        read(workbook(Runs=[*ROWS, [4, cell]]))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"\xd0\xcf\x11\xe0", "a.xlsx", "old .xls"),
        (b"<html>", "a.xls", ".xls format"),
        (b"PK\3\4", "a.xlsx", "damaged"),
    ],
)
def test_other_formats_are_refused_by_name(read, content, name, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_workbook_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("zone_runner.tables.workbook.MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(workbook(Runs=ROWS))
