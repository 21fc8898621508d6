import pickle
from datetime import date, timedelta

import numpy as np
import pytest

from components.charts.plotly_figure import for_browser
from components.charts.spec import Axis, Chart, Panel, Series
from components.charts.table import chart_table
from components.text.labels import time_axis
from models.base.clock import DAYS, Clock, date_text, parse_date
from models.catalogue import load_scenario
from models.errors import InputError


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2027", date(2027, 1, 1)),
        ("2027.5", date(2027, 7, 1)),
        ("2027.0833", date(2027, 2, 1)),
        ("2027-07", date(2027, 7, 1)),
        ("2027-01-04", date(2027, 1, 4)),
        (" july  2027", date(2027, 7, 1)),
        ("29 Feb 2028", date(2028, 2, 29)),
    ],
)
def test_dates_as_people_type_them(text, day):
    assert parse_date(text, "time.start") == day == parse_date(date_text(day), "time.start")


@pytest.mark.parametrize(
    "text", ["", "27", "2027-13", "29 Feb 2027", "07/04/2027", "0000", "ju 2027"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        parse_date(text, "time.start")


@pytest.mark.parametrize("unit", DAYS)
def test_every_day_comes_back_from_model_time(unit):
    random = np.random.default_rng(0)
    for first, later in random.integers(0, 20_000, (300, 2)).tolist():
        start = date(1990, 1, 1) + timedelta(first)
        clock, day = Clock(unit, start), start + timedelta(later)
        assert clock.date_at(clock.read(day.isoformat(), "change")) == day


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ("time.start=2020&change=7.5:pi:100%25", "double treatment from July 2027"),
        (
            "time.start=2020-11&time.unit=months&change=3..14:pi:100%25",
            "double treatment from February 2021 until January 2022",
        ),
        (
            "time.start=2020-02-27&time.unit=days&change=3:pi:100%25",
            "double treatment from 1 March 2020",
        ),
        ("time.unit=weeks&change=3..5:pi:100%25", "double treatment from week 3 until 5"),
        ("time.start=2020&change=9000:pi:100%25", "double treatment from year 9,000"),
    ],
)
def test_interventions_speak_in_calendar_time(query, sentence):
    scenario = load_scenario("saturation", query)
    assert scenario.changes[0].sentence(scenario.model) == sentence
    assert load_scenario("saturation", scenario.link()) == scenario
    assert pickle.loads(pickle.dumps(scenario)).clock == scenario.clock


def test_a_calendar_changes_no_number(api):
    dated, plain = (api(f"education/trajectory.json?{q}") for q in ("time.start=2020", ""))
    assert dated == plain
    relabelled = api("education/trajectory.json?time.start=2020&time.unit=years")
    assert relabelled["series"] == plain["series"]
    assert "not converted" in relabelled["warnings"][0]


@pytest.mark.parametrize(
    ("query", "labels"),
    [
        ("time.start=2013&t_end=10", ["2014", "2016", "2018", "2020", "2022"]),
        ("time.start=2019-11&time.unit=months&t_end=10", ["Jan 2020", "Mar 2020", "Jul 2020"]),
        ("time.start=2020-02-20&time.unit=days&t_end=14", ["20 Feb", "27 Feb", "5 Mar"]),
    ],
)
def test_axes_and_tables_are_in_dates(query, labels):
    scenario = load_scenario("saturation", query)
    line = Series("A", [0, scenario.t_end], [1, 2])
    chart = Chart("series", "", "", [Panel(time_axis(scenario), Axis("People"), [line])])
    drawn = for_browser(chart)["figure"]
    axis, clock = drawn["layout"]["xaxis"], scenario.clock
    assert [label for label in axis["ticktext"] if label in labels] == labels
    for time, label in zip(axis["tickvals"], axis["ticktext"], strict=True):
        assert all(word in clock.words(time) for word in label.split())
    assert drawn["data"][0]["text"][0] == clock.words(0)
    assert chart_table(chart).rows[0] == ["A", clock.start.isoformat(), 0, 1]
