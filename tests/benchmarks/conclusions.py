"""Headlines, equilibria and levers of random models, beside long independent SciPy runs."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tests.benchmarks.workload import report
from tests.structures import STRUCTURES
from tests.witness import examine

SCENARIOS = 5_010
LEVERS_IN = 12  # each lever takes several more independent runs


def _examine_structure(name):
    from app import server

    client, seeds = server.test_client(), range(1_000, 1_000 + SCENARIOS // len(STRUCTURES))
    return [examine(client, name, seed, seed % LEVERS_IN == 0) for seed in seeds]


def conclusions():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        results = [each for batch in pool.map(_examine_structure, STRUCTURES) for each in batch]
    kinds = Counter(result.kind for result in results)
    faults = [fault for result in results for fault in result.faults]
    unwitnessed = sum(not result.witnessed for result in results)
    report(
        f"Conclusions on {len(results):,} random scenarios",
        f"{len(faults)} wrong or failed",
        f"{dict(kinds)}; SciPy could not tell {unwitnessed}. {'; '.join(faults[:10])}",
        not faults,
    )
    share = kinds["unknown"] / len(results)
    report("Conclusions that are unknown", f"{share:.2%}", met=share < 0.01)
