"""From a download as it came to one row a time."""

import io
import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from models.analysis.data_times import data_times
from models.base.clock import Clock
from models.data.grid import Reading, read_grid
from models.data.long_table import Shaping, long_table
from models.data.series import unpack
from models.data.shaping import read_series
from models.data.table import read_table
from models.errors import InputError
from tests import public_layouts as layouts
from tests.unit.test_table_workbook import workbook

AREAS = (
    "area,year,deaths\nEastmark,2018,12\nWestvale,2018,30\nAll areas,2018,42\n"
    "Eastmark,2019,Suppressed\nWestvale,2019,35\nAll areas,2019,43\n"
)
HEROIN = "Indicator:Heroin (T40.1)"


def shaped(data, *where, sheet=None, pool=False, **shaping):
    content = data.encode() if isinstance(data, str) else data
    return read_series(content, Reading(sheet=sheet), Shaping(where=where, **shaping), pool)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        shaped(*arguments, **options)
    return caught.value


def test_provisional_counts_ask_for_labels_and_not_for_their_codes():
    data = layouts.provisional_counts()
    assert refusal(data).choices == {
        "Indicator": layouts.DRUGS,
        "State Name": [*layouts.STATES.values(), "United States"],
    }
    series = shaped(data, "State:tn", HEROIN)
    assert series.times[:2] == (date(2015, 1, 1), date(2015, 2, 1))
    assert series.values["Data Value"] == tuple(
        layouts.provisional_count(1, 0, m) for m in range(48)
    )
    assert (series.period, series.window) == ("month", 12)
    assert shaped(data, "State:TN", HEROIN, window=1).window == 1


def test_a_sum_over_states_leaves_out_the_nation_and_the_percentages():
    data = layouts.provisional_counts()
    series = shaped(data, HEROIN, sum=("State",))
    nation = list(shaped(data, HEROIN, "State:US").values["Data Value"])
    nation[3] = None
    assert series.values == dict.fromkeys(("Data Value", "Predicted Value"), tuple(nation))
    assert "overlap" in refusal(data, HEROIN, "State:TN", sum=("Month",)).message


def test_a_population_is_added_over_areas_but_not_over_causes():
    series = shaped(layouts.wonder(), sum=("State", "Cause of death"))
    assert series.times == (2018, 2019, 2020, 2021)
    assert series.values == {"Deaths": (1800, None, 1812, 1818), "Population": (6e6,) * 4}
    one = shaped(layouts.wonder(), "State Code:2", "Cause of death:Heroin")
    assert (one.bases, one.selection) == ({"Crude Rate": 1e5}, "Tennessee; Heroin")


def test_years_and_quarters_in_one_column():
    data = layouts.substance_harms()
    kept = ("Substance:Opioids", "Specific_Measure:Overall numbers", "Unit:Number")
    assert refusal(data, *kept, "Region:Alberta").choices == {
        "Time_Period": ["By year", "By quarter"]
    }
    quarters = shaped(data, *kept, "Region:Alberta", "Time_Period:By quarter")
    assert (quarters.times[1], quarters.values["Value"][3:5]) == (date(2016, 4, 1), (100, 101))
    years = shaped(data, *kept, "Time_Period:By year", sum=("Region",))
    assert (years.times, years.values) == ((2016, 2017, 2018), {"Value": (2400, 2424, 2448)})
    assert any("2019 (Jan to Sep)" in note for note in years.warnings)
    rates = ("Substance:Opioids", "Unit:Crude rate")
    assert shaped(data, *rates, "Region:Yukon").bases == {"Value": 1e5}
    assert "cannot be added up" in refusal(data, *rates, sum=("Region",)).message


def test_a_zipped_table_with_a_code_for_every_label():
    data = layouts.statistics_canada()
    labels = ("GEO", "Sex", "Cause of death (ICD-10)")
    assert tuple(refusal(data).choices) == (*labels, "Characteristics")
    series = shaped(data, "UOM:Number", sum=labels)
    assert series.values == {"VALUE": tuple(27 * n for n in range(16, 21))}


def test_names_and_values_may_hold_colons():
    series = shaped(layouts.our_world_in_data(), "Entity:Canada")
    assert series.values[layouts.OWID_DEATHS][:2] == (9.5, 10.5)
    assert series.bases == {layouts.OWID_RATE: 1e5}
    text = "Sex: all,t,n\na: b,0,1\nc,0,2\n"
    assert shaped(text, "Sex: all:a: b").values == {"n": (1,)}


def test_total_rows_and_suppressed_parts():
    assert shaped(AREAS, sum=("area",)).values == {"deaths": (42, None)}
    assert shaped(AREAS, "area:All areas", sum=("area",)).values == {"deaths": (42, 43)}
    other = AREAS.replace("All areas", "All other areas")
    assert shaped(other, sum=("area",)).values == {"deaths": (84, None)}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (AREAS.replace("All areas", "Province").replace("43", "35"), "counts everybody twice"),
        (AREAS.replace("Eastmark,2019,Suppressed\n", ""), "have no row"),
    ],
)
def test_a_doubtful_sum_is_warned_of(text, warning):
    assert warning in " ".join(shaped(text, sum=("area",)).warnings)


def test_rows_are_pooled_only_with_a_warning():
    stacked = "id,date,val\n" + "".join(f"{n},2018-0{n % 3 + 1}-01,{60 + n}\n" for n in range(6))
    assert refusal(stacked).choices == {}
    assert "no column tells them apart" in shaped(stacked, pool=True).warnings[0]
    assert "“area”" in shaped(AREAS, pool=True).warnings[0]
    spliced = "area,year,n\nA,2018,1\nA,2019,2\nB,2020,9\nB,2021,9\n"
    assert "“area” changes along the series" in shaped(spliced).warnings[0]


def test_a_unit_and_a_class_that_belong_to_one_rate_column():
    rows = [
        [state, year, n * year, n * 1000, n + year % 3, f"class {n + year % 2}", "per 100,000"]
        for n, state in enumerate("PQR", start=1)
        for year in range(2000, 2004)
    ]
    names = ["State", "Year", "Deaths", "Population", "Death Rate", "Rate in Range", "Unit"]
    data = layouts.as_csv([names, *rows])
    assert list(refusal(data).choices) == ["State"]
    assert shaped(data, "State:P").bases == {"Death Rate": 1e5}
    assert shaped(data, sum=("State",)).values["Deaths"][0] == 12_000


def test_wrapped_caveats_are_not_rows():
    data = layouts.wonder().replace(b"\t", b",") + b'\r\n"2018."\r\n"2019"'
    assert shaped(data, "State:Ohio", "Cause of death:Heroin").values["Deaths"] == (
        100,
        101,
        102,
        103,
    )


def test_tables_side_by_side_and_rows_of_one_name():
    assert "other times" in shaped("Year,A,,Year,B\n2000,1,,2003,5\n2001,2,,2004,6").warnings[0]
    twice = shaped("x,2016,2017,2018\nA,1,2,3\nA,4,5,6\nB,7,8,9\n")
    assert list(twice.values) == ["A (line 2)", "A (line 3)", "B"]


def test_a_label_is_one_however_it_is_spelled():
    text = AREAS.replace("Westvale,2018", "WESTVALE.,2018")
    assert shaped(text, "area:Westvale").values == {"deaths": (30, 35)}


def test_dates_that_lost_their_format_are_counted():
    assert shaped("id,date of death\na,43469\nb,43470\n", count="month").times == (
        date(2019, 1, 1),
    )


def test_numbered_groups_are_labels():
    text = "district,year,n\n1,2018,5\n2,2018,7\n1,2019,6\n2,2019,9\n"
    assert refusal(text).choices == {"district": ["1", "2"]}
    assert shaped(text, split="district").values == {"1": (5, 6), "2": (7, 9)}


@pytest.mark.parametrize(
    ("names", "cells", "times"),
    [
        ("Year,Month", ["2019,December", "2020,January"], [(2019, 12, 1), (2020, 1, 1)]),
        ("month,year", ["12,2019", "1,2020"], [(2019, 12, 1), (2020, 1, 1)]),
        ("Jahr,Monat", ["2019,Dez.", "2020,Jan."], [(2019, 12, 1), (2020, 1, 1)]),
        ("year,quarter", ["2019,Q4", "2020,Q1"], [(2019, 10, 1), (2020, 1, 1)]),
        ("year,month,day", ["2019,12,31", "2020,2,29"], [(2019, 12, 31), (2020, 2, 29)]),
        ("year,week", ["2020,53", "2021,1"], [(2020, 12, 28), (2021, 1, 4)]),
        ("MMWR Year,MMWR Week", ["2014,53", "2015,1"], [(2014, 12, 28), (2015, 1, 4)]),
    ],
)
def test_a_year_is_joined_with_its_part(names, cells, times):
    series = shaped(f"{names},n\n{cells[0]},30\n{cells[1]},31\n")
    assert series.times == tuple(date(*time) for time in times)
    assert series.values == {"n": (30, 31)}


def test_months_add_up_to_whole_years_only():
    text = "Year,Month,n\n" + "".join(f"{2019 + m // 12},{m % 12 + 1},2\n" for m in range(15))
    series = shaped(text, sum=("Month",))
    assert (series.times, series.values) == ((2019, 2020), {"n": (24, None)})


@pytest.mark.parametrize(
    ("period", "where", "first", "counts"),
    [
        ("month", (), date(2019, 1, 1), (2, 0, 1, 2)),
        ("month", ("town:B",), date(2019, 1, 1), (1, 0, 0, 0)),
        ("quarter", (), date(2019, 1, 1), (3, 2)),
        ("year", (), 2019, (5,)),
        ("week", ("town:A",), date(2018, 12, 31), (1, *[0] * 9, 1, 0, 0, 2)),
    ],
)
def test_cases_are_counted(period, where, first, counts):
    days = ["01-04,A", "01-29,B", "03-15,A", "04-02,A", "04-02,A"]
    text = "id,date of death,town\n" + "".join(f"c{n},2019-{d}\n" for n, d in enumerate(days))
    series = shaped(text, *where, count=period)
    assert (series.times[0], series.values) == (first, {"count": counts})
    assert refusal(text).field == "data.count"


def test_a_case_list_is_counted_by_death_and_not_by_birth():
    series = shaped(layouts.case_list(), "Fentanyl:Y", count="year")
    assert (series.times[0], series.values) == (2015, {"count": (8,) * 5})


ACROSS = {
    "years": "Measure,2016,2017,2018\nTreated,410,455,490\nDeaths,21,24,26\n",
    "prefixed": "Measure,YEAR2016,YEAR2017,YEAR2018\nTreated,410,455,490\nDeaths,21,24,26\n",
    "descending": "Year,2018,2017,2016\nTreated,490,455,410\nDeaths,26,24,21\n",
    "reporting years": ",2016/17,2017/18,2018/19\nTreated,410,455,490\nDeaths,21,24,26\n",
    "with a total": "x,2016,2017,2018,Total\nTreated,410,455,490,1355\nDeaths,21,24,26,71\n",
    "named by measure": "Treated 2016,Deaths 2016,Treated 2017,Deaths 2017,Treated 2018,Deaths 2018"
    "\n410,21,455,24,490,26\n",
    "in groups": ",Treated,,,Deaths,,\nArea,2016,2017,2018,2016,2017,2018\n,410,455,490,21,24,26\n",
    "among notes": workbook(
        Data=[
            ["Census", None, None, "Not counted"],
            [None, 2016, 2017, 2018],
            [None, "Number"],
            ["Treated", 410, 455, 490],
            [None, "Average of two", None, "estimated"],
            ["Deaths", 21, 24, 26],
            ["https://example.org"],
            [None, 2010],
            ["Earlier", 395],
        ]
    ),
}


@pytest.mark.parametrize("data", ACROSS.values(), ids=ACROSS)
def test_times_across_are_turned(data):
    series = shaped(data)
    assert series.times == (2016, 2017, 2018)
    assert series.values == {"Treated": (410, 455, 490), "Deaths": (21, 24, 26)}


def test_turned_tables_can_be_wide_and_have_several_labels():
    years = range(1960, 2024)
    rows = [["Country", "Sex", *years]]
    rows += [["Chad" * (sex == "F"), sex, *(y * k for y in years)] for k, sex in enumerate("FM", 3)]
    rows += [["Peru" * (sex == "F"), sex, *(7 for _ in years)] for sex in "FM"]
    series = shaped(layouts.as_csv(rows), "Country:Chad", sum=("Sex",))
    assert series.values == {"Value": tuple(7 * year for year in years)}
    months = shaped("Month,2019,2020,2021\nJan,1,4,7\nFeb,2,5,8\nMar,3,6,9\n")
    assert (months.times[3], months.values) == (date(2020, 1, 1), {"Value": tuple(range(1, 10))})


def test_the_table_itself_is_still_given_as_read():
    table = read_table(ACROSS["years"].encode())
    assert (table.columns[1:], table.time_column) == (("2016", "2017", "2018"), None)


@pytest.mark.parametrize(
    "text",
    [
        "Area,Area Code,Deaths\nA,01,44\nB,02,310\nC,03,97\n",
        "Area Code,Area,Deaths\n1,A,44\n2,B,310\n3,C,97\n",
        "Deaths,Population\n10,500\n20,900\n30,700\n",
        "Area,Deaths\nA,1990\nB,1991\nC,1993\n",
        "treated,relapsed\n44,3\n310,9\n97,5\n",
    ],
)
def test_counts_and_codes_are_not_taken_for_time(text):
    assert "no time column" in refusal(text).message


@pytest.mark.parametrize("name", ["treated.xls", "treated.ods"])
def test_other_workbooks(name):
    data = (Path(__file__).parents[1] / "samples" / name).read_bytes()
    assert refusal(data).choices == {"sheet": ["North", "Süd"]}
    series = shaped(data, sheet="süd")
    assert series.times == (date(2020, 1, 1), date(2020, 2, 1))
    assert series.values == {"treated": (950, 1.234)}


def test_menus_offer_what_the_other_choices_leave():
    shaping = Shaping(where=("Specific_Measure:Sex", "Region:Yukon"))
    table = long_table(read_grid(layouts.substance_harms(), Reading()), shaping)
    menus = {menu.column: (menu.values, menu.chosen) for menu in table.menus()}
    assert list(menus) == ["Substance", "Specific_Measure", "Region", "Disaggregator"]
    assert menus["Disaggregator"] == (["Male", "Female"], [])
    assert menus["Specific_Measure"] == (["Overall numbers", "Sex"], ["Sex"])


def test_random_filters_and_sums_match_plain_arithmetic():
    generator = random.Random(3)
    for _ in range(25):
        cells = [(a, d, y) for a in "PQRS" for d in ("x", "y", "z") for y in range(2000, 2005)]
        values = {cell: generator.choice([None, *range(500, 540)]) for cell in cells}
        generator.shuffle(cells)
        rows = [[*cell, values[cell] or "Suppressed"] for cell in cells]
        areas = generator.sample("PQRS", generator.randint(1, 4))
        data = layouts.as_csv([["area", "drug", "year", "n"], *rows])
        series = shaped(data, *(f"area:{area}" for area in areas), sum=("area", "drug"))
        parts = [[values[a, d, y] for a in areas for d in "xyz"] for y in range(2000, 2005)]
        assert series.values["n"] == tuple(None if None in each else sum(each) for each in parts)


def test_mangled_downloads_give_series_or_an_input_error():
    generator = random.Random(4)
    samples = [AREAS, *(text for text in ACROSS.values() if isinstance(text, str))]
    samples += [layouts.case_list(6).decode(), "Year,Month,n\n2019,1,3\n2019,2,4\n2020,Total,7\n"]
    pieces = ["", ",", "\n", "Total", "2019", "0", "Q1", "-", "9999", '"', "2020-01"]
    shapings = [{}, {"pool": True}, {"count": "month"}, {"sum": ("area",)}, {"window": 12}]
    for _ in range(500):
        text = generator.choice(samples)
        for _ in range(generator.randint(1, 4)):
            start = generator.randrange(len(text))
            text = (
                text[:start] + generator.choice(pieces) + text[start + generator.choice((0, 4)) :]
            )
        try:
            series = shaped(text, **generator.choice(shapings))
        except InputError:
            continue
        assert list(series.times) == sorted(series.times)
        assert unpack(series.packed()).values == series.values


def test_damaged_saved_series_are_refused():
    packed = shaped(AREAS, sum=("area",)).packed()
    for text in (packed[:-9], packed[:20] + "A" + packed[21:], "series1.", "series1.é"):
        with pytest.raises(InputError, match="damaged"):
            unpack(text)


def test_the_route_gives_series_or_choices(client):
    def post(text, **fields):
        return client.post("/api/series.json", data={"data": text, **fields})

    asked = post(AREAS)
    assert (asked.status_code, list(asked.json["choices"])) == (400, ["area"])
    answer = post(AREAS, **{"data.sum": "area"}).json
    assert (answer["times"], answer["series"]) == ([2018, 2019], {"deaths": [42, None]})
    assert post("Year,Month,n\n2019,1,3\n2019,2,4").json["times"] == ["2019-01-01", "2019-02-01"]
    assert post(AREAS, **{"data.where": "area:Nowhere"}).json["field"] == "data.where"
    sheets = workbook(**{f"S{n}": [["t", "n"], [0, n], [1, n]] for n in range(12)})
    assert len(post((io.BytesIO(sheets), "a.xlsx")).json["choices"]["data.sheet"]) == 12


def month_ends(count=14):
    firsts = [date(2019 + month // 12, month % 12 + 1, 1) for month in range(1, count + 1)]
    return [first - timedelta(1) for first in firsts]


def test_a_nation_is_left_out_of_a_sum_whatever_columns_come_before_the_count():
    areas = (("Region 1", 1), ("Region 2", 2), ("United States", 3))
    rows = [[d.year, d.month, 7, a, d, n * (100 + d.month)] for d in month_ends() for a, n in areas]
    header = ["death_year", "death_month", "rank", "jurisdiction", "month_ending_date", "deaths"]
    series = shaped(layouts.as_csv([header, *rows]), sum=("jurisdiction",))
    assert list(series.values) == ["rank", "deaths"]
    assert series.values["deaths"][:2] == (303, 306)


def test_numbered_labels_are_no_series_and_the_estimate_takes_its_unit():
    header = ["UNIT", "UNIT_NUM", "SEX", "SEX_NUM", "YEAR", "YEAR_NUM", "STATEFIPS", "ESTIMATE"]
    rows = [
        ["Deaths per 100,000 people", 1, sex, number, year, year - 1998, 39, number + 0.5]
        for year in (1999, 2000, 2001)
        for number, sex in enumerate(("Male", "Female"))
    ]
    data = layouts.as_csv([header, *rows])
    series = shaped(data, "SEX:Female")
    assert (series.values, series.bases) == ({"ESTIMATE": (1.5,) * 3}, {"ESTIMATE": 1e5})
    with pytest.raises(InputError, match="cannot be added up"):
        shaped(data, sum=("SEX",))


def test_start_and_end_dates_give_rolling_totals_away():
    rows = [
        [(end + timedelta(1)).replace(year=end.year - (end.month < 12)), end, 40]
        for end in month_ends()
    ]
    data = layouts.as_csv([["Start Date", "End Date", "Deaths"], *rows])
    assert "choose “End Date” as the time" in shaped(data).warnings[0]
    series = shaped(data, time="End Date")
    assert (series.window, series.warnings) == (12, ())
    monthly = [[end.replace(day=1), end, 40] for end in month_ends()]
    series = shaped(layouts.as_csv([["Start Date", "End Date", "Deaths"], *monthly]))
    assert (series.window, series.warnings) == (1, ())


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("date,n\n2019-12-31,1\n2020-12-31,1", date(2019, 1, 1), date(2020, 1, 1)),
        ("Week Ending Date,n\n2020-01-04,1\n2020-01-11,1", date(2019, 12, 29), date(2020, 1, 5)),
        ("date,n\n2019-03-31,1\n2019-06-30,1", date(2019, 1, 1), date(2019, 4, 1)),
        (
            "date,period,n\n2019-01-31,12 month-ending,1\n2019-02-28,12 month-ending,1",
            date(2018, 2, 1),
            date(2019, 2, 1),
        ),
    ],
)
def test_a_last_day_closes_its_period(text, first, last):
    clock = Clock("months", date(2018, 1, 1))
    times = data_times(shaped(text), clock, counts_flows=True)
    expected = [clock.time_of(day) for day in (first, last, last)]
    assert [times.begins[0], times.ends[0], times.moments[0]] == pytest.approx(expected)


def test_notes_on_gaps_stay_few_in_a_wide_table():
    years = range(1990, 2020)
    rows = [[name, *("" if year < 2015 else 5 for year in years)] for name in ("Aruba", "Canada")]
    notes = shaped(layouts.as_csv([["Country", *years], *rows])).notes
    assert "17 more columns have missing cells." in notes


def yearly(column, counts):
    rows = [[year, *pair] for year in (2018, 2019) for pair in counts.items()]
    return layouts.as_csv([["Year", column, "Value"], *rows])


@pytest.mark.parametrize(
    ("counts", "warning"),
    [
        ({"World": 50, "Europe": 20, "France": 20, "Peru": 30}, "1.4 times their total, “World”"),
        (
            {"England and Wales": 110, "England": 100, "North": 40, "South": 60, "Wales": 10},
            "1.91 times their total, “England and Wales”",
        ),
        ({"15-24": 10, "25-44": 50, "15-44": 60, "45+": 15}, "“15-24” and “15-44” overlap"),
    ],
)
def test_parts_that_overlap_are_pointed_out(counts, warning):
    (given,) = shaped(yearly("Group", counts), sum=("Group",)).warnings
    assert warning in given


@pytest.mark.parametrize(
    "counts",
    [
        {"England": 100, "Scotland": 30, "Wales": 10},
        {"England and Wales": 110, "Scotland": 25, "Northern Ireland": 5},
    ],
)
def test_the_largest_of_several_parts_is_no_total(counts):
    series = shaped(yearly("Area", counts), sum=("Area",))
    assert (series.values["Value"], series.warnings) == ((140, 140), ())


def test_parts_that_only_touch_are_added_quietly():
    series = shaped(yearly("Age", {"15-25": 1, "25-45": 2, "45+": 4, "Total": 7}), sum=("Age",))
    assert (series.values["Value"], series.warnings) == ((7, 7), ())


def test_a_count_is_not_added_to_its_rate():
    with pytest.raises(InputError, match="“Crude rate” is a rate"):
        shaped(yearly("Unit", {"Number": 1500, "Crude rate": 10.5}), sum=("Unit",))


FROM_APRIL = [*range(4, 13), 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "years", "months", "first", "warning"),
    [
        ("Year", ["2019/20", "2020/21"], FROM_APRIL, date(2019, 4, 1), ""),
        ("Fiscal Year", [2020], FROM_APRIL, date(2019, 4, 1), "end in the calendar year"),
        ("Fiscal Year", [2020, 2021], range(1, 13), date(2020, 1, 1), "does not show when"),
        ("Year", [2020], FROM_APRIL, date(2020, 1, 1), ""),
    ],
)
def test_the_months_of_a_reporting_year_get_their_own_years(name, years, months, first, warning):
    rows = [[year, month, 100 + month] for year in years for month in months]
    series = shaped(layouts.as_csv([[name, "Month", "Admissions"], *rows]))
    assert (series.times[0], len(series.times)) == (first, len(rows))
    assert series.values["Admissions"] == tuple(100 + day.month for day in series.times)
    assert (warning in " ".join(series.warnings), bool(series.warnings)) == (True, bool(warning))


def test_quarters_may_be_named_by_their_months():
    series = shaped("Year,Quarter,Visits\n2018,Jan-Mar,1\n2018,Apr-Jun,2\n2018,Oct-Dec,4")
    assert [day.month for day in series.times] == [1, 4, 10]


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        (
            "Use by age: Numbers in Thousands, 2016 to 2017\nYear,People\n2016,21\n2017,22",
            "thousands",
        ),
        ("Year,People\n2016,21\n2017,22\nNote: figures are in millions.", "millions"),
        ("# Unit: thousands\nYear,People\n2016,21\n2017,22", "thousands"),
        ("People in treatment (000s)\nState,2016,2017,2018\nOhio,21,22,23", "thousands"),
        ("Thousands die each year\nYear,People\n2016,21\n2017,22", ""),
        ("Deaths (per 100'000)\nYear,Rate\n2016,21\n2017,22", ""),
        ("Deaths (per 100,000)\nYear,Rate\n2016,21\n2017,22", ""),
    ],
)
def test_a_scale_in_a_title_or_a_footnote_is_pointed_out(text, scale):
    said = [warning for warning in shaped(text).warnings if "as they stand" in warning]
    assert (
        said
        == [f"The table gives its values in {scale}, and they were read as they stand."][
            : bool(scale)
        ]
    )


def test_a_column_in_thousands_is_pointed_out():
    assert "in thousands" in shaped("Year,People (thousands)\n2016,21\n2017,22").warnings[0]
