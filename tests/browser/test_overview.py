"""The overview's four linked charts, and what keeps a user's work: Back, reloads and links."""

import numpy as np
import pytest

from models.analysis.trajectory import trajectory
from models.catalogue import load_scenario
from tests.support import SIR

FOUR = ("series", "phase", "sweep", "bifurcation")


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


def test_four_charts_and_the_sliders_fill_the_screen(tab):
    tab.open("education")
    for width, height in ((1366, 768), (1920, 1080)):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.settle()
        lowest = max(bottom(tab.card(chart).locator(".main-svg").first) for chart in FOUR)
        assert height - 40 < lowest <= height
        assert bottom(tab.page.get_by_role("slider").last) <= height
    assert (
        tab.click("Enlarge: Sweep: Contact that leads to exposure α").link.text("view") == "sweep"
    )
    assert tab.page.locator("#charts figure").count() == 1
    assert tab.click("Back to the overview").page.locator("#charts figure").count() == 4


def test_the_charts_are_linked_and_back_undoes_each_edit(tab):
    run = trajectory(load_scenario("relapse"))
    tab.open("relapse").page.mouse.move(*tab.place(20_000, 0.3, "series"))
    dot = tab.settle().traces("phase")[-1]
    at_that_time = [np.interp(20_000, run.t, run.states[:, column]) for column in (1, 2)]
    assert [*dot["x"], *dot["y"]] == pytest.approx(at_that_time, abs=0.005)

    t, level = tab.line("ν = 0.3", "sweep")
    assert tab.click_plot(t[-40], level[-40], "sweep").link.text("nu") == "0.3"
    assert tab.line("Paper's values", "series")[1] == pytest.approx(run.states[:, 1], rel=1e-6)

    places = [tab.place(kappa, 0.25, "bifurcation") for kappa in (0.4, 0.3, 0.2)]
    tab.page.mouse.move(*places[0])
    tab.page.mouse.down()
    for place, kappa in zip(places, (0.4, 0.3, 0.2), strict=True):
        tab.page.mouse.move(*place)
        assert float(tab.settle().link.text("kappa")) == pytest.approx(kappa, abs=0.003)
    tab.page.mouse.up()
    assert "dies out" in tab.text(".verdict")

    tab.drag("phi", 40, 12)
    assert {name for name, _ in tab.settle().link.pairs} == {"nu", "kappa", "phi"}
    for left in ({"nu", "kappa"}, {"nu"}, set()):
        tab.page.go_back()
        assert {name for name, _ in tab.settle().link.pairs} == left
    assert [tab.box(name).input_value() for name in ("nu", "phi")] == ["0.8", "0.0044"]
    tab.page.go_forward()
    assert tab.settle().box("nu").input_value() == "0.3"


def test_text_that_was_not_applied_survives_another_view_and_a_reload(tab):
    tab.open("custom?view=model").page.get_by_label("Model text").fill(SIR)
    tab.view("overview").page.reload()
    tab.settle().page.get_by_role("tab", name="Model").click()
    assert tab.settle().page.get_by_label("Model text").input_value() == SIR
    tab.page.get_by_label("Model text").press("Control+Enter")
    assert tab.settle().link.text("model") == SIR


def test_without_a_clipboard_the_whole_link_is_given_in_a_box(tab):
    tab.page.add_init_script("delete Navigator.prototype.clipboard")  # as on plain http
    tab.open(f"relapse?view=series&brief.notes={'x' * 1900}").share("Copy the link")
    assert tab.page.get_by_role("dialog").get_by_role("textbox").input_value() == tab.page.url


def test_a_phone_shows_a_chart_its_legend_and_a_slider_at_once(open_tab, server):
    phone = open_tab(server.url, width=375, height=667, has_touch=True).open("relapse")
    sheet = phone.page.locator(".side").bounding_box()["y"]
    assert bottom(phone.card().locator(".legend-row")) < bottom(phone.card()) <= sheet
    assert bottom(phone.page.get_by_role("slider").first) <= 667


def test_a_drawing_that_is_not_as_expected_is_redrawn_in_full(tab):
    tab.open("relapse?view=series&phi=0.0046").traces()
    lines = tab.page.locator(".js-line").count()
    tab.page.locator(".js-line").first.evaluate("(line) => line.remove()")
    assert tab.type("nu", "0.77").page.locator(".js-line").count() == lines


def test_a_warning_that_goes_in_a_drag_moves_the_charts_only_at_its_end(tab):
    tab.open("rehabilitation?gamma=0.9").traces()
    charts = tab.page.locator("#charts")
    tops = [charts.bounding_box()["y"]]
    tab.drag("gamma", -200, 30, lambda move: tops.append(charts.bounding_box()["y"]))
    assert tops == sorted(tops)
    assert tab.settle().page.locator("#charts").bounding_box()["y"] < tops[-1]
