"""Rates that depend on time, interventions that are phased in, and events, in every solver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gamma

from models.analysis.batch import simulate_many
from models.analysis.ensemble import EnsembleSettings, ensemble
from models.analysis.sensitivity import Sampling, band, sampled_scenarios
from models.analysis.summary import summary
from models.analysis.trajectory import simulate, trajectory
from models.catalogue import load_scenario
from models.errors import InputError, SolveError
from models.formats import mathml
from models.language import expression
from models.language.tape import Program, Tape
from models.model.events import Event
from models.solvers import ode
from models.solvers.problem import Problem
from tests.support import DECAY, typed

# A rate with k = 1 and T = 2.5, and the times at which it is not smooth.
RATES = {
    "k*min(time, T) + max(time - 4, 0)": [2.5, 4],
    "piecewise(k, time < T, 3*k, time <= 4 && !(time > 5), 0.1)": [2.5, 4, 5],
    "piecewise(500*k, abs(time - T) < 0.001, 0)": [2.499, 2.5, 2.501],
    "piecewise(500*k, (time - T)^2 < 1e-6, 0)": [2.499, 2.5, 2.501],
    "k*(time - floor(time) < 0.25)": [0.25, 1, 1.25, 2, 2.25, 3, 3.25, 4, 4.25, 5, 5.25],
    "k*(1 + sin(3*time))": [],
    "piecewise(sqrt(time - T), time > T, 0)": [2.5],
}
TIMES = (0.0, 1.1, 2.5, 3.0, 6.0)


def timed(rate, flow="X -> ; ({})*X", **fields):
    return typed(f"{flow.format(rate)}\nk = 1; T = 2.5; X = 1", "X", t_end=6, **fields)


def integral(rate, end, order=1.0, **values):
    """The fractional integral of a rate, by quadrature in (end - time)^order."""
    tree, named = expression.parse(rate), {"k": 1.0, "T": 2.5} | values
    corners = [(end - time) ** order for time in RATES[rate] if time < end]
    if "T" in values:
        corners.append(max(end - values["T"], 0) ** order)

    def at(lag):
        return expression.constant(tree, named | {"time": end - lag ** (1 / order)})

    return quad(at, 0, end**order, points=corners, limit=200)[0] / gamma(order + 1) if end else 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("min(3, 1, 2) + max(-1, -2)", 0),
        ("piecewise(1/0, 1 > 2, 5, 2 >= 2, 7)", 5),
        ("1 < 2 < 2", 0),
        ("(1 < 2) < 2", 1),
        ("1 == 1 || 1 != 1 && 0", 1),
        ("not 1 > 2 and 3", 1),
        ("xor(1, 2) + gt(3, 2, 1) + and(1, or(0, 2)) + !0", 3),
        ("floor(-1.5) + ceiling(1.2) + abs(-3) + log10(100) + pow(2, 3)", 13),
        ("2*(1 < 2) - (0 || 0)", 2),
    ],
)
def test_conditions_mean_the_same_in_text_python_and_machine_code(text, value):
    tree = expression.parse(text)
    assert expression.constant(tree) == pytest.approx(value)
    assert expression.parse(expression.to_text(tree)) == tree
    assert "< " not in mathml.typeset(tree)
    tape = Tape(["x"], [])
    program, state = Program(tape, [tape.add(tree)]), np.ones(1)
    results = [program(state, ()), program(state + 0j, ()), program.bind(())(state)]
    assert np.ravel(results) == pytest.approx(value)


def test_slopes_follow_the_branch_that_holds():
    tape, states = Tape(["x"], []), np.array([[0.3], [1.0], [2.0]])
    rate = tape.add(expression.parse("max(x^2, 1/4)*tanh(x) + abs(cos(x)) + sin(x*time)"))
    program = Program(tape, [rate, tape.derivative(rate, tape.states[0])]).at(0.7)
    values, slopes = program(states, ()).T
    assert slopes == pytest.approx(program(states + 1e-30j, ())[:, 0].imag / 1e-30)
    assert values[1] == pytest.approx(np.tanh(1) + np.cos(1) + np.sin(0.7))


def test_a_model_may_use_time_min_and_max_as_its_own_names():
    scenario = typed("X -> ; time*min*max*not*X\ntime = 2; min = 3; max := 1/6; not = 1; X = 1")
    assert not scenario.model.system.depends_on_time
    assert trajectory(scenario, (1.0,)).states[0, 0] == pytest.approx(np.exp(-1))


@pytest.mark.parametrize("rate", RATES)
def test_corners_and_jumps_are_found(rate):
    assert Problem.of(timed(rate)).edges.tolist() == RATES[rate]


@pytest.mark.parametrize("solver", ["auto", "abm5"])
@pytest.mark.parametrize("rate", list(RATES)[:-1])
def test_ode_solvers_follow_timed_rates(rate, solver):
    run = trajectory(timed(rate, solver=solver), TIMES)
    expected = [np.exp(-integral(rate, time)) for time in TIMES]
    assert run.states[:, 0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("rate", RATES)
def test_a_stiff_model_follows_timed_rates(rate):
    scenario = timed(rate, "-> F; {}\nF -> X; 1e9*F")
    expected = [1 + integral(rate, time) for time in TIMES]
    assert trajectory(scenario, TIMES).states[:, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("rate", RATES)
def test_caputo_follows_timed_rates(rate):
    run = trajectory(timed(rate, "-> X; {}", order=0.6), TIMES)
    expected = [1 + integral(rate, time, 0.6) for time in TIMES]
    assert run.states[:, 0] == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("people", [10, 10**7])
@pytest.mark.parametrize("rate", RATES)
def test_stochastic_runs_follow_timed_rates(rate, people):
    runs = 400 if people == 10 else 4
    result = ensemble(timed(rate, "X -> ; ({})*X/4"), EnsembleSettings(people, runs))
    left = np.exp(-integral(rate, 6) / 4)
    sampling_error = np.sqrt(left * (1 - left) / people / runs)
    assert abs(result.mean[-1, 0] - left) < 4 * sampling_error + 3e-3 * left


def test_stochastic_steps_resolve_many_seasons():
    scenario = typed("-> X; 1 + cos(6.283185307179586*time)\nX = 0", "X", t_end=200)
    assert ensemble(scenario, EnsembleSettings(10**4, 2)).mean[-1, 0] == pytest.approx(200, abs=1)


def test_a_short_wave_is_not_stepped_over():
    scenario = typed("-> X; exp(-(time - 61)^2)\nX = 1", "X")
    assert trajectory(scenario, (100.0,)).states[0, 0] == pytest.approx(1 + np.sqrt(np.pi))


def test_the_clock_can_be_held():
    problem = replace(Problem.of(timed("k*min(time, T)")), held_time=2.0)
    assert ode.solve(problem)(np.array([3.0]))[0, 0] == pytest.approx(np.exp(-6))


def test_endless_switching_is_refused():
    with pytest.raises(SolveError, match="switch more than 2,000 times"):
        trajectory(timed("floor(1e6*time)"))


def test_each_run_of_a_batch_has_its_own_corners():
    rate, corners = "k*min(time, T) + max(time - 4, 0)", [0.5, 4.0, 5.5, 9.0]
    batch = simulate_many(timed(rate), ["T"], np.array(corners)[:, None], np.array([3.0]))
    expected = [np.exp(-integral(rate, 3, T=corner)) for corner in corners]
    assert batch.states.ravel() == pytest.approx(expected, rel=1e-6)


def test_sampled_peaks_at_a_moving_corner():
    scenario, sampling = timed("piecewise(k, time < T, -X)", "-> X; {}"), Sampling(10, 0.3)
    tops = [1 + each.get("k") * each.get("T") for each in sampled_scenarios(scenario, sampling)]
    assert band(scenario, sampling).peaks == pytest.approx(tops, rel=1e-7)


def phased(*changes, text=DECAY, **fields):
    scenario = typed(text, "X", t_end=6, **fields)
    return load_scenario("custom", "&".join([scenario.link(), *(f"change={c}" for c in changes)]))


PHASED = [("1~3:k:50%25",), ("1~3..4.5:k:0",), ("0~4:k:-80%25", "2~5:k:200%25", "3~3.5..4:k:2")]


@pytest.mark.parametrize("changes", PHASED)
def test_every_solver_phases_a_change_in(changes):
    scenario = phased(*changes)
    tree, corners = scenario.parameter_expression("k"), scenario.change_times
    for time in np.linspace(0, 6, 25):
        assert expression.constant(tree, {"time": time}) == pytest.approx(
            scenario.values_at(time)[0]
        )
    left = np.exp(-quad(lambda t: scenario.values_at(t)[0], 0, 6, points=corners)[0])
    for solver in ("auto", "abm5"):
        end = trajectory(replace(scenario, solver=solver)).states[-1, 0]
        assert end == pytest.approx(left, abs=1e-7)
    batch = simulate_many(scenario, ["init.X"], np.array([[2.0]]), np.array([6.0]))
    assert batch.states.item() == pytest.approx(2 * left, rel=1e-6)
    runs = ensemble(scenario, EnsembleSettings(10**10, 2))
    assert runs.mean[-1, 0] == pytest.approx(left, rel=5e-3)


def test_caputo_phases_a_change_in():
    run = trajectory(phased("1~3:b:4", text="-> X; b\nb = 0; X = 1", order=0.5))
    ramps = 2 * ((run.t - 1).clip(0) ** 1.5 - (run.t - 3).clip(0) ** 1.5) / gamma(2.5)
    assert run.states[:, 0] == pytest.approx(1 + ramps, rel=2e-4)


def test_a_phased_change_in_links_and_words():
    scenario = load_scenario("relapse", "change=7~10..15:gamma:50%25")
    assert [scenario.frozen_at(t).get("gamma") / 0.0027 for t in (7, 8.5, 10, 14, 15)] == (
        pytest.approx([1, 1.25, 1.5, 1.5, 1])
    )
    assert load_scenario("relapse", scenario.link()) == scenario
    assert scenario.changes[0].sentence(scenario.model) == (
        "raise treatment by 50% from time 7, in full by 10, until 15"
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("7~7:nu:0", "in full after it begins"),
        ("7~12..10:nu:0", "by the time that it ends"),
        ("7~10..10:nu:1.5", "Allowed: 0 to 1"),
        ("7~:nu:0", "number"),
    ],
)
def test_bad_phasing_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load_scenario("relapse", f"change={change}")


def with_events(text, *events, **fields):
    scenario = typed(text, "X", t_end=6, **fields)
    model = replace(scenario.model, events=events, variant=repr(events))
    return replace(scenario, model=model)


@pytest.mark.parametrize("fast", ["", "\nF -> ; 1e9*F\nF = 1"])
def test_events_set_compartments(fast):
    events = Event("0", (("X", "2*X"),)), Event("T", (("X", "X + 3"),)), Event("-1", (("X", "0"),))
    scenario = with_events(f"X -> ; X\nT = 2; X = 1{fast}", *events)
    times = np.array([0, 1.999, 2, 6])
    expected = 2 * np.exp(-times) + 3 * np.exp(2 - times) * (times >= 2)
    for solver in ("auto",) if fast else ("auto", "abm5"):
        run = simulate(replace(scenario, solver=solver), times)
        assert run.states[:, 0] == pytest.approx(expected, abs=1e-6)
    top = summary(scenario)
    assert (top["peak_time"], top["peak"]) == pytest.approx((2, expected[2]))
    if not fast:
        runs = ensemble(scenario, EnsembleSettings(10**9, 2))
        assert runs.mean[:, 0] == pytest.approx(runs.deterministic[:, 0], rel=2e-3)


def test_an_event_below_order_one_adds_to_the_memory():
    swap = Event("2", (("X", "Y"), ("Y", "X")))
    scenario = with_events("-> X; 1\n-> Y; 0\nX = 1; Y = 5", swap, order=0.5)
    grown = np.sqrt([1, 2, 6]) / gamma(1.5)
    expected = [[1 + grown[0], 5], [5, 1 + grown[1]], [5 + grown[2] - grown[1], 1 + grown[1]]]
    assert trajectory(scenario, (1.0, 2.0, 6.0)).states == pytest.approx(np.array(expected), 1e-4)
