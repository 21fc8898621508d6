"""The best mix of levers that a budget can buy.

Near a tipping point the outcome is not convex in the spending: half of what ends addiction may do
almost nothing. So every corner of what is affordable is tried, with a spread of mixes between
them, and only the best few are then improved by a local method.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize

from models.analysis.goals import Goal
from models.analysis.sensitivity import Sampling, sampled_scenarios
from models.base import budget as time_budget
from models.base.arrays import Array, Values
from models.base.cache import cached
from models.errors import SolveError
from models.scenario import Scenario
from models.scenario.changes import Change

_MIXES_PER_LEVER = 32
_POLISHED = 3
_APART = 0.15  # of a lever's affordable range, between two mixes that are both worth polishing
_NO_BETTER = 1e-7  # of the baseline: what the solver cannot tell apart is not worth money
_REACH = 3  # the outcome is followed up to this many times the budget


@dataclass(frozen=True)
class PricedLever:
    """`cost` buys a change of `percent`, and any part of it buys that part of the change."""

    parameter: str
    percent: float
    cost: float


@dataclass(frozen=True)
class Budget:
    total: float
    levers: tuple[PricedLever, ...]
    goal: str
    begin: float = 0.0
    until: float | None = None

    def changes(self, spend: Values) -> list[Change]:
        shares = (amount / lever.cost for lever, amount in zip(self.levers, spend, strict=True))
        return [
            Change(
                self.begin, lever.parameter, float(f"{lever.percent * share:.8g}"), True, self.until
            )
            for lever, share in zip(self.levers, shares, strict=True)
            if share > 0
        ]

    def applied_to(self, scenario: Scenario, spend: Values) -> Scenario:
        changes = sorted([*scenario.changes, *self.changes(spend)], key=lambda change: change.time)
        return replace(scenario, changes=tuple(changes))


@dataclass(frozen=True)
class Plan:
    total: float
    spend: Values
    outcome: float


@dataclass(frozen=True)
class Allocation:
    """`growth` has the best plan for each of a rising series of budgets."""

    baseline: float
    best: Plan
    growth: tuple[Plan, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Robustness:
    """Of the draws, the shares in which the plan helps, and gives half its benefit or more."""

    draws: int
    helps: float
    holds: float
    low: float
    high: float


class _Search:
    """Every mix that was tried is kept, since it serves any budget that can afford it."""

    def __init__(self, scenario: Scenario, budget: Budget) -> None:
        self.scenario = scenario
        self.budget = budget
        self.goal = Goal(budget.goal, scenario, "budget.goal")
        self.costs = np.array([lever.cost for lever in budget.levers])
        self.baseline = self.goal(scenario)
        self.tried: dict[Values, float] = {(0.0,) * len(self.costs): self.baseline}

    def outcome(self, spend: Array) -> float:
        key = tuple(spend.tolist())
        if key not in self.tried:
            time_budget.check()
            try:
                self.tried[key] = self.goal(self.budget.applied_to(self.scenario, key))
            except SolveError:
                self.tried[key] = math.inf
        return self.tried[key]

    def affordable(self, spend: Array, total: float) -> Array:
        spend = spend.clip(0, self.costs)
        return spend * (total / spend.sum()) if spend.sum() > total else spend

    def corners(self, total: float) -> Iterator[Array]:
        """Some levers bought whole, and perhaps one more with what is left."""
        for chosen in product((0.0, 1.0), repeat=len(self.costs)):
            whole = self.costs * chosen
            if (left := total - whole.sum()) >= 0:
                yield whole
                for lever in np.flatnonzero((whole == 0) & (self.costs > left)):
                    yield whole + left * (np.arange(len(whole)) == lever)

    def explore(self, total: float, mixes: int, polished: int) -> None:
        reach = np.minimum(self.costs, total)
        from scipy.stats import qmc  # slow to import

        spread = qmc.Halton(len(reach), scramble=False).random(mixes) * reach
        # Most best plans spend everything, so each mix is tried stretched to the budget too.
        stretched = spread * total / spread.sum(axis=1, keepdims=True).clip(1e-300)
        best = np.array(self.best_within(total))
        grown = best * total / max(best.sum(), 1e-300)
        pool = [*self.corners(total), *spread[::4], *stretched, best, grown]
        starts: list[Array] = []
        for mix in sorted((self.affordable(mix, total) for mix in pool), key=self.outcome):
            if len(starts) < polished and all(
                (abs(mix - s) > _APART * reach).any() for s in starts
            ):
                starts.append(mix)
        for start in starts:
            self.polish(start, total, reach)

    def polish(self, start: Array, total: float, reach: Array) -> None:
        gain = abs(self.baseline - self.outcome(start))
        scale = max(gain, 1e-4 * abs(self.baseline), 1e-300)

        def objective(shares: Array) -> float:
            return min((self.outcome(shares.clip(0, 1) * reach) - self.baseline) / scale, 1e6)

        if math.isfinite(gain):
            found = minimize(
                objective,
                start / reach,
                method="SLSQP",
                bounds=[(0, 1)] * len(reach),
                constraints={"type": "ineq", "fun": lambda shares: 1 - shares @ reach / total},
                options={"eps": 1e-4, "ftol": 1e-6, "maxiter": 25},
            )
            self.outcome(self.affordable(found.x * reach, total))

    def best_within(self, total: float) -> Values:
        within = (spend for spend in self.tried if sum(spend) <= total * (1 + 1e-12))
        return min(within, key=self.tried.__getitem__)

    def plan(self, total: float) -> Plan:
        """The best mix, in round numbers and without the spending that achieves nothing."""
        spend = np.array(self.best_within(total))
        allowed = self.outcome(spend) + _NO_BETTER * abs(self.baseline)
        for lever in np.argsort(spend):
            without = spend * (np.arange(len(spend)) != lever)
            if self.outcome(without) <= allowed:
                spend = without
        rounded = np.array([float(f"{amount:.6g}") for amount in spend]).clip(0, self.costs)
        rounded[rounded.argmax()] -= max(rounded.sum() - total, 0)
        return Plan(total, tuple(rounded.tolist()), self.outcome(rounded))


@cached
def allocate(scenario: Scenario, budget: Budget, steps: int) -> Allocation:
    """With `steps`, also for that many budgets from nothing to beyond the given one."""
    time_budget.expect_long()
    search = _Search(scenario, budget)
    everything = float(search.costs.sum())
    top = min(everything, _REACH * budget.total) or everything
    totals = sorted({*np.linspace(0, top, steps + 1).tolist(), budget.total}) if steps else []
    mixes = _MIXES_PER_LEVER * len(budget.levers)
    for total in time_budget.progress([*totals, budget.total]):
        if total == budget.total > 0:
            search.explore(total, mixes, _POLISHED)
        elif total > 0:
            search.explore(total, mixes // 8, 1)
    best = search.plan(budget.total)
    planned = budget.applied_to(scenario, best.spend)
    failed = sum(map(math.isinf, search.tried.values()))
    skipped = (
        f"{failed:,} of {len(search.tried):,} mixes could not be solved, and were passed over."
    )
    return Allocation(
        baseline=search.goal.exactly(scenario),
        best=replace(best, outcome=search.goal.exactly(planned)),
        growth=tuple(map(search.plan, totals)),
        warnings=(*([skipped] if failed else []), *_more_deaths(scenario, planned)),
    )


def _more_deaths(scenario: Scenario, planned: Scenario) -> list[str]:
    if not scenario.model.death_flows:
        return []
    deaths = Goal("deaths", scenario)
    if deaths(planned) <= deaths(scenario) * (1 + 1e-6):
        return []
    return ["This plan leads to more addiction deaths than no plan. Judge it by deaths as well."]


def steepest_stretch(growth: tuple[Plan, ...]) -> tuple[Plan, Plan] | None:
    """Where money does over twice what it did on average until then, as at a tipping point."""
    if len(growth) < 3:
        return None
    totals, outcomes = np.array([(plan.total, plan.outcome) for plan in growth]).T
    gains = -np.diff(outcomes)
    slopes = gains / np.diff(totals)
    place = int(np.argmax(np.where(gains > 0.02 * gains.sum(), slopes, -np.inf)))
    if place == 0 or slopes[place] <= 2 * (outcomes[0] - outcomes[place]) / totals[place]:
        return None
    return growth[place], growth[place + 1]


@cached
def robustness(
    scenario: Scenario, planned: Scenario, goal_name: str, sampling: Sampling
) -> Robustness:
    """The same plan in each draw, against no plan in that draw."""
    goal = Goal(goal_name, scenario)
    pairs = zip(*(sampled_scenarios(each, sampling) for each in (scenario, planned)), strict=True)
    runs = np.array([(goal(old), goal(new)) for old, new in time_budget.progress(list(pairs))])
    averted = runs[:, 0] - runs[:, 1]
    tail = (100 - sampling.level) / 2
    low, high = np.percentile(averted, [tail, 100 - tail])
    return Robustness(
        draws=len(averted),
        helps=float((averted > _NO_BETTER * runs[:, 0]).mean()),
        holds=float((averted >= (goal(scenario) - goal(planned)) / 2).mean()),
        low=float(low),
        high=float(high),
    )
