from dataclasses import replace

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp

from models.analysis.method import study
from models.analysis.summary import counted_run, summary
from models.analysis.trajectory import relative_error, simulate, trajectory
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError, SolveError
from models.solvers import caputo
from models.solvers.problem import Problem
from tests.peers import pycaputo_solution
from tests.support import DECAY, READINGS, REFERENCE, SIR, random_fields, typed


def relaxation(t, order, rate=1.0):
    return mittag_leffler(-rate * np.asarray(t, float) ** order, order, 1.0).real


def independent(scenario, times):
    """Another method altogether, restarted at each intervention."""
    state, rows = scenario.start, []
    for begin, end, values in scenario.segments():
        rhs = scenario.model.system.rhs().bind(values)
        run = solve_ivp(
            lambda t, x, f=rhs: f(x),
            (begin, end),
            state,
            "DOP853",
            rtol=1e-12,
            atol=1e-100,
            dense_output=True,
            first_step=1e-9,
        )
        rows += [run.sol(t) for t in times if begin < t <= end or t == begin == 0]
        state = run.y[:, -1]
    return np.array(rows)


@pytest.mark.parametrize("solver", ["auto", "abm5"])
@pytest.mark.parametrize(
    "run", REFERENCE["ode"]["runs"], ids=lambda run: f"{run['model']}-{run['variant']}"
)
def test_ode_solvers_match_the_reference(run, solver):
    reading = f"variant={run['variant']}" if run["variant"] else ""
    scenario = load_scenario(run["model"], f"{reading}&order=1&solver={solver}")
    assert scenario.values == tuple(
        run["parameters"][name] for name in scenario.model.parameter_names
    )
    assert scenario.model.named(scenario.start) == run["start"]
    error = trajectory(scenario, tuple(run["t"])).states - np.transpose(
        list(run["series"].values())
    )
    assert (np.abs(error) < 1e-6 * trajectory(scenario).states.max(axis=0)).all()


@pytest.mark.parametrize(
    "run", REFERENCE["caputo"]["runs"], ids=lambda run: f"{run['order']}-{run['t']}"
)
def test_caputo_matches_the_reference(run):
    scenario = load_scenario("fractional", f"order={run['order']}")
    error = trajectory(scenario, (run["t"],)).states[0] - list(run["state"].values())
    assert (np.abs(error) < 5e-5 * trajectory(scenario).states.max(axis=0)).all()


@pytest.mark.parametrize("order", [0.3, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("rate", [0.1, 1, 1000])
def test_caputo_matches_mittag_leffler(order, rate):
    run = trajectory(typed(DECAY, order=order, k=rate, t_end=20))
    assert np.abs(run.states[:, 0] - relaxation(run.t, order, rate)).max() < 1e-4


def test_caputo_follows_growth():
    run = trajectory(typed("-> X; X\nX = 1e-9", order=0.6, t_end=15))
    assert run.states[-1, 0] == pytest.approx(1e-9 * relaxation([15], 0.6, -1)[0], rel=5e-4)


def test_caputo_matches_pycaputo():
    scenario = load_scenario("saturation", "order=0.7")
    times, states = pycaputo_solution(scenario, "Trapezoidal", steps=400, grading=3)
    assert relative_error(simulate(scenario, times.clip(max=400)).states, states) < 1e-4


@pytest.mark.parametrize("order", [0.5, 0.8])
def test_caputo_converges_at_high_order(order):
    """With steps graded as n^4, the t^α start limits the order to 8α, and the nodes to 5 + α."""
    problem, times = Problem.of(typed(DECAY, t_end=30)), np.linspace(0, 1, 400) ** 6 * 30
    errors = [
        np.abs(
            caputo.solve(problem, order, 1e-9, np.linspace(0, 1, steps + 1) ** 4)(times)[:, 0]
            - relaxation(times, order)
        ).max()
        for steps in (4, 8)
    ]
    assert np.log2(errors[0] / errors[1]) > 3


def test_caputo_keeps_its_memory_through_a_change():
    """An inflow switched on at time 4 adds its own response to the relaxation already under way."""
    run = trajectory(typed("-> X; b\nX -> ; X\nb = 0; X = 1", order=0.6, t_end=10, change="4:b:2"))
    response = 2 * (1 - relaxation((run.t - 4).clip(0), 0.6))
    assert np.abs(run.states[:, 0] - relaxation(run.t, 0.6) - response).max() < 2e-4


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_random_scenarios_meet_the_stated_accuracy(name, reading):
    random, model = np.random.default_rng(2), load_scenario(name, reading).model
    for _ in range(5):
        fields = {
            k: v for k, v in random_fields(model, random, 0).items() if k not in ("t_end", "h", "N")
        }
        change = f"change={model.t_end / 3}:{model.levers[0].name}:-40%25"
        scenario = load_scenario(name, f"{reading}&{Query(fields.items())}&{change}&solver=auto")
        whole = trajectory(scenario.set({"order": 1}))
        assert relative_error(whole.states, independent(scenario, whole.t)) < 1e-6
        order = random.uniform(0.3, 1)
        fractional = trajectory(scenario.set({"order": order}))
        tighter = caputo.solve(Problem.of(scenario), order, 1e-6)(fractional.t)
        assert relative_error(fractional.states, tighter) < 5e-4


def test_abm_is_fifth_order():
    assert study(load_scenario("rehabilitation")).order == pytest.approx(5, abs=0.25)
    errors = [
        abs(trajectory(typed(DECAY, solver="abm5", h=h, t_end=4), (4.0,)).states[0, 0] - np.exp(-4))
        for h in (0.04, 0.02)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(5, abs=0.25)


def test_abm_takes_its_first_corrected_step():
    step = study(load_scenario("rehabilitation")).states[5]
    assert step[:2] == pytest.approx([0.99966581, 0.00017623], abs=5e-9)


@pytest.mark.parametrize("solver", ["auto", "abm5"])
def test_changes_between_steps_are_honoured_exactly(solver):
    run = trajectory(typed(DECAY, solver=solver, h=0.02, t_end=3, change="0.777..1.913:k:3"))
    exposure = run.t + 2 * (run.t.clip(0.777, 1.913) - 0.777)
    assert {0.777, 1.913} <= set(run.t)
    assert np.abs(run.states[:, 0] - np.exp(-exposure)).max() < 1e-6


def test_a_coarse_step_is_refused_with_one_that_works():
    scenario = load_scenario("rehabilitation", "h=2")
    with pytest.raises(SolveError, match=r"too coarse.*h = 0\.05 or less"):
        trajectory(scenario)
    assert not trajectory(replace(scenario, h=0.05)).warnings
    assert "error reaches" in trajectory(replace(scenario, h=0.3)).warnings[0]
    with pytest.raises(InputError, match="limit is 500,000"):
        trajectory(replace(scenario, h=1e-7))


def test_a_rebound_from_a_deep_trough_comes_on_time():
    text = "-> X; r*X/(1 + X)\nX -> ; X\nr = 0; X = 1"
    scenario = typed(text, "X", t_end=250, change="100:r:2")
    run = trajectory(scenario)
    assert run.states.min() < 1e-40
    assert relative_error(run.states, independent(scenario, run.t)) < 1e-6


@pytest.mark.parametrize("horizon", [1e5, 1e9])
def test_noise_in_a_trough_does_not_grow_into_an_explosion(horizon):
    run = trajectory(load_scenario("education", f"alpha=0.558&t_end={horizon}"))
    assert run.states[-1, 0] == pytest.approx(0.989 / 0.558)


@pytest.mark.parametrize("order", [1, 0.7])
def test_nobody_affected_stays_nobody(order):
    scenario = load_scenario("education", f"init.E=0&alpha=2&gamma=500&t_end=5000&order={order}")
    assert not trajectory(scenario).states[:, 1].any()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-> X; X^2\nX = 1", "without bound|explodes"),
        ("X -> ; 1\nX = 1", "X falls below zero"),
        ("X -> Y; X/Y\nX = 1", r"X → Y \(X/Y\) divides by zero"),
        ("X -> Y; log(Y)\nX = 1", "log or root"),
    ],
)
@pytest.mark.parametrize("order", [1, 0.8])
def test_failed_solves_name_their_cause(text, cause, order):
    with pytest.raises(SolveError, match=cause):
        trajectory(typed(text, order=order))


def test_the_peak_of_sir_has_its_closed_form():
    at_peak = 1000 * 0.1 / 0.3
    height = 1000 - at_peak + at_peak * np.log(at_peak / 990)
    for horizon in (100, 1e5):
        assert summary(typed(SIR, t_end=horizon))["peak"] == pytest.approx(height, rel=1e-5)


@pytest.mark.parametrize("fields", [{}, {"order": 0.7}, {"solver": "abm5"}])
def test_counted_new_cases_balance_the_people(fields):
    run = counted_run(typed(SIR, **fields))
    assert run.totals[:, 0] == pytest.approx(990 - run.states[:, 0], abs=1e-3)
