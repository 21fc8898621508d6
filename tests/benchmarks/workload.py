"""What the benchmarks move and solve, and how they report."""

import statistics
import time

# On each page, a slider whose move leaves no run of the opening view in the cache.
SLIDERS = {
    "saturation": "beta",
    "education": "alpha",
    "fractional": "beta",
    "rehabilitation": "gamma",
    "relapse": "kappa",
}


def side_by_side(*functions, rounds=15):
    """Median processor seconds of each function, taking turns so that drift hits all alike."""
    times = [[] for _ in functions]
    for _ in range(rounds + 1):
        for function, taken in zip(functions, times, strict=True):
            began = time.thread_time()
            function()
            taken.append(time.thread_time() - began)
    return [statistics.median(taken[1:]) for taken in times]


def report(work, figure, detail="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met if met is None else bool(met)]
    print(f"| {work} | {figure} | {detail} | {verdict} |", flush=True)
