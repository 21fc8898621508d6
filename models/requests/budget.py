"""How to spend a budget, and when to begin."""

from dataclasses import asdict, dataclass
from typing import Self

from models.analysis.allocation import (
    Allocation,
    Budget,
    Plan,
    PricedLever,
    Robustness,
    allocate,
    robustness,
)
from models.analysis.goals import GOALS
from models.analysis.sensitivity import Sampling
from models.analysis.timing import Timing, starting_at, timing
from models.base import limits
from models.base.fields import Choice, Integer, Number, Repeated
from models.base.numbers import check_range, parse_number, quoted
from models.base.query import Query
from models.base.result_table import ResultTable, rows_of
from models.errors import InputError, ModelError, blame
from models.requests.base import Analysis, Answer, Inputs, Json
from models.requests.common import SAMPLING
from models.requests.scenario import CHANGE
from models.requests.uncertainty import UNCERTAINTY, read_uncertainty
from models.scenario import Scenario

TOTAL = Number("budget.total", "Budget", "The money to spend", 0, limits.VALUE, size=11)
BEGIN = Number("budget.from", "From", "When the plan begins", 0, limits.HORIZON, default=0)
UNTIL = Number("budget.until", "Until", "When it ends", 0, limits.HORIZON, hint="for good")
GOAL = Choice("budget.goal", "To lower", "What is to be made least", GOALS, "person-time")
LEVER = Repeated(
    "budget.lever",
    "Lever",
    "`<parameter>:<largest percent change>:<its cost>`, as in `phi:-30:100`. The change is in "
    "proportion to the spending",
    6,
    "priced levers",
)
STEPS = Integer("budget.steps", "Steps", "How many other budgets to try; 0 for none", 0, 60, 20)

_DRAWS = 100


def parse_lever(entry: str, scenario: Scenario) -> PricedLever:
    with blame(LEVER.name, entry):
        parts = [part.strip() for part in entry.split(":")]
        if len(parts) != 3:
            raise InputError(
                f"Write {quoted(entry)} as parameter:largest percent change:its cost, as in "
                "phi:-30:100."
            )
        name = scenario.model.parameter(parts[0]).name
        percent = parse_number(parts[1].removesuffix("%"), LEVER.name)
        check_range(percent, -100, 1e6, "The largest change, in percent,", LEVER.name)
        cost = parse_number(parts[2], LEVER.name)
        if not percent or not 0 < cost <= limits.VALUE:
            raise InputError("A lever needs a change other than 0, and a cost above 0.")
    return PricedLever(name, percent, cost)


def read_levers(inputs: Inputs) -> tuple[PricedLever, ...]:
    levers: dict[str, PricedLever] = {}
    for entry in LEVER.read(inputs.query):
        lever = parse_lever(entry, inputs.scenario)
        if levers.setdefault(lever.parameter, lever) is not lever:
            raise InputError(f"{lever.parameter} has two prices. Keep one.", LEVER.name, entry)
    return tuple(levers.values())


def read_period(inputs: Inputs) -> tuple[float, float | None]:
    begin, until = BEGIN.read(inputs.query), UNTIL.optional(inputs.query)
    if begin >= inputs.scenario.t_end:
        horizon = inputs.scenario.clock.words(inputs.scenario.t_end)
        raise InputError(f"The plan must begin before the horizon, {horizon}.", BEGIN.name)
    if until is not None and until <= begin:
        raise InputError("The plan must end after it begins.", UNTIL.name)
    return begin, until


def with_changes_of(scenario: Scenario, inputs: Inputs) -> Query:
    """The link with another scenario's interventions, and without the budget that bought them."""
    names = (CHANGE.name, *(field.name for field in (TOTAL, BEGIN, UNTIL, GOAL, LEVER, STEPS)))
    kept = inputs.query.without(*names).pairs
    return Query([*kept, *((CHANGE.name, str(change)) for change in scenario.changes)])


@dataclass(frozen=True)
class BudgetResult:
    """`across_draws` is None where the plan spends nothing, or the draws could not be run."""

    allocation: Allocation
    planned: Scenario
    across_draws: Robustness | None
    warnings: list[str]


@dataclass(frozen=True)
class BudgetRequest(Analysis):
    """The best mix of priced levers for a budget, on top of the scenario's own interventions."""

    name = "budget"
    fields = (TOTAL, BEGIN, UNTIL, GOAL, LEVER, STEPS, *SAMPLING, *UNCERTAINTY)
    returns = (
        "`spend: {parameter: amount}`, `query`, `outcome`, `baseline`, "
        "`growth: [{total, spend, outcome}]`, `across_draws: {draws, helps, holds, low, high}`"
    )

    inputs: Inputs
    budget: Budget
    steps: int
    sampling: Sampling

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        query, scenario = inputs.query, inputs.scenario
        total, levers = TOTAL.read(query), read_levers(inputs)
        if not levers:
            raise query.missing(LEVER.name, LEVER.help)
        budget = Budget(total, levers, GOAL.read(query), *read_period(inputs))
        with blame(LEVER.name):  # even bought whole, the levers must give a valid scenario
            budget.applied_to(scenario, tuple(lever.cost for lever in levers))
        return cls(inputs, budget, STEPS.read(query), read_uncertainty(inputs, _DRAWS))

    def run(self) -> BudgetResult:
        scenario, budget = self.inputs.scenario, self.budget
        allocation = allocate(scenario, budget, self.steps)
        planned = budget.applied_to(scenario, allocation.best.spend)
        warnings = list(allocation.warnings)
        for lever in budget.levers:
            if (
                scenario.values_at(budget.begin)[scenario.model.parameter_index(lever.parameter)]
                == 0
            ):
                warnings.append(f"{lever.parameter} is 0, so no percent change can move it.")
        across_draws = None
        try:
            if planned != scenario:
                across_draws = robustness(scenario, planned, budget.goal, self.sampling)
        except ModelError as error:
            warnings.append(f"The plan could not be tried across the draws. {error.message}")
        return BudgetResult(allocation, planned, across_draws, warnings)

    def table(self, allocation: Allocation) -> ResultTable:
        columns = ["budget", *(f"spent on {lever.parameter}" for lever in self.budget.levers)]
        plans = allocation.growth or (allocation.best,)
        rows = [[plan.total, *plan.spend, plan.outcome] for plan in plans]
        return ResultTable([*columns, self.budget.goal], rows)

    def _described(self, plan: Plan) -> Json:
        names = (lever.parameter for lever in self.budget.levers)
        return asdict(plan) | {"spend": dict(zip(names, plan.spend, strict=True))}

    def answer(self) -> Answer:
        result = self.run()
        allocation = result.allocation
        json = self._described(allocation.best) | {
            "goal": self.budget.goal,
            "baseline": allocation.baseline,
            "query": str(with_changes_of(result.planned, self.inputs)),
            "growth": list(map(self._described, allocation.growth)),
            "across_draws": result.across_draws and asdict(result.across_draws),
        }
        return Answer(json, lambda: self.table(allocation), result.warnings)


@dataclass(frozen=True)
class TimingRequest(Analysis):
    """The outcome against the start of the interventions that have an end."""

    name = "timing"
    fields = (GOAL,)
    returns = "`starts`, `outcomes`, `best_start`, `best_outcome`, `present`, `baseline`, `query`"

    inputs: Inputs
    goal: str

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(inputs, GOAL.read(inputs.query))

    def table(self, result: Timing) -> ResultTable:
        return ResultTable(["start", self.goal], rows_of(result.starts, result.outcomes))

    def answer(self) -> Answer:
        result = timing(self.inputs.scenario, self.goal)
        best = starting_at(self.inputs.scenario, result.best_start)
        json = asdict(result) | {"query": str(with_changes_of(best, self.inputs))}
        return Answer(json, lambda: self.table(result))
