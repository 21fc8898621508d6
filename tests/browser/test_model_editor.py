"""Pasting a paper's equations, taking the offered mends, and opening other people's files."""

from tests.model_corpus import CORPUS, through_antimony
from tests.support import SIR


def apply_text(tab, text):
    tab.page.get_by_label("Model text").fill(text)
    return tab.click("Apply")


def take(tab, mend, then):
    tab.click(mend).wait_for(
        "(text) => document.querySelector('.editor textarea').value.includes(text)", then
    )
    return tab.settle()


def test_pasted_equations_are_mended_checked_and_turned_into_flows(tab):
    pasted = "dS/dt = Λ − βSI/N − μS\ndI/dt = βSI/N − (γ + μ)I\nN = S + I\nS(0) = 1,990\nI₀ = 10"
    apply_text(tab.open("custom?view=model"), pasted)
    assert "1990 or 1.990" in tab.text(".model-form [role=alert]")
    take(tab, "Write 1990", "= 1990")
    take(tab, "Add Lambda, beta, mu and gamma at 0.1, to set later", "gamma = 0.1")
    assert "I0 is unused" in tab.text("body")
    take(tab, "Write I = 10", "I = 10")
    assert [tab.line(name)[1][0] for name in "SI"] == [1990, 10]
    rows = tab.page.locator(".derived tbody tr").all_inner_texts()
    assert ["matched" in row for row in rows] == [False, True, False, False, False]
    take(tab, "Write them as flows", "S -> I; beta*S*I/N")
    assert "->" in tab.link.text("model")


def test_an_sbml_file_opens_and_a_faulty_one_keeps_the_model(tab):
    def choose(content):
        file = {"name": "model.xml", "mimeType": "text/xml", "buffer": content.encode()}
        tab.page.locator("#model-file input").set_input_files(file)

    apply_text(tab.open("custom?view=model"), SIR)
    choose(through_antimony(f"{CORPUS['weekly']}\nLockdown: at I > 99: beta = 0")[1])
    assert "event Lockdown waits on I" in tab.text(".message:has-text('SBML')")
    assert tab.link.text("model") == SIR
    choose(through_antimony(CORPUS["events on compartments"])[1])
    assert "Events set beta" in tab.text("#answer:has-text('Sliders and')")
    assert tab.settle().box("share").input_value() == "0.4"
    assert "at (time >= day)" in tab.page.get_by_label("Model text").input_value()
