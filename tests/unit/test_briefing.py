"""The briefing's sentences are results, and are checked like numbers. Its slides hold the same."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

from components.exports.slides import deck
from components.views.base import Context
from components.views.briefing.compose import article, compose
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS
from tests.support import DECAY

DYING = (
    "A -> ; d*A # overdose deaths\nA -> R; gamma*A\nd = 0.1 # Overdose risk\n"
    "gamma = 0.1 # Recovery\nA = 10000 # With addiction\nR = 0"
)
HOSTILE = '=1+1 <b>&"\x0b\x01'


def briefing(name, link="", **fields):
    query = Query(f"samples=20&{link}").updated(Query((k, str(v)) for k, v in fields.items()))
    return compose(Context(load_scenario(name, query), query, "http://localhost/page"))


def values_of(series):
    """The library's own `values` takes quadratic time."""
    return [float(text) for text in series._element.yVal.xpath(".//c:v/text()")]


def dying(link="", **fields):
    return briefing(
        "custom",
        f"time.start=2020&time.unit=years&t_end=5&{link}",
        model=DYING,
        affected="A",
        **fields,
    )


def test_it_opens_with_whole_people_dates_and_a_range():
    """10,000·exp(-1.4) are left with the change, and 10,000·exp(-1) without it."""
    found = dying("change=1:gamma:100%25&spread=0.0001")
    assert found.title == "What if we double recovery?"
    assert found.answer == (
        "If we double recovery from January 2021, the model has 2,470 people with addiction in "
        "January 2025, 33% lower than otherwise."
    )
    deaths = 1000 * np.exp(-0.2) * ((1 - np.exp(-0.8)) / 0.2 - (1 - np.exp(-1.2)) / 0.3)
    assert [(number.value, number.meaning) for number in found.numbers] == [
        ("1,210 fewer", "people with addiction in January 2025"),
        (f"{deaths:.0f} fewer", "addiction deaths by January 2025"),
    ]


def test_the_range_is_that_of_the_draws_and_says_where_it_came_from():
    found = dying("spread=0.0001&spread.range=d:0.05:0.15", samples=400)
    low, high = (
        int(end.replace(",", ""))
        for end in re.search(r"range (\S+) to (\S+)\)", found.answer).groups()
    )
    assert (low, high) == pytest.approx(1e4 * np.exp([-5 * 0.245, -5 * 0.155]), rel=0.005)
    assert found.answer.endswith("down from 10,000 in January 2020.")
    assert "Overdose risk 0.05 to 0.15" in found.sureness[0]


def test_differences_are_paired_by_draw():
    """Each scenario's own range is wider than the effect, which every draw still shows."""
    found = dying("change=1:gamma:5%25&spread=0.3")
    assert re.fullmatch(r"\d+ to \d+ fewer", found.numbers[0].range)
    assert "in every run" in found.sureness[1]


def test_rows_that_do_not_change_and_levers_that_nobody_could_move_are_left_out():
    found = briefing("saturation", "change=50:pi:50%25")
    assert "At the peak" not in found.options.rows
    assert (
        "No single further change of up to threefold would end addiction." in found.options.remarks
    )
    assert "no change" not in article(found)
    assert re.search(
        r"would end addiction in the long run: raise treatment by 0\.67%; or",
        briefing("relapse").options.remarks[-1],
    )


@pytest.mark.parametrize("name", PAPERS)
def test_symbols_stay_in_the_appendix_and_the_top_says_whether_it_was_fitted(name):
    model = PAPERS[name].models[0]
    first, last = model.parameters[0], model.parameters[-1]
    found = briefing(name, f"{first.field}={first.value * 0.9}&change=1:{last.name}:-10%25")
    body, _, appendix = str(article(found)).partition("Appendix")
    assert not re.search("[Α-ω]", body)
    assert first.symbol in appendix
    assert ("illustrates a mechanism" in found.basis) == (not PAPERS[name].datasets)
    assert 0 < len(found.numbers) <= 3
    assert any(series.kind == "markers" for series in found.picture.panel.series) == bool(
        PAPERS[name].datasets
    )


def test_a_vanishing_level_is_not_given_digits():
    answer = briefing("relapse", "change=15000:phi:-50%25").answer
    assert "has under 0.01% of the population with addiction" in answer
    assert answer.endswith("against 19.6% otherwise.")


def test_a_fitted_model_is_its_own_baseline_and_shows_its_data(api):
    rows = [f"{2015 + n},{5000 * np.exp(-0.25 * n) * (1 + 0.03 * (-1) ** n):.0f}" for n in range(8)]
    data = "\n".join(["Year,Treated", *rows])
    fields = {"observe": "Treated:A", "free": "gamma,init.A", "fit.source": "County register"}
    fitted = Query(api("custom/fit.json", model=DYING, data=data, **fields)["query"])
    kept = {"observe": "Treated:A", "data.series": api("series.json", data=data)["packed"]}
    found = briefing("custom", f"{fitted}&change=3:gamma:50%25", **kept)
    assert found.options.names == ["Fitted baseline", "With intervention"]
    assert "fitted to Treated, 2015 to 2022. Source: County register." in found.basis
    assert found.options.rows["What changes"][1].value == "Raise recovery by 50% from January 2018"
    band, *_, points = found.picture.panel.series
    assert (band.name, list(points.y[:2])) == ("95% range", [5150, 3777])
    assert found.appendix.parameters.rows[1][-1].startswith("fitted; 95% from 0.1")


@pytest.mark.parametrize(
    ("text", "link"),
    [
        (DECAY, "init.X=0&cost.state=X:1&k=2"),
        ("-> S; S\nS -> ; S^2/4\nS -> I; S*I/(1 + S)\nI -> ; I/2\nS = 1; I = 0.5", ""),
        ("S -> I; S*I\nI -> S; I\nS = 2; I = 1", "time.start=2024-03-01&time.unit=days&t_end=9"),
        (
            DECAY,
            "order=0.7&change=1..2:k:0&cost.running=5&time.start=2020&time.unit=months&t_end=14",
        ),
    ],
    ids=["nobody", "cycles", "no parameter", "memory"],
)
def test_odd_models_get_a_briefing_and_slides(text, link):
    found = briefing("custom", link, model=text)
    assert not re.search(r"\b(nan|None|inf)\b", article(found))
    assert len(Presentation(io.BytesIO(deck(found))).slides) >= 4


def test_slides_hold_the_same_content_in_editable_charts_and_text_stays_text():
    pin = str(Query([("pin.name", HOSTILE)]))
    fields = {"compare.pin": pin, "brief.title": HOSTILE, "brief.notes": HOSTILE}
    found = dying("change=1:gamma:100%25&change=9:d:0&cost.running=1e6&health.death=30", **fields)
    content = deck(found)
    shapes = [shape for slide in Presentation(io.BytesIO(content)).slides for shape in slide.shapes]
    text = "\n".join(shape.text for shape in shapes if shape.has_text_frame)
    assert text.startswith('=1+1 <b>&"')
    assert text.index("after the horizon") < text.index(" ".join(found.answer.split()[:8]))
    assert all(said in text for said in (found.numbers[-1].value, *found.risks))
    course, plane = (shape.chart for shape in shapes if shape.has_chart)
    lines = {series.name: series for series in course.plots[0].series}
    assert values_of(lines["Current scenario"])[-1] == pytest.approx(1e4 * np.exp(-1.4))
    assert (course.category_axis.minimum_scale, course.category_axis.maximum_scale) == (2020, 2025)
    for chart in (course, plane):
        lengths = [len(values_of(series)) for series in chart.plots[0].series]
        assert lengths == sorted(lengths, reverse=True)  # or LibreOffice drops some
        sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
        assert {cell.data_type for row in sheet for cell in row} <= {"s", "n"}
        for series in chart.plots[0].series:
            cells = series._element.yVal.xpath(".//c:f")[0].text.partition("!")[2]
            assert [cell.value for (cell,) in sheet[cells]] == pytest.approx(values_of(series))
    assert not any("media/" in name for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
