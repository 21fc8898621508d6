"""What the benchmarks move and solve, and how they report."""

import statistics
import time
from itertools import count

# On each page, a slider whose move leaves no run of the opening view in the cache.
SLIDERS = {
    "saturation": "beta",
    "education": "alpha",
    "fractional": "beta",
    "rehabilitation": "gamma",
    "relapse": "kappa",
}


# A single short call would mostly measure the processor's caches refilling after the other's turn.
_SHORTEST_TURN = 0.02


def _seconds_a_call(function):
    began = time.thread_time()
    for calls in count(1):
        function()
        if (taken := time.thread_time() - began) >= _SHORTEST_TURN:
            return taken / calls


def side_by_side(*functions, rounds=15):
    """Median processor seconds of each function, taking turns so that drift hits all alike."""
    times = [[] for _ in functions]
    for _ in range(rounds + 1):
        for function, taken in zip(functions, times, strict=True):
            taken.append(_seconds_a_call(function))
    return [statistics.median(taken[1:]) for taken in times]


def report(work, figure, detail="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met if met is None else bool(met)]
    print(f"| {work} | {figure} | {detail} | {verdict} |", flush=True)
