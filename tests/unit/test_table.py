import random
from datetime import date

import pytest

from models.data.table import ENCODINGS, MAX_BYTES, MAX_COLUMNS, MAX_ROWS, read_table
from models.errors import InputError

CLEAN = "year,treated,rate\n2018,950,1.5\n2019,12040,2.25\n2020,13500,3\n"
COLUMNS = ("year", "treated", "rate")
ROWS = ((2018, 950, 1.5), (2019, 12040, 2.25), (2020, 13500, 3))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text, **options):
    return read_table(text.encode(), **options)


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        read_table(data.encode() if isinstance(data, str) else data, **options)
    return caught.value


def cells(table, index):
    return [row[index] for row in table.rows]


def notes(table):
    return " ".join(table.notes)


def test_clean_file():
    table = read(CLEAN)
    assert (table.columns, table.rows) == (COLUMNS, ROWS)
    assert table.kinds == ("number",) * 3
    assert table.time_column == "year"


SAME_TABLE = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "single spaces": CLEAN.replace(",", " "),
    "decimal commas": EUROPEAN,
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "sep line": "sep=;\n" + EUROPEAN,
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty columns": CLEAN.replace(",", ",,"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "title": "Treatment, by year, Ohio\nExported:,2021-05-01\n\n" + CLEAN,
    "title with commas": "Treatment, by year\n" + EUROPEAN,
    "year as a title": "Report\n2021\n" + CLEAN,
    "comments": "# version 2, 2021\n" + CLEAN.replace("2019", "# revised,1,2\n2019"),
    "commented header": "# " + CLEAN,
    "commented header with spaces": "# " + CLEAN.replace(",", " "),
    "footnotes": CLEAN + "\n* provisional\nSource: registry, 2021\n1,Counted in March\n",
    "total": CLEAN + "Total,26490,6.75\nSource: registry\n",
    "opening total": CLEAN.replace("2018", "Total,26490,6.75\n2018"),
    "units": CLEAN.replace("2018", ",(people),%\n2018"),
    "repeated header": CLEAN.replace("2020", "year,treated,rate\n2020"),
    "marks": "year,treated*,rate\n2018,950¹,1.5 [a]\n2019,12040†,2.25p\n2020 (provisional),13500,3",
    "unsorted": "year,treated,rate\n2020,13500,3\n2018,950,1.5\n2019,12040,2.25",
    "markdown": "|year|treated|rate|\n|---|--:|--:|\n|2018|950|1.5|\n|2019|12040|2.25|\n"
    "|2020|13500|3|",
    "aligned": "year  treated  rate\n2018      950   1.5\n2019   12 040  2.25\n2020   13 500     3",
    "thousands commas": CLEAN.replace("12040", '"12,040"').replace("13500", '"13,500"'),
    "thousands points": EUROPEAN.replace("12040", "12.040").replace("13500", "13.500"),
    "thousands narrow spaces": EUROPEAN.replace("12040", "12\u202f040"),
    "thousands apostrophes": CLEAN.replace("12040", "12'040").replace("13500", "13’500"),
    "reporting years": "year,treated,rate\n2018/19,950,1.5\n2019/20,12040,2.25\n2020/21,13500,3",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_saved_another_way(text):
    table = read(text)
    assert (table.columns, table.rows) == (COLUMNS, ROWS)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(codec):
    table = read_table(CLEAN.encode(codec))
    assert (table.columns, table.rows) == (COLUMNS, ROWS)


@pytest.mark.parametrize(
    ("codec", "name"),
    [
        ("cp1252", "décès"),
        ("cp1252", "Todesfälle"),
        ("mac_roman", "décès"),
        ("cp1250", "zgłoszenia"),
        ("cp1251", "Число пациентов на лечении"),
        ("cp932", "治療を受けている患者の数"),
    ],
)
def test_guessed_code_page_is_stated(codec, name):
    table = read_table(CLEAN.replace("treated", name).encode(codec))
    assert table.columns[1] == name
    assert f"{ENCODINGS[codec]} is a guess" in notes(table)


def test_encoding_option():
    data = CLEAN.replace("treated", "léčení").encode("cp1250")
    assert read_table(data, encoding="cp1250").columns[1] == "léčení"
    assert refusal(data, encoding="utf-8").field == "encoding"


def test_stray_byte_spoils_only_its_cell():
    table = read_table("year,décès\n2019,4\n2020,5".encode() + b"\xff1\n")
    assert (table.columns[1], cells(table, 1)) == ("décès", [4, None])


def test_skipped_lines_are_reported():
    table = read("Ohio\n" + CLEAN + "Total,1,2\nSource: registry\n")
    for expected in ("line 1 (“Ohio”)", "line 6 (“Total 1 2”)", "line 7 (“Source: registry”)"):
        assert expected in notes(table)


@pytest.mark.parametrize("text", [CLEAN, EUROPEAN, CLEAN.replace(",", "\t")])
def test_no_header(text):
    table = read(text.split("\n", 1)[1])
    assert (table.columns, table.rows) == (("Column 1", "Column 2", "Column 3"), ROWS)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("t,x\n0,1\n1,2", ("t", "x")),
        ("t,n,N\n0,1,2\n1,2,3", ("t", "n", "N (2)")),
        (",deaths\n0,1\n1,2", ("Column 1", "deaths")),
        ("# of deaths,year\n5,2019\n6,2020", ("# of deaths", "year")),
        ("week,2019,2020\n1,5,6\n2,7,8", ("week", "2019", "2020")),
        ('year,"people\nin care"\n2019,5\n2020,6', ("year", "people in care")),
        ("state,deaths\nOhio,Suppressed\nIowa,5", ("state", "deaths")),
        ("deaths\n1,5\n2,5", ("deaths",)),
        (
            "year,men,,women,\n,n,rate,n,rate\n2019,1,2,3,4\n2020,1,2,3,4",
            ("year", "men n", "men rate", "women n", "women rate"),
        ),
    ],
)
def test_headers(text, columns):
    table = read(text)
    assert (table.columns, len(table.rows)) == (columns, 2)


def test_wonder_export():
    table = read(
        '"Notes"\t"Year"\t"Year Code"\tDeaths\tCrude Rate\n'
        '\t"2018"\t"2018"\t15\tUnreliable\n'
        '\t"2019"\t"2019"\tSuppressed\tSuppressed\n'
        '\t"2020 "\t"2020"\t44\t1.2\n'
        '"Total"\t\t\t66\t0.6\n"---"\n"Dataset: Deaths, 2018-2020"\n'
        + '"1. Counts of 0, 1, 2, 3, 4 or 5 are withheld; see 2019, 2020."\n'
        * 40
    )
    assert table.columns == ("Year", "Year Code", "Deaths", "Crude Rate")
    assert table.rows == ((2018, 2018, 15, None), (2019, 2019, None, None), (2020, 2020, 44, 1.2))


def test_aligned_columns_with_a_gap():
    table = read("year  in care  deaths\n2018      950      12\n2019               14\n")
    assert table.rows == ((2018, 950, 12), (2019, None, 14))


def test_total_as_a_group_is_kept():
    table = read("sex,year,n\nMen,2019,1\nTotal,2019,3\nMen,2020,2\nTotal,2020,5")
    assert cells(table, 2) == [1, 3, 2, 5]
    assert "more than one row" in notes(table)


def test_row_with_unreadable_time_is_kept_last():
    table = read(CLEAN.replace("2018", "2O18"))
    assert table.rows == (*ROWS[1:], (None, 950, 1.5))
    assert "“2O18” on line 2" in notes(table)


@pytest.mark.parametrize("text", ["Suppressed", "N/A", "-", "<5", "12k", "=1+1", "1e999", "1½"])
def test_missing_cells_are_reported(text):
    table = read(CLEAN.replace("12040", text))
    assert cells(table, 1) == [950, None, 13500]
    assert f"in “treated” as missing: “{text}” on line 3" in notes(table)


def test_many_missing_cells_are_summarised():
    table = read("t,n\n" + "".join(f"{t},N/A\n" for t in range(100)))
    assert "Counted 100 cells" in notes(table)
    assert "and 92 more" in notes(table)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("t,n\n0,1.234\n1,2.345", [1.234, 2.345]),
        ("t;n\n0;0,125\n1;2,345", [0.125, 2.345]),
        ("t;n;m\n0;1.234;0,5\n1;2.345;1", [1234, 2345]),
        ("t\tn\n0\t987\n1\t1,034", [987, 1034]),
        ("t\tn\n0\t1.234E+03\n1\t−2", [1234, -2]),
        ("t\tn\n0\t12,34,567\n1\t12%", [1234567, 12]),
    ],
)
def test_file_settles_the_decimal_mark(text, values):
    assert cells(read(text), 1) == values


def test_ambiguous_number():
    text = "t\tn\n0\t1,234\n1\t2,345"
    error = refusal(text)
    assert error.field == "decimal"
    assert all(part in error.message for part in ("line 2", "“1,234”", "1234 ", "1.234 "))
    assert cells(read(text, decimal="point"), 1) == [1234, 2345]
    assert cells(read(text, decimal="comma"), 1) == [1.234, 2.345]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2020-03-04", date(2020, 3, 4)),
        ("2020-03-04T00:00:00Z", date(2020, 3, 4)),
        ("3/14/2020 12:00:00 AM", date(2020, 3, 14)),
        ("14/3/20", date(2020, 3, 14)),
        ("2020-03", date(2020, 3, 1)),
        ("2020M03", date(2020, 3, 1)),
        ("202003", date(2020, 3, 1)),
        ("03.2020", date(2020, 3, 1)),
        ("Mar., 2020", date(2020, 3, 1)),
        ("Mar-20", date(2020, 3, 1)),
        ("3 March 2020", date(2020, 3, 3)),
        ("3. März 2020", date(2020, 3, 3)),
        ("Tuesday, March 3rd, 2020", date(2020, 3, 3)),
        ("03.04.2020", date(2020, 4, 3)),
        ("2020 Q2", date(2020, 4, 1)),
        ("2020-W02", date(2020, 1, 6)),
        ("43831", date(2020, 1, 1)),
    ],
)
def test_date_spellings(text, day):
    table = read(f"date\tn\n{text}\t5")
    assert (table.kinds, table.rows) == (("date", "number"), ((day, 5),))


def test_ambiguous_date():
    text = "date,n\n03/04/2020,1"
    error = refusal(text)
    assert error.field == "dates"
    assert all(part in error.message for part in ("line 2", "3 April 2020", "4 March 2020"))
    assert cells(read(text, dates="dmy"), 0) == [date(2020, 4, 3)]
    assert cells(read(text, dates="mdy"), 0) == [date(2020, 3, 4)]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("date,n\n03/04/2020,1\n03/25/2020,2", date(2020, 3, 4)),
        ("date (dd/mm/yyyy),n\n03/04/2020,1", date(2020, 4, 3)),
        ("date,n\n11/01/2020,1\n12/01/2020,2\n01/01/2021,3", date(2020, 11, 1)),
    ],
)
def test_file_settles_the_date_order(text, first):
    assert read(text).rows[0][0] == first


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("n,Week\n9,1\n5,2", "Week"),
        ("n,survey\n9,2019\n5,2020", "survey"),
        ("step,deaths per year\n0,1850\n1,1990", "step"),
        ("saved,year\n2021-05-01,2019\n2021-05-01,2020", "year"),
        ("hours,n\n2,9\n3,5\n8,4", "hours"),
        ("month,n\nJan,9\nFeb,5", None),
    ],
)
def test_time_column(text, name):
    assert read(text).time_column == name


def test_column_lookup():
    table = read(CLEAN)
    assert table.column("  TREATED ") == 1
    with pytest.raises(InputError, match="“year”, “treated”, “rate”") as caught:
        table.column("deaths")
    assert caught.value.field == "observe"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CLEAN, {"decimal": "comma"}),
        (CLEAN, {"decimal": "dot"}),
        (CLEAN, {"encoding": "rot13"}),
        ("date,n\n25/03/2020,1", {"dates": "mdy"}),
    ],
)
def test_option_that_cannot_be_right(text, options):
    assert refusal(text, **options).field == next(iter(options))


REFUSED = {
    "empty": (" \n", "empty"),
    "header only": ("year,n\n", "no rows"),
    "binary": (bytes(range(256)), "binary"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(50), ".xls"),
    "html": ("<html><body>1</body></html>", "HTML"),
    "large": (b"1" * (MAX_BYTES + 1), "25 MB"),
    "long": ("t,n\n" + "1,2\n" * (MAX_ROWS + 1), "250,000 rows"),
    "wide": (",".join(["1"] * (MAX_COLUMNS + 1)), "50 columns"),
    "long row": (CLEAN.replace("12040", "12,040"), "Line 3"),
    "long row among trailing separators": (
        CLEAN.replace("12040", "12,040").replace("\n", ",\n"),
        "Line 3",
    ),
    "short row": (CLEAN.replace("12040,", ""), "Line 3"),
    "open quotation mark": (CLEAN.replace("950", '"950'), "quotation mark"),
    "two tables": (CLEAN + "\nweek,deaths,share\n1,2,3\n", "second table"),
    "mixed decimal marks": ("t;n\n0;1.5\n1;2,5", "two ways"),
    "mixed date orders": ("date,n\n25/03/2020,1\n03/26/2020,2", "two ways"),
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.values(), ids=REFUSED)
def test_refusal_names_the_cause(data, cause):
    error = refusal(data)
    assert error.field == "data"
    assert cause in error.message


def test_row_limit_is_inclusive():
    assert len(read("t,n\n" + "1,2\n" * MAX_ROWS).rows) == MAX_ROWS


def test_mangled_files_give_a_sound_table_or_an_input_error():
    generator = random.Random(1)
    pieces = [b"", b"\xff", b"\0", b"Total", b"03/04/2020", b"2020-W60", "²".encode()]
    pieces += [bytes([byte]) for byte in b'\n\t,;|"#-. 09']
    samples = [text.encode() for text in SAME_TABLE.values()]
    types = {"number": float, "date": date, "text": str}
    for _ in range(1500):
        data = bytearray(generator.choice(samples))
        for _ in range(generator.randint(1, 8)):
            start = generator.randrange(len(data) + 1)
            data[start : start + generator.choice((0, 1, 12))] = generator.choice(pieces)
        try:
            table = read_table(bytes(data))
        except InputError:
            continue
        assert all(table.columns)
        assert [table.column(name) for name in table.columns] == list(range(len(table.columns)))
        for row in table.rows:
            for cell, kind in zip(row, table.kinds, strict=True):
                assert cell is None or type(cell) is types[kind]
