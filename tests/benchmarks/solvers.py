"""The solvers beside their peers, and how their cost grows."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
import rebop
from scipy.integrate import solve_ivp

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
from tests.support import typed

TOLERANCES = 10 ** -np.arange(5, 12.6, 0.25)

# An epidemic in which intoxication passes 100,000 times faster than addiction.
STIFF = """
-> S; mu*N0
S -> I; beta*S*(I + A)/N0
I -> A; onset*I
A -> I; craving*A
A -> R; gamma*A
R -> A; relapse*R*(I + A)/N0
S -> ; mu*S
A -> ; mu*A
R -> ; mu*R
beta = 0.3; onset = 10000; craving = 500; gamma = 0.1; relapse = 0.05; mu = 0.002; N0 = 1000
S = 999; I = 1; A = 0; R = 0
"""


def _age_groups(count=10):
    """Five compartments in each group, all mixing, and ageing from one group to the next."""
    groups, stages = range(count), "SEATR"
    lines = ["-> S0; 20", "beta = 0.5; onset = 0.3; care = 0.1; cure = 0.2; age = 0.02"]
    lines.append(f"N := {' + '.join(f'{stage}{group}' for group in groups for stage in stages)}")
    lines.append(f"force := beta*({' + '.join(f'A{group}' for group in groups)})/N")
    for group in groups:
        rates = (f"force*{1.5 - group / count}", "onset", "care", "cure", "0.03")
        for stage, following, rate in zip(stages, "EATRS", rates, strict=True):
            own, older = f"{stage}{group}", f"{stage}{group + 1}" if group + 1 < count else ""
            lines += [f"{own} -> {following}{group}; {rate}*{own}", f"{own} -> {older}; age*{own}"]
        lines.append(f"S{group} = 990; A{group} = 10")
    return "\n".join(lines)


def _reference(scenario, times, method):
    rhs = scenario.model.system.rhs().bind(scenario.values)
    floor = 1e-16 * Problem.of(scenario).smallest_start
    span, tolerance = (0, times[-1]), 3e-14 if method == "DOP853" else 1e-12
    run = solve_ivp(
        lambda t, x: rhs(x, t), span, scenario.start, method, times, rtol=tolerance, atol=floor
    )
    return run.y.T


def _beside_roadrunner(scenario, method="DOP853"):
    """Its time over ours, at the loosest tolerance at which it is as accurate; and the details."""
    problem = Problem.of(scenario)
    times = plotting_grid(problem)
    exact = _reference(scenario, times, method)
    error = relative_error(simulate(scenario, times).states, exact)
    runner, listed = roadrunner_for(scenario), times.tolist()

    def theirs():
        runner.reset()
        return runner.simulate(times=listed)

    for tolerance in TOLERANCES:
        runner.integrator.relative_tolerance = tolerance
        runner.integrator.absolute_tolerance = 1e-3 * tolerance
        if relative_error(np.array(theirs()), exact) <= error:
            break
    ours, peer = side_by_side(lambda: simulate(scenario, times), theirs, rounds=31)
    return peer / ours, f"{1e3 * ours:.2f} ms against {1e3 * peer:.2f} ms, at error {error:.0e}"


def ode():
    for name in PAPERS:
        ratio, detail = _beside_roadrunner(load_scenario(name, "order=1&solver=auto"))
        report(
            f"One ODE run, {name}", f"{ratio:.1f}x faster than libRoadRunner", detail, ratio >= 4
        )


def typed_models():
    cases = (
        ("A stiff typed model", STIFF, 1000, "Radau"),
        ("A typed model of 50 compartments", _age_groups(), 100, "DOP853"),
    )
    roadrunner_for(load_scenario("relapse"))  # loads the library
    simulate(typed("X -> ; 1e9*X\nX = 1"))  # loads LSODA
    for work, text, horizon, method in cases:
        began = time.perf_counter()
        scenario = typed(text, t_end=horizon)
        read = time.perf_counter()
        simulate(scenario)
        solved = time.perf_counter()
        roadrunner_for(scenario)
        loaded = time.perf_counter()
        first = (
            f"reading {1e3 * (read - began):.0f} ms, compiling and first run "
            f"{1e3 * (solved - read):.0f} ms; it loads in {1e3 * (loaded - solved):.0f} ms"
        )
        ratio, detail = _beside_roadrunner(scenario, method)
        report(work, f"{ratio:.1f}x faster than libRoadRunner", f"{detail}; {first}", ratio >= 1)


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
        f"{theirs / shipped:.0f}x as shipped, at error {error:.0e}; pycaputo {best} takes "
        f"{1e3 * theirs:.0f} ms"
    )
    report(
        "Caputo at error 5e-4",
        f"{theirs / equal:.0f}x faster than pycaputo",
        detail,
        theirs / equal >= 100,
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
    start = {"S": 9000, "A": 1000, "R": 0}
    small, large, theirs = side_by_side(
        *(lambda n=n: ensemble.__wrapped__(scenario, EnsembleSettings(n)) for n in (10**4, 10**6)),
        lambda: [exact.run(start, 50_000, 200, rng=seed) for seed in range(100)],
        rounds=7,
    )
    detail = f"{1e3 * small:.0f} ms; a population of 10^6 costs {large / small:.2f}x"
    report(
        "100 stochastic runs",
        f"{theirs / small:.0f}x faster than rebop",
        detail,
        theirs / small >= 80,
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
        usual, tenfold = side_by_side(*sizes, rounds=3)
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
