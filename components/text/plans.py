"""A budget's plan and its timing, in words."""

from dataclasses import dataclass

from components.text.labels import Units
from models.analysis.allocation import Allocation, Budget, Robustness, steepest_stretch
from models.analysis.goals import GOALS
from models.analysis.timing import Timing
from models.base.numbers import percent, rounded
from models.scenario import Scenario

_NOTICEABLE = 1e-4  # of the baseline


@dataclass(frozen=True)
class GoalWords:
    scenario: Scenario
    units: Units
    goal: str

    @property
    def name(self) -> str:
        return GOALS[self.goal].lower()

    @property
    def unit(self) -> str:
        if self.goal != "person-time":
            return self.units.name
        time = self.scenario.clock.unit
        if self.units.shares:
            return f"{time or 'time units'} for each person"
        return f"person-{time}" if time else "person-time units"

    def amount(self, value: float, digits: int = 3) -> str:
        if self.goal == "person-time":
            significant = float(f"{value * self.units.factor:.{digits}g}")
            return f"{rounded(significant, digits)} {self.unit}"
        whole = f" of the {self.units.whole}" if self.units.shares else ""
        return self.units.amount(value, digits) + whole

    def of_plan(self, budget: Budget, allocation: Allocation) -> str:
        best, baseline = allocation.best, allocation.baseline
        if not any(best.spend):
            return f"No mix of these levers within the budget lowers {self.name}."
        digits = 3 if best.outcome < 0.97 * baseline else 5
        left = budget.total - sum(best.spend)
        unspent = (
            f" The other {rounded(left)} would not help." if left > 1e-4 * budget.total else ""
        )
        words = self.scenario.clock.words
        ending = "" if budget.until is None else f" until {words(budget.until)}"
        return (
            f"Spending {rounded(sum(best.spend))} from {words(budget.begin)}{ending} "
            f"lowers {self.name} by {percent(1 - best.outcome / baseline)}: to "
            f"{self.amount(best.outcome, digits)} over the whole period, from "
            f"{self.amount(baseline, digits)}." + unspent
        )

    def of_growth(self, allocation: Allocation) -> str:
        growth, best = allocation.growth, allocation.best
        larger = [plan for plan in growth if plan.total > best.total * 1.02]
        gain = best.outcome - larger[0].outcome if larger else 0.0
        said = "More money would buy nothing more from these levers."
        if gain > _NOTICEABLE * allocation.baseline:
            further = rounded(larger[0].total - best.total, 3)
            said = f"A further {further} would avert {self.amount(gain)} more."
        elif larger and best.outcome - larger[-1].outcome > _NOTICEABLE * allocation.baseline:
            said = "A little more money would change almost nothing."
        elif larger:
            said = f"Up to {rounded(larger[-1].total)}, more money would change almost nothing."
        if stretch := steepest_stretch(growth):
            before, after = stretch
            said += (
                f" Money does most between {rounded(before.total, 3)} and "
                f"{rounded(after.total, 3)}: that step alone averts "
                f"{self.amount(before.outcome - after.outcome)}."
            )
        return said

    def of_draws(self, found: Robustness) -> str:
        low = self.amount(found.low) if found.low >= 0 else f"{self.amount(-found.low)} added"
        return (
            f"Across {found.draws:,} draws, the plan helps in {percent(found.helps)} and gives at "
            f"least half of this benefit in {percent(found.holds)}. What it averts ranges from "
            f"{low} to {self.amount(max(found.high, 0))}."
        )

    def of_timing(self, found: Timing) -> str:
        words = self.scenario.clock.words
        if found.baseline - found.best_outcome <= _NOTICEABLE * found.baseline:
            return f"Whenever it begins, it hardly lowers {self.name} by the horizon."
        said = (
            f"The best start is {words(found.best_start)}: {self.name} then come"
            f"{'s' * (self.goal == 'person-time')} to {self.amount(found.best_outcome)}, against "
            f"{self.amount(found.baseline)} without it"
        )
        if found.present - found.best_outcome > _NOTICEABLE * found.baseline:
            said += f" and {self.amount(found.present)} from {words(found.present_start)}"
        caution = " Only what happens before the horizon counts, which can favour a late start."
        return f"{said}.{caution if found.best_start else ''}"
