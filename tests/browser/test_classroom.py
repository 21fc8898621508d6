import io
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

from components.views.registry import VIEWS
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS


def test_from_the_home_page_to_a_briefing_that_opens_offline(tab, tmp_path):
    tab.open("").click("Briefing: what if we expand treatment?", "link")
    tab.enter("brief.title", "Treatment <i>plan</i>").enter(
        "brief.notes", "For the board.\nSecond line."
    )
    assert tab.text(".briefing .title") == "Treatment <i>plan</i>"
    saved = tmp_path / "briefing.html"
    saved.write_bytes(tab.download("Download as HTML"))
    tab.page.context.set_offline(True)
    tab.page.goto(saved.as_uri())
    assert "For the board.\nSecond line." in tab.text(".notes")
    assert tab.page.locator("svg polyline").count() == 4
    tab.page.context.set_offline(False)
    tab.page.get_by_role("link").click()
    assert "Raise treatment by 50%" in tab.settle().text("#changes")


@pytest.mark.parametrize("name", PAPERS)
def test_the_briefing_prints_on_two_pages(tab, name):
    tab.open(
        f"{name}?view=briefing&samples=20&change=5:{PAPERS[name].treatment}:50%25&brief.notes=For+the+board."
    )
    for paper in ("A4", "Letter"):
        pages = PdfReader(io.BytesIO(tab.page.pdf(format=paper))).pages
        assert len(pages) == 2
        assert re.match(r"What if we raise", pages[0].extract_text())


def test_interventions_and_pins_travel_in_the_link(tab):
    tab.open("relapse?view=compare")
    tab.page.get_by_label("Name for the current scenario").fill("As <is> & now")
    tab.click("Pin it").click("Add an intervention")
    tab.pick(tab.page.get_by_role("textbox", name="Action"), "cut")
    tab.pick(tab.page.get_by_role("textbox", name="What"), "phi")
    tab.page.get_by_label("From time").fill("15,000")
    assert "ambiguous" in tab.click("Add intervention").text(".change-form")
    tab.page.get_by_label("From time").fill("15000")
    assert "Halve relapse from time 15,000" in tab.click("Add intervention").text("#changes")
    tab.open(f"relapse?{tab.link}")
    assert [item.strip() for item in tab.page.locator(".legend-row button").all_inner_texts()] == [
        "As <is> & now",
        "Current scenario",
    ]
    assert "halve relapse" in tab.page.locator(".plot").text_content()
    assert "−100%" in tab.text(".comparison")
    assert "change" not in tab.click("Open As <is> & now", "link").link


def test_trying_what_it_would_take_ends_addiction(tab):
    assert "Cannot end it alone" in tab.open("saturation?view=levers").text(".levers")
    assert "dies out" in tab.click("Try it: Treatment (π)", "link").text(".verdict")


@pytest.mark.parametrize("name", PAPERS)
def test_a_lesson_runs_from_its_link(tab, name):
    steps = PAPERS[name].lesson
    tab.open(name).click("Lesson")
    for step in steps:
        assert step.title in tab.text(".lesson h2")
        tab.click("Do it for me")
        assert load_scenario(name, tab.link) == load_scenario(
            name, Query(step.query).updated(Query(step.move))
        )
        tab.page.get_by_text("Explain what I see").click()
        assert step.explain in tab.text(".lesson")
        if step is not steps[-1]:
            tab.click("Next step")


def test_play_animates_time_and_the_hysteresis_loop(tab):
    tab.open("relapse?view=play").page.get_by_text("time 0", exact=True).wait_for()
    tab.page.locator("#play").click()
    tab.wait_for("() => document.querySelector('#frame [role=slider]').ariaValueNow > 4")
    tab.page.get_by_role("slider", name="Position in the animation").press("End")
    tab.wait_for("() => document.getElementById('play').textContent === 'Play'")
    assert tab.page.locator(".box .amount").all_text_contents() == [" 28.1%", " 19.6%", " 52.3%"]
    assert "differs from the way up" in tab.choose("play.show", "ramp").text(".summary")


def test_pause_holds_changes_back_until_the_reveal(tab):
    before = tab.open("saturation").text(".verdict")
    tab.page.get_by_role("switch").check()
    tab.type("beta", "0.0001").nudge("pi")
    assert tab.text(".verdict") == before
    tab.page.get_by_role("switch").uncheck()
    assert "dies out" in tab.settle().text(".verdict")
    assert {"beta", "pi"} == dict(tab.link.pairs).keys()


def test_present_and_embed_keep_only_the_chosen_sliders(tab):
    tab.open("relapse?nu=0.5").click("Present")
    assert (
        tab.page.locator("#qr img").get_attribute("alt") == f"QR code of {tab.url}/relapse?nu=0.5"
    )
    tab.page.get_by_text("Choose the sliders").click()
    for label in ("Recovery γ", "Ease of starting κ"):
        tab.page.get_by_role("checkbox", name=label).click()
        tab.settle()
    visible = tab.page.locator(".control:visible").evaluate_all(
        "nodes => nodes.map((node) => node.id.slice(8))"
    )
    assert visible == ["phi", "nu", "init.A", "gamma"]
    tab.open("relapse?page.mode=embed&page.sliders=phi")
    assert (
        tab.page.locator(".control:visible").count(),
        tab.page.locator(".site").is_visible(),
    ) == (1, False)


def test_tabs_terms_and_starts_work_by_keyboard(tab):
    tab.open("relapse?view=sweep").page.get_by_role("tab", name="Sweep").focus()
    for key in ("ArrowLeft", "Enter"):
        tab.page.keyboard.press(key)
    assert tab.settle().page.evaluate("document.activeElement.textContent") == "Phase portrait"
    tab.page.locator(".summary .term", has_text="separatrix").press("Enter")
    assert "border between two basins" in tab.text(".meaning-note:popover-open")
    tab.page.get_by_label("Start of A").fill("0,2")
    tab.page.get_by_label("Start of R").fill("0.3")
    tab.page.keyboard.press("Enter")
    assert tab.settle().link.all("phase.start")[-1] == "A:0.2,R:0.3"


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_serious_accessibility_finding(open_tab, server, scheme):
    tab, findings = open_tab(server.url, color_scheme=scheme), []

    def audit(where):
        tab.page.evaluate(
            "document.querySelectorAll('details').forEach((node) => node.open = true)"
        )
        while (closed := tab.page.locator(".fold[aria-expanded=false]:visible")).count():
            closed.first.click()
            tab.settle()
        for found in Axe().run(tab.page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                findings.append(
                    (where, found["id"], [node["target"] for node in found["nodes"]][:3])
                )

    others = [
        "relapse?page.mode=present",
        "saturation?page.lesson=1&beta=x&page.mode=embed",
        "rehabilitation?view=method",
    ]
    for path in ["", "glossary", "nowhere", "custom?view=model", *PAPERS, *others]:
        tab.open(path)
        audit(path)
    tab.open("relapse?change=9:phi:-5%25&samples=20&runs=10&compare.pin=pin.name%3DA")
    for view in VIEWS.values():
        tab.view(view.id)
        if view.id == "data":
            tab.click("Use a synthetic example").click("Fit").tool("Table")
        audit(view.id)
    assert findings == []
