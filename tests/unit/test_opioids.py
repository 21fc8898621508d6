"""The worked example, against figures that were computed without this project."""

import numpy as np
import pytest

from models.analysis.observations import line_up_dataset, predict
from models.analysis.summary import summary
from models.analysis.trajectory import trajectory
from models.base.query import Query
from models.catalogue import custom, load_scenario, paper_checks
from models.formats.sbml_export import to_sbml
from models.papers.opioids import PAPER
from models.papers.opioids.data import FITTED, LATER
from tests.model_corpus import roadrunner_states

PEOPLE = 5_754_509


def test_the_authors_stored_results():
    scenario = load_scenario("opioids", "t_end=7")
    stored = [0.92432577, 0.05848943, 0.00370390, 0.00597548, 0.00750543]
    assert trajectory(scenario).states[-1] == pytest.approx(stored, rel=0.01)
    assert summary(scenario)["deaths"] == pytest.approx(0.00045685 + 0.00073083, rel=0.01)


def test_the_fit_and_the_later_deaths():
    scenario = load_scenario("opioids", "t_end=12")
    fitted = line_up_dataset(FITTED, scenario)
    gaps = [
        np.linalg.norm(values - series.values) / np.linalg.norm(series.values)
        for series, values in zip(fitted.series, predict(scenario, fitted), strict=True)
    ]
    assert round(gaps.pop(2), 2) == 0.2 and max(gaps) < 0.07
    deaths = predict(scenario, line_up_dataset(LATER, scenario))[0]
    assert deaths == pytest.approx([970, 1362, 1868, 2500, 3261, 4151, 5174], abs=1)


def test_the_checks_show_where_it_failed():
    assert [check.claim for check in paper_checks("opioids") if check.verdict != "agrees"] == [
        "Heroin or fentanyl addiction, year by year",
        "Deaths from heroin or fentanyl against CDC's counts, 2023 and 2024",
    ]


def test_it_runs_past_the_end_of_prescribing_as_in_libroadrunner():
    scenario = load_scenario("opioids", "t_end=20&change=7.5:nu:0.2")
    times = tuple(np.linspace(0, 20, 11))
    theirs = roadrunner_states(to_sbml(scenario).decode(), "SPAHR", times)
    assert trajectory(scenario, times).states == pytest.approx(theirs, abs=2e-8)
    assert 0 <= theirs[-1, 1] < 1e-9


def test_the_editor_keeps_its_calendar_and_people():
    query = Query(custom.editable(load_scenario("opioids")))
    copy = load_scenario("custom", query)
    assert (copy.clock.words(7), query.text("show.people")) == ("January 2020", str(PEOPLE))
    assert summary(copy) == summary(load_scenario("opioids"))


def outcomes(step):
    """The people with addiction at the horizon and the deaths, before and after the step's move."""
    before = Query(step.query)
    runs = (
        summary(load_scenario("opioids", q)) for q in (before, before.updated(Query(step.move)))
    )
    return [PEOPLE * np.array([run["end"], run["deaths"]]) for run in runs]


def test_the_lesson_is_true():
    epidemics, prescribing, recovery, naloxone = map(outcomes, PAPER.lesson[:4])
    pills = trajectory(load_scenario("opioids"), (0, 5)).states[:, 2]
    assert 0.3 < 1 - pills[1] / pills[0] < 1 / 3
    assert [round(run[0], -3) for run in epidemics] == [45_000, 89_000]
    assert 0 < 1 - prescribing[1][0] / prescribing[0][0] < 0.02
    assert 1 - recovery[1][0] / recovery[0][0] == pytest.approx(1 / 3, abs=0.02)
    assert round(recovery[0][1] - recovery[1][1], -2) == 1_900
    assert round(naloxone[0][1] - naloxone[1][1], -2) == 3_700
    assert naloxone[1][0] > naloxone[0][0]
