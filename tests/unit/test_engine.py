"""Machine code and its caches, stiff problems, batches and budgets."""

import gc
import os
import shutil
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from models.analysis.batch import simulate_many, trajectories
from models.analysis.ensemble import EnsembleSettings, ensemble
from models.analysis.sweep import sweep
from models.analysis.trajectory import relative_error, simulate, trajectory
from models.base import budget, limits
from models.catalogue import load_scenario
from models.errors import InputError, SolveError
from models.language import machine_code
from models.language.expression import ExpressionError, Operation, constant
from models.language.listing import Listing
from models.language.tape import Program, Tape
from models.solvers import abm, caputo, ode
from models.solvers.problem import Problem
from tests.support import DECAY, ROOT, SIR, typed

ROBERTSON = "A -> B; 0.04*A\nB -> C; 3e7*B^2\nB -> A; 1e4*B*C\nA = 1"
SPINNING = "-> X; X\nX -> Y; X*Y\nY -> ; Y\nX = 2; Y = 1"
ARITY = dict.fromkeys(["+", "-", "*", "/", "^", "min", "max", "<", ">=", "and", "or"], 2)
ARITY |= dict.fromkeys(["neg", "exp", "log", "sqrt", "abs", "tanh", "floor"], 1) | {"piecewise": 3}


def random_tree(random, depth):
    if not depth:
        return ["x", "p", "time", round(random.uniform(-2, 2), 2)][random.integers(4)]
    operator = str(random.choice(list(ARITY)))
    return Operation(
        operator, tuple(random_tree(random, depth - 1) for _ in range(ARITY[operator]))
    )


def test_machine_code_agrees_with_python_on_random_expressions():
    random, named, compared = np.random.default_rng(0), {"x": 0.7, "p": 1.9, "time": 0.3}, 0
    for _ in range(150):
        tree, tape = random_tree(random, 3), Tape(["x"], ["p"])
        try:
            expected = constant(tree, named)
        except ExpressionError:
            continue
        code, out = Program(tape, [tape.add(tree)]).machine_code(), np.empty((1, 1))
        arguments = np.array([0.3]), np.array([[0.7]]), np.array([[1.9]])
        machine_code.evaluate_rows(code.address, *arguments, out)
        assert out.item() == pytest.approx(expected, rel=1e-13, abs=1e-15), tree
        compared += 1
    assert compared > 80


def test_no_name_reaches_the_compiler():
    tape = Tape(["secret_state"], ["secret_rate"])
    output = tape.add(Operation("*", ("secret_state", "secret_rate")))
    assert "secret" not in machine_code.assembly(Listing.of(tape.steps, [output]))


def test_machine_code_is_freed_unless_a_loop_holds_it():
    def code_of(number):
        tape = Tape(["x"], [])
        return Program(tape, [tape.add(Operation("+", ("x", number)))]).machine_code()

    dropped, held = weakref.ref(code_of(0.125)), code_of(0.25)
    assert code_of(0.25) is held
    for number in range(machine_code.MOST_KEPT):
        code_of(number + 0.5)
    gc.collect()
    out = np.empty((1, 1))
    machine_code.evaluate_rows(held.address, np.zeros(1), np.ones((1, 1)), np.empty((1, 0)), out)
    assert (dropped(), out.item()) == (None, 1.25)


def test_a_program_refuses_arrays_that_its_code_would_overrun():
    scenario = typed(SIR)
    with pytest.raises(TypeError, match="do not fit"):
        scenario.model.system.rhs()(np.ones(2), scenario.values)


def python(script, folder=ROOT, **environment):
    command = [sys.executable, "-B", "-c", script]
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().strip(), "Compiling" in done.stderr.decode()


def test_the_disk_cache_follows_imports_and_survives_a_move(tmp_path):
    first, moved, cache = tmp_path / "first", tmp_path / "moved", tmp_path / "cache"
    shutil.copytree(ROOT / "models" / "base", first / "models" / "base")
    imports = "from models.base.compiled import INT, inner, kernel\n"
    part = imports + "@inner\ndef part(n):\n    return n + {}\n"
    (first / "models" / "part.py").write_text(part.format(1))
    (first / "models" / "whole.py").write_text(
        imports + "from models.part import part\n@kernel(INT)\ndef whole(n):\n    return part(n)\n"
    )
    script = "from models.whole import whole; print(whole(1))"
    assert python(script, first, NUMBA_CACHE_DIR=str(cache)) == ("2", True)
    first.rename(moved)
    # Whoever runs the tests may write anywhere, so writing is made to fail from within.
    read_only = "import os, tempfile; os.replace = tempfile.TemporaryFile = None; "
    read_only = f"import models.base.compiled; {read_only}{script}"
    assert python(read_only, moved, NUMBA_CACHE_DIR=str(cache)) == ("2", False)
    (moved / "models" / "part.py").write_text(part.format(5))
    assert python(read_only, moved, NUMBA_CACHE_DIR=str(cache)) == ("6", True)


def test_roots_work_in_a_process_that_has_just_started():
    script = (
        "import numpy as np; from tests.support import typed\n"
        "from models.analysis.trajectory import trajectory\n"
        "first = typed('S -> I; k*S^0.5\\nS = 100; k = 0.1')\n"
        "slope = first.model.system.rhs().bind(first.values)(np.array(first.start))[1]\n"
        "run = trajectory(typed('S -> I; k*sqrt(S)\\nS = 100; k = 0.1'), (10.0,))\n"
        "print(slope, round(run.states[0, 0], 6))"
    )
    assert python(script) == ("1.0 90.25", False)


def test_the_explicit_method_converges_with_its_tolerance():
    problem, times = Problem.of(typed(DECAY, t_end=5)), np.linspace(0, 5, 200)
    for tolerance in (1e-5, 1e-8, 1e-11):
        error = np.abs(ode.solve(problem, tolerance)(times)[:, 0] / np.exp(-times) - 1).max()
        assert tolerance / 10 < error < 20 * tolerance


@pytest.fixture(params=["RODAS", "LSODA"])
def padding(request):
    """Idle compartments that make a model too large for the Rosenbrock method, or none."""
    return "".join(f"\nZ{n} -> ; Z{n}" for n in range(16 * (request.param == "LSODA")))


def test_the_rosenbrock_method_converges_at_fourth_order():
    problem = Problem.of(typed("X -> ; X^2\nF -> ; 1e9*F\nX = 1; F = 1", t_end=10))
    times, errors, steps = np.linspace(0, 10, 500), [], []
    for tolerance in (1e-7, 1e-11):
        job = ode._Solve(problem, tolerance, 0.0, 10**5)
        states = job.run(times, np.array([1e-20, 1e-3]))
        errors.append(np.abs(states[:, 0] * (1 + times) - 1).max())
        steps.append(job["steps"])
    assert errors[1] < 1e-10
    assert np.log(errors[0] / errors[1]) / np.log(steps[1] / steps[0]) > 3.7


def test_a_stiff_model_does_not_step_through_an_explosion(padding):
    with pytest.raises(SolveError, match=r"without bound|explodes"):
        simulate(typed(f"-> X; X^2\nF -> ; 1e9*F\nX = 1; F = 1{padding}", t_end=2))


def test_a_stiff_problem_is_handed_over(padding):
    scenario, times = typed(ROBERTSON + padding, t_end=1e6), np.geomspace(1e-4, 1e6, 30)
    rhs = scenario.model.system.rhs().bind(())
    exact = solve_ivp(
        lambda _, x: rhs(x), (0, 1e6), scenario.start, "Radau", times, rtol=1e-9, atol=1e-16
    )
    states = ode.solve(Problem.of(scenario), most_steps=5_000)(times)
    assert relative_error(states, exact.y.T) < 1e-6


def test_random_linear_chains_over_eight_decades_match_the_exponential():
    random = np.random.default_rng(1)
    text = "A -> B; a*A\nB -> C; b*B\nC -> A; c*C\nC -> D; d*C\na = 1; b = 1; c = 1; d = 1; A = 1"
    for _ in range(15):
        rates = dict(zip("abcd", 10 ** random.uniform(-4, 4, 4), strict=True))
        scenario = typed(text, t_end=10 / min(rates.values()), **rates)
        matrix = scenario.model.system.jacobian()(np.ones(4), scenario.values)
        run = simulate(scenario)
        exact = expm(matrix * run.t[::30, None, None]) @ scenario.start
        assert (np.abs(run.states[::30] - exact) < 1e-6 * run.states.max(axis=0)).all()


def test_runs_that_come_to_rest_go_on_cheaply(padding):
    """These once kept LSODA in its non-stiff method until the limit of work."""
    text = "S -> E; b*S*I\nE -> I; e*E\nI -> R; g*I\nR -> S; w*R\nE -> S; m*E\nI -> S; m*I\n"
    text += "m = 1; b = 1; e = 1; g = 1; w = 1; S = 0.99; I = 0.01"
    random = np.random.default_rng(2)
    for _ in range(80):
        rates = dict(zip("megw", 10 ** random.uniform(-2, 2, 4), strict=True))
        problem = Problem.of(typed(text + padding, b=rates["m"] / 2, **rates), end=1e12)
        end = ode.solve(problem, most_steps=30_000)(np.array([1e12]))[0, :4]
        assert end == pytest.approx([1, 0, 0, 0], abs=1e-8)


def test_a_trough_is_followed_in_a_stiff_model_too(padding):
    text = "-> X; r*X\nX -> ; X\nF -> ; 1e9*F\nr = 0; X = 1; F = 1"
    run = trajectory(typed(text + padding, "X", t_end=200, change="100:r:2"), (100.0, 200.0))
    assert run.states[:, 0] == pytest.approx([np.exp(-100), 1], rel=1e-5, abs=0)


class Cancelled(BaseException):
    pass


LONG_LOOPS = {
    "explicit": lambda: simulate(typed(SPINNING, t_end=1e8)),
    "stiff": lambda: simulate(typed(f"{SPINNING}\nF -> ; 1e9*F\nF = 1", t_end=1e8)),
    "LSODA": lambda: simulate(typed(f"{SPINNING}\nF -> ; 1e9*F*time\nF = 1", t_end=1e6)),
    "fixed step": lambda: abm.solve(Problem.of(typed(SPINNING, t_end=4000)), 0.01),
    "Caputo": lambda: caputo.solve(Problem.of(typed(SPINNING, t_end=1e4)), 0.9999, 1e-10),
    "stochastic": lambda: ensemble(typed(SIR), EnsembleSettings(10**4, 10_000)),
    "batch": lambda: simulate_many(typed(SIR), ["beta"], np.ones((20_000, 1)), np.array([100.0])),
    "Caputo batch": lambda: simulate_many(
        typed(SIR, order=0.8), ["beta"], np.ones((2000, 1)), np.array([100.0])
    ),
    "fixed-step batch": lambda: simulate_many(
        typed(SIR, solver="abm5", h=1e-3), ["beta"], np.ones((50, 1)), np.array([100.0])
    ),
}


@pytest.mark.parametrize("loop", LONG_LOOPS)
def test_a_compiled_loop_can_be_cancelled_from_within(loop, monkeypatch):
    def cancel_once_inside():
        if sys._getframe(1).f_code.co_name == "_check_budget":
            raise Cancelled

    monkeypatch.setattr(budget, "check", cancel_once_inside)
    with pytest.raises(Cancelled):
        LONG_LOOPS[loop]()


def test_threads_do_not_disturb_each_other():
    scenarios = [typed(ROBERTSON, t_end=10.0**power) for power in range(6)] * 3
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(simulate, scenarios))
    for scenario, run in zip(scenarios, together, strict=True):
        assert np.array_equal(run.states, simulate(scenario).states)


@pytest.mark.parametrize("fields", [{}, {"order": 0.8}, {"solver": "abm5", "h": 0.1}])
def test_a_batch_gives_what_single_runs_give(fields):
    scenario, names = typed(SIR, change="20..50:beta:-30%", **fields), ["beta", "gamma", "init.I"]
    rows = np.array([[0.3, 0.1, 10], [0.6, 0.2, 1], [0.2, 0.1, 0], [-1, 0.1, 1]])
    rows = rows if fields else np.vstack([[0.3, 1e6, 10], rows])  # a stiff one
    times, counters = np.array([60.0, 0, 20, 60]), ((0,),)
    batch = simulate_many(scenario, names, rows, times, counters)
    for row, states in zip(rows[:-1], batch.states, strict=False):
        run = simulate(scenario.set(dict(zip(names, row, strict=True))), times, counters)
        assert states == pytest.approx(np.hstack([run.states, run.totals]), rel=1e-7, abs=1e-9)
    assert np.isnan(batch.states[-1]).all()
    assert isinstance(batch.failures.pop(len(rows) - 1), InputError)
    assert not batch.failures


@pytest.mark.parametrize("fields", [{}, {"order": 0.7}, {"solver": "abm5", "h": 0.02}])
@pytest.mark.parametrize("change", ["7.03:gamma:50%", "5~20..31:beta:-30%"])
@pytest.mark.parametrize("season", ["1", "(1 + 0.2*sin(time/3))"])
def test_a_batch_needs_no_single_runs_by_any_method(fields, change, season, monkeypatch):
    text = SIR.replace("beta*", f"{season}*beta*", 1)
    scenario, names = typed(text, t_end=40, change=change, **fields), ["beta", "init.I"]
    rows = np.random.default_rng(5).uniform([0.1, 0.01], [0.6, 20], (6, 2))
    times = np.array([0, 0.013, 7.03, 20, 33.333, 40])
    members = tuple(scenario.set(dict(zip(names, row, strict=True))) for row in rows)
    singly = np.array([simulate(member, times).states for member in members])
    for together, member in zip(trajectories(members), members, strict=True):
        assert np.array_equal(together.t, trajectory(member).t)
        assert together.states == pytest.approx(trajectory(member).states, rel=1e-7)
    monkeypatch.delattr("models.analysis.batch.simulate")
    assert simulate_many(scenario, names, rows, times).states == pytest.approx(singly, rel=1e-7)


def test_runs_with_memory_leave_nothing_behind_in_a_batch(monkeypatch):
    text = "-> X; piecewise(1, time > T, 0)/k\nX -> ; X/k\nT = 1; k = 2; X = 1"
    scenario, times = typed(text, t_end=5, order=0.6), np.linspace(0, 5, 7)
    corners = [1.0, 9.0, 2.5]  # the second never switches
    singly = [simulate(scenario.set({"T": corner}), times).states for corner in corners]
    monkeypatch.delattr("models.analysis.batch.simulate")
    batch = simulate_many(scenario, ["T"], np.array(corners)[:, None], times)
    assert np.array_equal(batch.states, singly)


def test_a_batch_of_fixed_steps_warns_of_and_refuses_coarse_ones():
    scenario = typed("X -> ; k*X\nk = 1; X = 1", t_end=10, solver="abm5", h=0.1)
    batch = simulate_many(scenario, ["k"], np.array([[0.1], [4], [400]]), np.array([1.0]))
    assert batch.states[0].item() == pytest.approx(np.exp(-0.1))
    assert len(batch.warnings) == 1
    assert "the error reaches" in batch.warnings[0]
    assert "too coarse" in str(batch.failures.pop(2))
    assert not batch.failures


def test_a_batch_names_each_failure_and_carries_warnings():
    scenario = typed("-> X; a*X^2\nX -> ; b\na = 0; b = 0; X = 1", t_end=5, change="9:a:0")
    batch = simulate_many(scenario, "ab", np.array([[1, 0], [0, 1], [0.1, 0]]), np.array([5.0]))
    assert "explodes" in str(batch.failures[0]) or "without bound" in str(batch.failures[0])
    assert "falls below zero" in str(batch.failures[1])
    assert batch.states[2].item() == pytest.approx(2)
    assert "after the horizon" in batch.warnings[0]


def test_runs_solved_together_have_their_own_grids():
    scenarios = tuple(typed(SPINNING, t_end=80, **{"init.X": start}) for start in (1, 1.01, 6))
    runs = trajectories(scenarios)
    assert len(runs[0].t) < len(runs[2].t)
    for scenario, run in zip(scenarios, runs, strict=True):
        assert np.array_equal(run.states, trajectory(scenario).states)


def test_a_sweep_counts_its_real_size_and_names_the_value_that_fails(monkeypatch):
    with pytest.raises(SolveError, match="At k = 3: X falls below zero"):
        sweep(typed("X -> ; k\nk = 1; X = 2", t_end=1), "k", (1.0, 3.0))
    monkeypatch.setattr(limits, "SWEEP_POINTS", 1000)
    with pytest.raises(InputError, match="limit is 1,000"):
        sweep(load_scenario("relapse"), "nu", (0.0, 0.5))


def test_a_coarse_fixed_step_warns_in_a_comparison(api):
    rates = {"mu": 0.2254, "rho": 8.488, "epsilon": 0.0217, "beta": 1.888, "delta": 0.3845}
    answer = api("rehabilitation/compare.json", **rates, gamma=0.0212, theta=0.601)
    assert any("With the step h = 0.1 the error reaches" in text for text in answer["warnings"])
