"""Users' own data and models."""

import re

import numpy as np
import pytest

from tests.browser.tab import Tab
from tests.support import SIR


def apply_text(tab, text):
    tab.page.get_by_label("Model text").fill(text)
    return tab.click("Apply")


def test_the_example_is_fitted_and_adopted(tab):
    tab.open("saturation?view=data").click("Use a synthetic example").traces()
    assert "Not real data" in tab.text("#data-name")
    tab.click("Fit")
    assert tab.page.locator("#chart-residuals").is_visible()
    estimate, low, high = map(
        float, tab.page.get_by_role("group", name="Estimates").locator("td").all_inner_texts()[1:4]
    )
    assert low < 0.006 < high
    assert float(tab.click("Make these the scenario").box("beta").input_value()) == pytest.approx(
        estimate, rel=1e-5
    )


def test_an_ambiguous_file_is_asked_about_then_mapped(tab):
    content = (
        "Counts\n\nDate;In care\n03/04/2020;20\n05/04/2020;Suppressed\n07/04/2020;22\n".encode(
            "cp1252"
        )
    )
    tab.open("saturation?view=data").page.locator("#data-file input").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": content}
    )
    assert "day first" in tab.settle().text("#view .error:visible")
    tab.pick(tab.page.get_by_role("textbox", name="Dates"), "dmy").choose("data.unit", "days")
    assert "Suppressed" in tab.page.locator("#shaping-form").text_content()
    tab.pick(tab.page.get_by_role("textbox", name="“In care” observes"), "Q")
    assert np.array(tab.settle().line("Data")).tolist() == [[0, 4], [20, 22]]


def test_a_pasted_table_and_a_cancelled_fit(tab):
    rows = "\n".join(f"{t}\t{5000 / (1 + t)}" for t in range(0, 500, 10))
    tab.open(
        "fractional?view=data&free=order,beta,gamma,rho,Pi,mu&fit.starts=50"
    ).page.get_by_label("Pasted table").fill(f"t\ty\n{rows}")
    tab.pick(tab.click("Read it").page.get_by_role("textbox", name="“y” observes"), "I")
    tab.page.get_by_role("button", name="Fit", exact=True).click()
    assert "Cancelled" in tab.click("Cancel").text("#status")
    assert len(tab.nudge("gamma").line("Data")[0]) == 50


def test_a_paper_is_edited_into_a_new_model(tab):
    tab.open("saturation?view=model&alpha=0.25").page.locator("#view").get_by_text(
        "Edit this model"
    ).click()
    tab.page.wait_for_url(re.compile(r"/custom\?"))
    assert "24.8" in tab.settle().text(".figures")
    assert tab.box("alpha").input_value() == "0.25"
    text = tab.page.get_by_label("Model text").input_value()
    tab.type("beta", "0.004").type("mu", "0.04")
    apply_text(tab, text.replace("mu = 0.031", "mu = 0.02") + "R -> A; relapse*R\nrelapse = 0.01")
    assert [tab.box(name).input_value() for name in ("relapse", "beta")] == ["0.01", "0.004"]
    assert "mu" not in tab.link
    assert tab.settle().box("mu").input_value() == "0.02"
    assert "transcritical at β" in tab.view("bifurcation").text(".summary")


def test_a_mistake_keeps_the_text_and_the_last_model(tab):
    before = tab.open("custom?view=model").traces()
    apply_text(tab, "S -> I; bta*S\nbeta = 1")
    assert "Line 1" in tab.text(".model-form [role=alert]")
    assert (tab.page.get_by_label("Model text").input_value(), tab.traces()) == (
        "S -> I; bta*S\nbeta = 1",
        before,
    )
    tab.nudge("mu")
    assert tab.page.get_by_label("Model text").input_value().startswith("S -> I; bta")
    assert "dies out" in apply_text(tab, SIR).text(".verdict")
    assert tab.text("#status") == ""


def test_a_link_with_broken_text_can_be_mended(tab):
    tab.open("custom?model=S+-%3E+I;+k*S")
    assert tab.page.get_by_label("Model text").input_value() == "S -> I; k*S"
    assert apply_text(tab, "S -> I; k*S\nk = 1; S = 5").line("I")[1][-1] == pytest.approx(5)


def test_a_long_model_travels_in_the_link_and_in_a_file(tab):
    text = SIR + "\n# a long explanation of the model" * 250
    apply_text(tab.open("custom?view=model"), text).type("beta", "0.5")
    assert tab.link.text("model") == text
    tab.page.reload()
    assert tab.settle().box("beta").input_value() == "0.5"
    saved = tab.download("Save the scenario to a file", Tab.share)
    with tab.open("relapse").page.expect_file_chooser() as chooser:
        tab.share("Open a scenario or a model file")
    chooser.value.set_files({"name": "s.json", "mimeType": "application/json", "buffer": saved})
    tab.page.wait_for_url(re.compile("/custom#"))
    assert tab.settle().box("beta").input_value() == "0.5"
    assert tab.page.get_by_label("Model text").input_value() == text
