"""Costs and healthy years against closed forms, and dominance against a linear programme."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from models.analysis.cost_effectiveness import standings
from models.base.query import Query
from tests.page import Page
from tests.support import ROOT

DYING = "A -> ; d*A # overdose deaths\nA -> R; g*A\nd = 0.1; g = 0.2\nA = 1000; R = 0"
PRICES = {"cost.state": "A:5000", "cost.flow": "A->R:800", "health.state": "A:0.4"}
PRICES |= {"health.death": 30, "cost.running": 20_000}


def integral(rate, begin, end):
    """Of exp(-rate·t)."""
    return (math.exp(-rate * begin) - math.exp(-rate * end)) / rate if rate else end - begin


@pytest.mark.parametrize(
    ("unit", "years", "discount"),
    [("years", 1, 0), ("years", 1, 0.03), ("months", 1 / 12, 0.03), ("years", 1, 1)],
)
def test_costs_and_health_match_their_closed_forms(api, unit, years, discount):
    fields = {"model": DYING, "affected": "A", "t_end": 20, "change": "5:g:0.5", "time.unit": unit}
    answer = api("custom/compare.json", **fields, **PRICES, **{"cost.discount": discount})
    base, changed = answer["scenarios"]
    r = math.log(1 + discount) * years

    def expected(g, running):
        def stay(r):  # before the change and after it
            return 1000 * np.array(
                [integral(0.3 + r, 0, 5), math.exp(5 * (g - 0.2)) * integral(0.1 + g + r, 5, 20)]
            )

        cost = 5000 * stay(r).sum() + 800 * stay(r) @ [0.2, g] + running * integral(r, 5, 20)
        return stay(0).sum(), cost, (0.4 * years + 30 * 0.1) * stay(r).sum()

    before, after = expected(0.2, 0), expected(0.5, 20_000)
    for found, values in ((base, before), (changed, after)):
        assert (found["person_time"], found["cost"], found["years_lost"]) == pytest.approx(
            values, rel=2e-6
        )
    extra = after[1] - before[1]
    assert base["icer"] is None
    assert changed["icer"] == pytest.approx(extra / (before[2] - after[2]), rel=1e-3)
    assert changed["cost_per_death_averted"] == pytest.approx(
        extra / (0.1 * (before[0] - after[0])), rel=1e-3
    )
    assert answer["warnings"] == []


def test_discounting_is_right_over_a_horizon_far_longer_than_it_lasts(api):
    fields = {"model": "-> A; k\nA -> ; A\nk = 1; A = 1", "t_end": 1e6, "cost.state": "A:1"}
    answer = api("custom/compare.json", **fields, **{"cost.discount": 0.03})
    assert answer["scenarios"][0]["cost"] == pytest.approx(1 / math.log(1.03), rel=1e-7)
    assert any("taken to be a year" in text for text in answer["warnings"])


def test_the_running_cost_counts_overlapping_interventions_once(api):
    changes = "change=10..30:pi:10%25&change=20..40:beta:-10%25&change=390:pi:5%25&change=500:pi:1"
    scenarios = api(f"saturation/compare.json?cost.running=7&{changes}")["scenarios"]
    assert [each["cost"] for each in scenarios] == [0, pytest.approx(7 * (30 + 10))]


def test_shares_are_priced_for_the_population_given(api):
    (each,) = api("relapse/compare.json?cost.state=A:2&show.people=5000")["scenarios"]
    assert each["cost"] == pytest.approx(2 * 5000 * each["person_time"])
    assert "population of one" in api("relapse/compare.json?cost.state=A:2")["warnings"][0]


def test_without_prices_nothing_is_priced(api):
    for each in api("saturation/compare.json?pi=0.3")["scenarios"]:
        assert not each.keys() & {"cost", "years_lost", "icer", "dominated_by"}
    assert list(Page("saturation", "view=compare&pi=0.3").charts) == ["compare"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("cost.state=A", "like A:5000"),
        ("cost.state=ever.A:1", "like A:5000"),
        ("cost.state=Z:1", "not a compartment"),
        ("cost.state=A:1&cost.state=A:2", "twice"),
        ("cost.flow=A:1", "like A->Q:800"),
        ("cost.flow=R->R:1", "no flow"),
        ("health.state=A:40", "0 to 1"),
        ("cost.discount=3&cost.running=1", "0 to 1"),
    ],
)
def test_bad_prices_are_named(api, query, words):
    refusal = api(f"relapse/compare.json?{query}", 400)
    assert (refusal["field"], words in refusal["error"]) == (query.partition("=")[0], True)


def test_an_option_is_dominated_exactly_where_a_mix_of_the_others_beats_it():
    random = np.random.default_rng(4)
    for _ in range(40):
        costs, losses = random.uniform(1, 2, (2, 5))
        for place, standing in enumerate(standings(costs.tolist(), losses.tolist())):
            others = np.arange(5) != place
            best = linprog(losses[others], [costs[others]], [costs[place]], [np.ones(4)], [1])
            assert bool(standing.dominated_by) == (best.success and best.fun < losses[place])


def test_the_frontier_gives_each_steps_own_price():
    found = standings([0, 60, 100, 120, 300, 100], [10, 9, 5, 6, 4, 5])
    assert [each.dominated_by for each in found] == [(), (0, 2), (), (2,), (), ()]
    assert [each.step for each in found] == [None, None, (0, 20), None, (2, 200), (0, 20)]


def test_the_page_takes_prices_and_names_what_is_dominated():
    pins = [("compare.pin", "pin.name=Now"), ("compare.pin", "pin.name=Late&change=9:g:0.5")]
    link = Query([("model", DYING), ("view", "compare"), ("change", "1..2:g:0.9"), *pins])
    page = Page("custom", f"{link}&time.unit=years&cost.running=1000&health.death=30")
    assert page.names("plane") == ["Not dominated", "Now", "Late (dominated)", "Current scenario"]
    assert "“Late” is dominated: “Current scenario” does at least" in str(page.props)
    assert "Cost for each healthy year gained" in page.csv("comparison")


def test_with_ranges_a_comparison_pairs_its_changes_by_draw(api):
    """Whatever d is, raising g by 0.1 for 10 units of time leaves exp(-1) as many."""
    fields = {"model": DYING, "affected": "A", "t_end": "10", "change": "0:g:50%", "samples": "40"}
    fields |= {"spread": "0.0001", "spread.range": "d:0.05:0.15", "cost.state": "A:1"}
    base, changed = (each["ranges"] for each in api("custom/compare.json", **fields)["scenarios"])
    assert base["end"]["value"] == pytest.approx(1000 * np.exp([-3.45, -2.55]), rel=0.03)
    assert changed["end"]["change"] == pytest.approx([math.exp(-1) - 1] * 2, rel=1e-3)
    assert base["cost"]["value"] == pytest.approx(base["person_time"]["value"])
    page = Page("custom", f"view=compare&{Query(fields.items())}")
    assert page.names("compare")[0] == "90% range"
    assert "Level at the horizon, 90% range" in str(page.props)


def test_a_stored_link_with_prices_keeps_its_meaning(api):
    stored = json.loads((ROOT / "tests" / "stored" / "priced-link.json").read_text())
    _, changed = api(f"{stored['model']}/compare.json?{stored['query']}")["scenarios"]
    assert {key: changed[key] for key in stored["gives"]} == pytest.approx(
        stored["gives"], rel=1e-4
    )
