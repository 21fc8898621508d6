import io
import random
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from models.data.table import read_table
from models.errors import InputError

SHEET = [["month", "treated"], [datetime(2020, 2, 1), 1.234], [datetime(2020, 1, 1), 950]]
ROWS = ((date(2020, 1, 1), 950), (date(2020, 2, 1), 1.234))


def workbook(number_format=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if number_format:
            sheet["B2"].number_format = number_format
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def archive(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(name, content)
    return buffer.getvalue()


FAR_CORNERS = (
    b'<row r="1"><c r="A1"><v>1</v></c></row><row r="900000"><c r="XFD900000"><v>1</v></c></row>'
)


def with_rows(xml):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Data=[]))) as empty,
        zipfile.ZipFile(buffer, "w") as to,
    ):
        for name in empty.namelist():
            content = empty.read(name).replace(b"<sheetData/>", b"<sheetData></sheetData>")
            content = content.replace(b"<sheetData />", b"<sheetData></sheetData>")
            to.writestr(name, content.replace(b"<sheetData>", b"<sheetData>" + xml))
    return buffer.getvalue()


def test_table_among_titles_and_margins():
    rows = [["Treatment"], [], *([None, *row] for row in SHEET), [None, "Total", 951], ["Source"]]
    table = read_table(workbook(About=[["Counts by month"]], Data=rows))
    assert (table.columns, table.rows) == (("month", "treated"), ROWS)
    assert "The worksheet “Data” was read." in table.notes


def test_several_tables_need_the_sheet_option():
    data = workbook(Men=[["t", "n"], [0, 1], [1, 2]], Women=SHEET)
    assert read_table(data, sheet=" women").rows == ROWS
    for sheet in (None, "Children"):
        with pytest.raises(InputError, match="“Men”, “Women”") as caught:
            read_table(data, sheet=sheet)
        assert caught.value.field == "sheet"


def test_percentages_are_read_as_shown():
    assert read_table(workbook("0%", Data=[["t", "share"], [0, 0.07]])).rows == ((0, 7),)


def test_formulas_are_not_evaluated():
    table = read_table(workbook(Data=[["t", "n"], [0, 1], [1, "=1+1"]]))
    assert table.rows == ((0, 1), (1, None))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: archive("xl/workbook.xml", bytes(250_000_001)), "250 MB"),
        (lambda: archive("table.csv", "t,n"), "not an .xlsx"),
        (lambda: workbook(Data=SHEET)[:500], "damaged"),
        (lambda: with_rows(b"<row><c><v>1</v></c></row>" * 260_000), "250,000 rows"),
        (lambda: with_rows(FAR_CORNERS), "spans more than"),
        (lambda: workbook(Data=[[1] * 51]), "50 columns"),
        (lambda: workbook(Data=[]), "no rows"),
    ],
)
def test_refusal_names_the_cause(make, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_table(make())
    assert caught.value.field == "data"


def test_damaged_workbook_is_read_right_or_refused():
    generator = random.Random(2)
    sound = workbook(Data=SHEET)
    for _ in range(100):
        data = bytearray(sound)
        data[generator.randrange(len(data))] = generator.randrange(256)
        try:
            table = read_table(bytes(data))
        except InputError:
            continue
        assert table.rows == ROWS
