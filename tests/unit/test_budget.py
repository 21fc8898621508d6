"""The best mix for a budget against brute force, and the best start against a published one."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from components.views.base import Context
from components.views.registry import VIEWS
from models.analysis.summary import summary
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import ModelError
from models.requests.budget import BudgetRequest, TimingRequest
from tests.support import SIR

# Relapse that grows with contact gives a tipping point, so part of a cure does little.
TIPPING = (
    "S -> A; b*S*A\nA -> R; g*A\nR -> A; r*R*A\nR -> S; w*R\nA -> S; d*A # overdose\n"
    "b = 0.2; g = 0.3; r = 1.6; w = 0.1; d = 0.01\nS = 0.2; A = 0.55; R = 0.25"
)
PRICES = {"r": (-70, 100), "w": (300, 130), "b": (-90, 70)}


def context(model_id, *pairs, **fields):
    named = [(name.replace("_", "."), str(value)) for name, value in fields.items()]
    query = Query([*pairs, *named])
    return Context(load_scenario(model_id, query), query)


def tipping(total, **fields):
    levers = [("budget.lever", f"{name}:{size}:{cost}") for name, (size, cost) in PRICES.items()]
    own = [("model", TIPPING), ("affected", "A"), ("t_end", "200"), ("samples", "20")]
    return context("custom", *own, *levers, budget_total=total, budget_from=5, **fields)


def answer(inputs, request=BudgetRequest):
    return request.read(inputs).answer()


def person_time(spends):
    """Of many mixes at once, by SciPy."""
    sizes, costs = np.array(list(PRICES.values())).T
    factors = (1 + sizes / 100 * np.array(spends) / costs).T

    def slopes(_time, state, r, w, b):
        S, A, R, _ = state.reshape(4, -1)
        starts, relapses = 0.2 * b * S * A, 1.6 * r * R * A
        returns = 0.1 * w * R
        rows = [
            returns + 0.01 * A - starts,
            starts + relapses - 0.31 * A,
            0.3 * A - relapses - returns,
        ]
        return np.ravel([*rows, A])

    state = np.repeat([0.2, 0.55, 0.25, 0], len(spends))
    for span, values in (((0, 5), (1, 1, 1)), ((5, 200), factors)):
        state = solve_ivp(slopes, span, state, args=tuple(values), rtol=1e-9, atol=1e-12).y[:, -1]
    return state.reshape(4, -1)[3]


@pytest.mark.parametrize("total", [25, 60, 95, 160])
def test_no_mix_on_a_fine_grid_is_better(total):
    found = answer(tipping(total, budget_steps=0)).json
    spend = list(found["spend"].values())
    grid = product(*(np.linspace(0, min(cost, total), 13) for _, cost in PRICES.values()))
    mixes = [mix for mix in grid if sum(mix) <= total + 1e-9]
    baseline, ours, *others = person_time([(0, 0, 0), spend, *mixes])
    assert (found["baseline"], found["outcome"]) == pytest.approx((baseline, ours), rel=1e-5)
    assert sum(spend) <= total and ours <= min(others) * (1 + 1e-5)


def test_a_best_mix_between_the_corners_is_found():
    text = "-> A; a^2 + 3*b^2\na = 1; b = 1; A = 0"
    levers = [("budget.lever", f"{name}:-100:100") for name in "ab"]
    found = answer(context("custom", *levers, model=text, budget_total=100, budget_steps=0)).json
    assert found["spend"] == pytest.approx({"a": 25, "b": 75}, abs=0.05)  # by Lagrange's condition


def test_the_outcome_falls_with_the_budget_and_the_tipping_point_is_shown():
    inputs = tipping(60)
    found = answer(inputs).json
    totals, outcomes = np.array([(plan["total"], plan["outcome"]) for plan in found["growth"]]).T
    assert (totals[0], outcomes[0]) == pytest.approx((0, found["baseline"]))
    assert (np.diff(outcomes) <= 0).all()
    step = np.argmin(np.diff(outcomes) / np.diff(totals))
    said = VIEWS["budget"].content(inputs).charts[0].summary
    assert step > 0 and f"does most between {totals[step]:g} and {totals[step + 1]:g}" in said


def test_how_often_a_plan_holds_across_the_draws():
    """The benefit goes with a², and a is even over 0 to 2, so half of it needs a > 0.707."""
    fields = {"budget_total": 1, "budget_steps": 0, "spread_range": "a:0:2", "spread": 1e-4}
    text = "-> A; a^2*k\na = 1; k = 1; A = 0"
    inputs = context("custom", model=text, budget_lever="k:-50:1", budget_goal="cases", **fields)
    found = answer(inputs).json["across_draws"]
    assert (found["helps"], found["holds"]) == pytest.approx((1, 1 - 0.5**0.5 / 2), abs=0.011)
    assert found["high"] == pytest.approx(50 * 1.9**2, rel=0.03)


def test_the_plan_opens_as_a_scenario_with_that_outcome():
    inputs = tipping(60, budget_goal="deaths", budget_until=90, budget_steps=0, change="2:g:10%")
    found = answer(inputs).json
    planned = load_scenario("custom", found["query"])
    assert summary(planned)["deaths"] == pytest.approx(found["outcome"], rel=1e-6)
    assert summary(inputs.scenario)["deaths"] == pytest.approx(found["baseline"], rel=1e-6)
    assert {(change.time, change.until) for change in planned.changes} == {(2, None), (5, 90)}


def test_what_does_harm_or_nothing_gets_no_money():
    levers = [("budget.lever", entry) for entry in ("beta:-20:10", "gamma:-50:5", "idle:50:5")]
    inputs = context("custom", *levers, model=f"{SIR}\nidle = 1", budget_total=100, budget_steps=4)
    assert answer(inputs).json["spend"] == {"beta": 10, "gamma": 0, "idle": 0}
    assert "The other 90 would not help" in VIEWS["budget"].content(inputs).lead


def test_a_plan_that_works_through_deaths_is_pointed_out():
    inputs = context(
        "opioids", budget_lever="mu_H:50:1", budget_total=1, budget_steps=0, samples=10
    )
    assert "more addiction deaths" in " ".join(answer(inputs).warnings)


def test_the_best_start_of_the_published_lockdown():
    text = "S -> I; b*S*I\nI -> R; g*I\nb = 0.5; g = 0.25; S = 0.99; I = 0.01; R = 0"
    horizon = ("t_end", "134.342")  # its figures are those at 100 after the lockdown ends
    inputs = context("custom", horizon, model=text, change="0..20:b:-50%", budget_goal="cases")
    found = answer(inputs, TimingRequest).json
    assert found["best_start"] == pytest.approx(14.342, abs=0.005)
    assert (found["best_outcome"], found["baseline"]) == pytest.approx((0.59794, 0.79020), abs=1e-5)
    assert summary(load_scenario("custom", found["query"]))["new_cases"] == pytest.approx(
        0.59794, abs=1e-5
    )
    assert "best start is time 14.35" in VIEWS["budget"].content(inputs).charts[0].summary


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("budget.lever=phi:-30:100", "budget.total"),
        ("budget.total=1", "budget.lever"),
        ("budget.total=1&budget.lever=phi:-30", "parameter:largest percent change:its cost"),
        ("budget.total=1&budget.lever=phi:-130:1", "cannot be -130"),
        ("budget.total=1&budget.lever=phi:-30:0", "a cost above 0"),
        ("budget.total=1&budget.lever=phi:-30:1&budget.lever=phi:-9:1", "two prices"),
        ("budget.total=1&budget.lever=phi:-30:1&budget.from=1e8", "before the horizon"),
        ("budget.total=1&budget.lever=phi:-30:1&budget.goal=deaths", "no flow of addiction deaths"),
    ],
)
def test_a_faulty_budget_is_refused(link, cause):
    with pytest.raises(ModelError) as raised:
        answer(context("relapse", *Query(link).pairs))
    assert cause in f"{raised.value.message} {raised.value.field}"
