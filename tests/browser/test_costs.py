import io

from pptx import Presentation


def test_prices_are_entered_on_the_page_and_reach_the_slides(tab):
    tab.open("opioids?view=compare&change=7:nu:0.2&samples=10")
    tab.page.get_by_text("Costs and health", exact=True).click()
    for what, figure in (("cost.running ", "90 000 000"), ("health.death ", "30")):
        tab.pick(tab.page.get_by_role("textbox", name="Cost or weight"), what)
        tab.page.get_by_role("textbox", name="Figure").fill(figure)
        tab.click("Add the figure")
    assert "270 million" in tab.text(".comparison")  # three years of running
    assert "for each healthy year gained" in tab.card("plane").inner_text()

    tab.page.get_by_role("textbox", name="Figure").fill("lots")
    assert "not a number" in tab.click("Add the figure").text("#view")
    assert tab.link.text("health.death") == "30"

    slides = Presentation(io.BytesIO(tab.click("Make a briefing").download("Slides"))).slides
    assert "Cost against gain" in [slide.shapes.title.text for slide in slides]
    tab.click("Remove: Healthy years lost for each addiction death: 30")
    assert "extra cost for each death averted" in tab.text(".key-numbers")
