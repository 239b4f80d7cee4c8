import pytest

from zone_runner import InputError, SmokefillWarning, read_table
from zone_runner.tables import number_columns

CLEAN = "alpha,A\n0.012,50\n0.04,1500.5\n"
VALUES = {"alpha": [0.012, 0.04], "A": [50, 1500.5]}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "points.csv"
        path.write_bytes(text.encode(encoding))
        return {name: values.tolist() for name, values in number_columns(read_table(path)).items()}

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encoding_does_not_change_the_values(read, encoding):
    assert read(CLEAN, encoding) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace(",", " ,\xa0"),
        "\n,\n" + CLEAN.replace("\n", "\n\n,\n"),
        '"alpha","A"\n"0,012","50"\n"0,04","1500,5"',
        ",alpha,A\n0,1.2E-2,50\n1,.04,1500.5",
    ],
)
def test_way_of_saving_does_not_change_the_values(read, text):
    assert read(text) == VALUES


def test_lone_column_may_have_decimal_commas(read):
    assert read("H\n2,5\n3\n") == {"H": [2.5, 3]}


def test_guessed_code_page_is_announced(read):
    with pytest.warns(SmokefillWarning, match="Windows-1252"):
        assert read("höjd\n3\n", "cp1252") == {"höjd": [3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H,A\n3,50\n\n4,5O\n", 'row 4, column "A" holds "5O"'),
        ("H,A\n3,\n", 'row 2, column "A" is empty'),
        ("H,A\n3,nan\n", 'holds "nan"'),
        ("H,A\n3,1_000\n", 'holds "1_000"'),
        ("H,A\n3,1e999\n", 'row 2, column "A"'),
        ('H,A\n3,"1,500"\n', "decimal or thousands"),
        ("H;A\n3;1.500\n", "decimal or thousands"),
        ("H;A\n2,5;1.500\n", "one decimal mark"),
        ("H,A\n2,5,50\n", "row 2 has a cell under no column name"),
        ("H,A\n3\n", "row 2 has 1 cells"),
        ("H,H\n3,4\n", 'two columns are named "H"'),
        ("3,50\n4,60\n", "first row holds numbers"),
        ('H,A\n3,"50\n4,60\n5,70', "quotation mark"),
        ("H,A\n", "empty"),
        ("My halls\nH,A\n3,50\n4,60.5", "Remove any title"),
        (",A\n3,50\n5,60\n", "under no column name"),
        ("PK\x03\x04\x00\x00", "not a text file"),
    ],
)
def test_doubtful_table_is_refused_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
