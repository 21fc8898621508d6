"""From a public download to a fitted baseline, without leaving the page."""

import pytest

from models.base.query import encode
from tests import public_layouts as layouts
from tests.unit.test_table_workbook import workbook

GROWTH = "-> A; r*A\nA -> ; delta*A # overdose death\nr = 0.3; delta = 0.02\nA = 30000"
PAGE = "custom?" + encode([("model", GROWTH), ("view", "data"), ("free", "r,init.A")])


def upload(tab, content, name="download.csv"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    tab.page.locator("#data-file input").set_input_files(file)
    tab.wait_for("(name) => document.getElementById('data-name').innerText === name", name)
    return tab.settle()


def pick(tab, label, text):
    tab.page.get_by_role("textbox", name=label, exact=True).click()
    tab.page.get_by_role("option", name=text, exact=True).click()
    tab.page.wait_for_timeout(300)  # the choice takes two callbacks to reach the reader
    return tab.settle()


def test_a_long_monthly_table_becomes_a_fitted_baseline(tab):
    content = layouts.provisional_counts()
    upload(tab.open(PAGE), content)
    assert "choose “Indicator” and “State Name”" in tab.text("#shaping-form")
    pick(pick(tab, "State Name", "Tennessee"), "Indicator", "Heroin (T40.1)")
    assert tab.line("Data")[1][:2].tolist() == [1200, 1218]
    pick(tab, "“Data Value” observes", "Addiction deaths per period")

    sent = []
    tab.page.on("request", lambda request: sent.append(len(request.post_data_buffer or b"")))
    tab.nudge("r")
    assert 0 < max(sent) < len(content) / 5

    pick(tab, "Fit up to", "December 2017").click("Fit")
    assert tab.line("Fitted model")[1][-1] == pytest.approx(2416, rel=1e-3)
    assert {"2016", "2018"} <= set(tab.card().locator(".xtick").all_text_contents())
    assert "did better than carrying" in tab.text("#form-below")
    tab.click("Make these the scenario").click("Keep these series with the scenario")
    link = tab.link
    assert (link.text("time.start"), link.text("fit.source")) == ("2014-02", "download.csv")
    assert float(link.text("r")) == pytest.approx(0.02 + 0.178663, rel=2e-3)  # 12 ln 1.015

    tab.page.reload()
    assert len(tab.settle().line("Data")[0]) == 48
    assert "Tennessee), January 2015 to December 2017" in tab.text("#form-below")
    upload(tab, content, "next month.csv")
    assert tab.link.all("observe") == ["Data Value:flow.deaths"]
    assert "data.series" not in tab.link

    upload(tab, b"year,n\n2018,5\n2019,6\n", "other.csv")
    assert not {"observe", "data.where", "fit.until"} & {name for name, _ in tab.link.pairs}


def test_sheets_are_a_menu_and_areas_add_up(tab):
    rows = [
        ["area", "year", "n"],
        *([a, y, n] for a, n in zip("PQ", (1, 2), strict=True) for y in (2018, 2019)),
    ]
    sheets = workbook(North=[["t", "n"], [0, 1], [1, 2]], South=rows)
    pick(upload(tab.open(PAGE), sheets, "areas.xlsx"), "Worksheet", "South")
    tab.page.get_by_label("Add up area").check()
    tab.page.get_by_role("textbox", name="“n” observes").wait_for()
    assert tab.settle().line("Data")[1].tolist() == [3, 3]
    assert tab.view("series").page.locator("#shaping-form").is_hidden()
    assert tab.view("data").page.get_by_label("Add up area").is_checked()
