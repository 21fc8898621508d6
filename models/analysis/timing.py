"""The outcome of time-limited interventions against the date on which they begin."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from models.analysis.goals import Goal
from models.base import budget
from models.base.arrays import Array
from models.base.cache import cached
from models.errors import NotApplicableError
from models.scenario import Scenario
from models.scenario.changes import Change

_STARTS = 81
_REFINED = 3  # the lowest dips of the scan


@dataclass(frozen=True)
class Timing:
    """`baseline` is the outcome without the time-limited interventions; `present`, as set."""

    starts: Array
    outcomes: Array
    best_start: float
    best_outcome: float
    present_start: float
    present: float
    baseline: float


def limited_changes(scenario: Scenario) -> list[Change]:
    return [change for change in scenario.changes if change.until is not None]


def starting_at(scenario: Scenario, start: float) -> Scenario:
    """The time-limited interventions move together, and keep their lengths and their spacing."""
    first = min(change.time for change in limited_changes(scenario))

    def later(time: float) -> float:
        return float(f"{start + (time - first):.12g}")

    def moved(change: Change) -> Change:
        if change.until is None:
            return change
        full = None if change.full is None else later(change.full)
        return replace(change, time=later(change.time), until=later(change.until), full=full)

    changes = sorted(map(moved, scenario.changes), key=lambda change: change.time)
    return replace(scenario, changes=tuple(changes))


@cached
def timing(scenario: Scenario, goal_name: str) -> Timing:
    limited = limited_changes(scenario)
    if not limited:
        raise NotApplicableError(
            "No intervention has an end, so there is no start to choose. Add one such as "
            "10..30:beta:-50%.",
            "change",
        )
    without = replace(scenario, changes=tuple(c for c in scenario.changes if c not in limited))
    goal = Goal(goal_name, without, "budget.goal")

    def outcome(start: float) -> float:
        budget.check()
        return goal(starting_at(scenario, start))

    # The run's own grid adds starts where things move fast, as in a brief epidemic.
    starts = np.union1d(np.linspace(0, scenario.t_end, _STARTS), goal.grid[::4])
    outcomes = np.array([outcome(start) for start in budget.progress(starts.tolist())])
    padded = np.concatenate([[np.inf], outcomes, [np.inf]])
    dips = np.flatnonzero((outcomes <= padded[:-2]) & (outcomes <= padded[2:]))
    candidates = [float(starts[outcomes.argmin()])]
    for dip in dips[np.argsort(outcomes[dips])[:_REFINED]]:
        around = (starts[max(dip - 1, 0)], starts[min(dip + 1, len(starts) - 1)])
        tolerance = {"xatol": 1e-6 * scenario.t_end}
        found = minimize_scalar(outcome, bounds=around, method="bounded", options=tolerance)
        candidates.append(float(found.x))
    best = min((float(f"{start:.5g}") for start in candidates), key=outcome)
    return Timing(
        starts=starts,
        outcomes=outcomes,
        best_start=best,
        best_outcome=goal.exactly(starting_at(scenario, best)),
        present_start=min(change.time for change in limited),
        present=goal.exactly(scenario),
        baseline=goal.exactly(without),
    )
