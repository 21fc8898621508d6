"""The data view and a file's menus, without a browser."""

import json

import pytest

from components.forms.shaping import chosen_fields, shaping_form
from components.page.screen import to_json
from models.base.query import Query
from models.requests.upload import shape_upload
from tests import public_layouts as layouts
from tests.page import Page
from tests.support import SIR, typed
from tests.unit.test_fit import noisy
from tests.unit.test_series import ACROSS, AREAS


def shown(data, link="", is_new=True):
    shaped = shape_upload(data.encode() if isinstance(data, str) else data, Query(link), is_new)
    return shaped, to_json(shaping_form(shaped)).decode()


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (layouts.wonder(), "choose “State” and “Cause of death”"),
        (layouts.statistics_canada(), "“Characteristics”, or tick “Add up”"),
        (layouts.case_list(), "One case: count by month"),
        (ACROSS["among notes"], "the table was turned"),
        ("Area,Deaths\nA,4\nB,9", "Choose one with “Time column”"),
        ("t\tn\n0\t1,234\n1\t2,345", "Set “Decimal mark”"),
        (b"%PDF", "PDF document"),
    ],
    ids=range(7),
)
def test_the_form_says_what_is_needed(data, text):
    assert text in shown(data)[1]


def test_choices_outlast_a_new_file_only_if_it_has_the_same_columns():
    first, _ = shown(AREAS, "data.where=area:Westvale&observe=deaths:A&data.window=2")
    assert first.series.values == {"deaths": (30, 35)}
    again, _ = shown(AREAS.replace("35", "36"), str(first.fields))
    assert (again.fields.pairs, again.series.window) == (first.fields.pairs, 2)
    elsewhere, text = shown(AREAS.replace("Westvale", "Northam"), str(first.fields))
    assert "choose “area”" in text and "observe" in elsewhere.fields
    other, _ = shown("year,deaths\n2018,1\n2019,2", f"{first.fields}&data.decimal=comma")
    assert [name for name, _ in other.fields.pairs] == ["data.layout"]


def test_a_menu_changes_only_its_own_entries():
    fields = Query("data.where=a:1&data.where=b:1&data.sum=a")

    def menu(name, column, was):
        return {"shaping": name, "column": column, "was": json.dumps(was)}

    ids = [menu("data.where", "b", "b:1"), menu("data.sum", "a", ["a"])]
    assert chosen_fields(fields, ids, ["b:1", ["a"]]).pairs == fields.pairs
    assert str(chosen_fields(fields, ids, ["b:2", []])) == "data.where=a:1&data.where=b:2"


def test_pooled_rows_are_warned_of_beside_the_chart_and_the_estimates():
    data = shown("t,y\n1,12\n1,13\n2,14\n2,16\n3,18\n3,19")[0].series.packed().encode()
    page = Page("custom", f"{typed(SIR).link()}&view=data&observe=y:I&free=beta", data)
    assert "no column tells them apart" in page["notes"]["markup"]
    page.send("edit", {"fit": True})
    assert "no column tells them apart" in str(page["form-below"])
    assert "95% of the fit's draws" in page.names("overlay")


def test_a_model_brings_its_own_data():
    page = Page("opioids", "view=data")
    assert not page.complaints
    assert [set(page.names(chart)) for chart in page.charts] == [{"Data", "This scenario"}] * 2


def test_a_range_is_entered_and_follows_its_slider():
    page = Page("custom", f"{typed(SIR).link()}&view=series&series.band=on&samples=20")
    page.send({"form": "range"}, {"parameter": "beta", "low": "0,2", "high": "0.5"})
    assert page.link.all("spread.range") == ["beta:0.2:0.5:0.3"]
    assert "0.4 to 1 " in str(page.send({"box": "beta"}, "0.6")["view-form"])
    page.send({"form": "range"}, {"parameter": "beta", "low": "0.1", "high": "0.2"})
    assert "must hold its value" in page.complaints[0]


def test_with_nothing_ticked_the_fit_finds_what_differs():
    link = Query([("model", SIR), ("view", "data"), ("observe", "y:I")])
    page = Page("custom", link, noisy(typed(SIR, beta=0.45), "I", 0.01))
    estimates = page.send("edit", {"fit": True})["kept"]["data"]["fit"]["estimates"]
    assert estimates["rows"][0][:2] == ["β", pytest.approx(0.45, rel=0.01)]
    assert len(estimates["rows"]) == 2  # and R0
    assert "chosen for how well it fits" in estimates["warnings"][0]
