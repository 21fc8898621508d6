"""The paper's named thresholds, which stand beside the answer on its page."""

from functools import lru_cache

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.analysis.regimes import regime_of
from models.base.numbers import beside_threshold
from models.paper import Remarks
from models.scenario import Scenario

REGIONS = {
    "drug-free": "region 1",
    "either": "region 2",
    "two-levels": "region 3",
    "endemic": "region 4",
}


def relapse_number(scenario: Scenario) -> float:
    return scenario.get("phi") / (scenario.get("mu") + scenario.get("gamma"))


def fold_numbers(scenario: Scenario) -> tuple[float | None, float | None]:
    """Rc and R0*: the local minimum and maximum of R0 along the endemic branch.

    The paper's cubic (6) is linear in R0, so they are the turning points of a ratio of
    polynomials in A. That takes a hundredth of the time of a continuation, which a test compares.
    """
    mu, gamma, nu = map(scenario.get, ("mu", "gamma", "nu"))
    return _turning_points(mu / (mu + gamma), relapse_number(scenario), nu)


@lru_cache(maxsize=16)
def _turning_points(exits: float, relapse: float, nu: float) -> tuple[float | None, float | None]:
    recovery = 1 - exits
    pool = np.array([relapse, exits])  # R = recovery·A / pool
    top = exits * np.convolve([relapse, exits + recovery], [relapse + nu * recovery, exits])
    bottom = np.convolve(pool, np.convolve(pool, [-1, 1]) - [0, recovery, 0])
    # The turning points are the roots of top' bottom - top bottom'.
    slope = np.convolve(top[:-1] * [2, 1], bottom) - np.convolve(top, bottom[:-1] * [3, 2, 1])
    lowest = highest = None
    for root in np.roots(slope):
        if root.imag == 0 and 0 < root.real < 1 and np.polyval(bottom, root.real) > 0:
            r0 = float(np.polyval(top, root.real) / np.polyval(bottom, root.real))
            if np.polyval(np.polyder(slope), root.real) > 0:
                lowest = r0
            else:
                highest = r0
    return lowest, highest


def remarks(scenario: Scenario) -> Remarks:
    scenario = scenario.frozen_at(0)
    if scenario.get("mu") == 0:
        return Remarks()
    found, (lowest, highest) = equilibria(Conditions.of(scenario)), fold_numbers(scenario)
    region = REGIONS.get(regime_of(found), "none").removeprefix("region ")
    if region == "4" and lowest is not None and found.r0 is not None and found.r0 < lowest:
        region = "none (one low level)"
    figures = {"R_φ": relapse_number(scenario), "Rc": lowest, "R0*": highest}
    shown = [
        (name, "none" if value is None else beside_threshold(value))
        for name, value in figures.items()
    ]
    return Remarks(figures=(*shown, ("Region", region)))
