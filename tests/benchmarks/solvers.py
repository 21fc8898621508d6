"""The solvers beside their peers, and how their cost grows."""

import tracemalloc
from dataclasses import replace

import numpy as np
import rebop
from scipy.integrate import solve_ivp

from models.analysis.bifurcation import find_diagram
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.ensemble import EnsembleSettings, ensemble
from models.analysis.sensitivity import Sampling, band
from models.analysis.sweep import sweep
from models.analysis.trajectory import plotting_grid, relative_error, simulate
from models.base import cache
from models.catalogue import load_scenario
from models.papers import PAPERS
from models.solvers import caputo
from models.solvers.problem import Problem
from tests.benchmarks.workload import report, side_by_side
from tests.peers import pycaputo_solution, roadrunner_for

TOLERANCES = 10 ** -np.arange(5, 12.6, 0.25)


def _ivp(scenario, times, method, tolerance):
    rhs = scenario.model.system.rhs().bind(scenario.values)
    floor = tolerance * 1e-3 * Problem.of(scenario).smallest_start
    return solve_ivp(
        lambda _, x: rhs(x),
        (0, times[-1]),
        scenario.start,
        method,
        times,
        rtol=tolerance,
        atol=floor,
    ).y.T


def _as_accurate(solve, exact, error):
    """The solver at the loosest tolerance at which it is as accurate as ours."""
    tolerance = next(
        (t for t in TOLERANCES if relative_error(solve(t), exact) <= error), TOLERANCES[-1]
    )
    return lambda: solve(tolerance)


def _ode_contenders(name):
    scenario = load_scenario(name, "order=1&solver=auto")
    times = plotting_grid(Problem.of(scenario))
    exact = _ivp(scenario, times, "DOP853", 3e-14)
    error = relative_error(simulate(scenario, times).states, exact)
    runner = roadrunner_for(scenario)

    def compiled(tolerance):
        runner.reset()
        runner.integrator.relative_tolerance = tolerance
        return np.array(runner.simulate(times=times.tolist()))

    peers = [
        lambda t, m=method: _ivp(scenario, times, m, t) for method in ("RK45", "LSODA", "DOP853")
    ]
    return (
        error,
        lambda: simulate(scenario, times),
        *(_as_accurate(p, exact, error) for p in (*peers, compiled)),
    )


def ode():
    for name in PAPERS:
        error, *contenders = _ode_contenders(name)
        ours, default, *others, compiled = side_by_side(*contenders)
        detail = (
            f"{1e3 * ours:.2f} ms at error {error:.0e}; its best method "
            f"{min(default, *others) / ours:.1f}x; libRoadRunner {compiled / ours:.2f}x"
        )
        report(
            f"ODE, {name}",
            f"{default / ours:.1f}x faster than solve_ivp",
            detail,
            default / ours >= 5,
        )


def fractional():
    scenario, found = load_scenario("fractional"), []
    exact = caputo.solve(Problem.of(scenario), scenario.order, 1e-7)
    for method, grading in (
        (m, g) for m in ("Trapezoidal", "PECE", "ModifiedPECE") for g in (2, 3, 4)
    ):
        for steps in (100, 140, 200, 280, 400, 560, 800):
            try:
                with np.errstate(all="ignore"):
                    t, states = pycaputo_solution(scenario, method, steps, grading)
            except (ValueError, AssertionError):
                continue
            if t[-1] > 499 and relative_error(states, exact(t.clip(max=500))) <= 5e-4:
                setting = (method, steps, grading)
                found.append(
                    (
                        side_by_side(lambda s=setting: pycaputo_solution(scenario, *s), rounds=2),
                        setting,
                    )
                )
                break
    best, problem = min(found)[1], Problem.of(scenario)
    times = plotting_grid(problem)

    def at(tolerance):
        return caputo.solve(problem, scenario.order, tolerance)(times)

    loosest = next(
        t for t in 10 ** -np.arange(1, 4, 0.25) if relative_error(at(t), exact(times)) <= 5e-4
    )
    equal, shipped, theirs = side_by_side(
        lambda: at(loosest), lambda: simulate(scenario), lambda: pycaputo_solution(scenario, *best)
    )
    error = relative_error(simulate(scenario, times).states, exact(times))
    detail = (
        f"{theirs / shipped:.1f}x as shipped, at error {error:.0e}; pycaputo {best} takes "
        f"{1e3 * theirs:.0f} ms"
    )
    report(
        "Caputo at error 5e-4",
        f"{theirs / equal:.1f}x faster than pycaputo",
        detail,
        theirs / equal >= 10,
    )


def stochastic():
    scenario, exact = load_scenario("relapse"), rebop.Gillespie()
    mu, beta, gamma, kappa, nu, phi = scenario.values
    exact.add_reaction(mu * 10**4, [], ["S"])
    exact.add_reaction(f"{beta * kappa} * S * A / (S + A + {1 + nu} * R)", ["S"], ["A"])
    exact.add_reaction(f"{phi} * R * A / (S + A + R)", ["R"], ["A"])
    exact.add_reaction(gamma, ["A"], ["R"])
    for name in "SAR":
        exact.add_reaction(mu, [name], [])
    small, large = side_by_side(
        *(lambda n=n: ensemble.__wrapped__(scenario, EnsembleSettings(n)) for n in (10**4, 10**6)),
        rounds=7,
    )
    (theirs,) = side_by_side(
        lambda: [
            exact.run({"S": 9000, "A": 1000, "R": 0}, 50_000, 200, rng=seed) for seed in range(100)
        ],
        rounds=1,
    )
    detail = f"{small:.2f} s; a population of 10^6 costs {large / small:.2f}x"
    report(
        "100 stochastic runs",
        f"{theirs / small:.0f}x faster than rebop",
        detail,
        theirs / small >= 30,
    )


def diagram():
    conditions = Conditions.of(load_scenario("relapse"))
    ours, one = side_by_side(
        lambda: find_diagram(conditions, 3, Span(0.1, 0.45)), _ode_contenders("relapse")[2]
    )
    report(
        "Bifurcation diagram of relapse",
        f"{ours / one:.1f}x one solve_ivp trajectory",
        f"{1e3 * ours:.0f} ms",
        ours / one <= 5,
    )


def growth():
    base, memory = load_scenario("saturation"), load_scenario("fractional")
    jobs = {
        "horizon, ODE": lambda k: simulate(replace(base, t_end=400.0 * k)),
        "horizon, Caputo": lambda k: simulate(replace(memory, t_end=500.0 * k)),
        "horizon, fixed step": lambda k: simulate(
            load_scenario("rehabilitation", f"t_end={42 * k}")
        ),
        "horizon, stochastic": lambda k: ensemble(
            load_scenario("relapse", f"t_end={50_000 * k}"), EnsembleSettings(10**4)
        ),
        "runs": lambda k: ensemble(load_scenario("relapse"), EnsembleSettings(10**4, 100 * k)),
        "samples": lambda k: band(base, Sampling(1000 * k)),
        "sweep values": lambda k: sweep(base, "alpha", tuple(np.linspace(0.1, 2, 5 * k).tolist())),
    }
    for name, job in jobs.items():
        sizes = [lambda k=k, job=job: (cache.clear(), job(k)) for k in (1, 10)]
        usual, tenfold = side_by_side(*sizes, rounds=1 if name == "samples" else 3)
        peaks = []
        for run in sizes:
            tracemalloc.start()
            run()
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        report(
            f"Ten times the {name}",
            f"time {tenfold / usual:.1f}x, memory {peaks[1] / peaks[0]:.1f}x",
            f"{peaks[1]:.1f} MB at the peak",
        )
