"""The scenario at several values of one quantity."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.analysis.sweep import Sweep, default_values, opening_quantities, sweep
from models.analysis.trajectory import plotting_grid
from models.base import limits
from models.base.arrays import Values
from models.base.fields import Choice, Integer, Numbers
from models.base.numbers import exact
from models.base.result_table import Cell, ResultTable, rows_of
from models.requests.base import Analysis, Answer, Inputs, by_compartment
from models.requests.common import FROM, TO, VARY, orders_field, read_orders
from models.requests.trajectory import TIMES, TrajectoryRequest
from models.scenario import Scenario, quantity_bounds
from models.solvers.problem import Problem

VALUES = Numbers(
    "values", "Values", "The values, instead of `from` and `to`", limits.SWEEP_VALUES, size=20
)
COUNT = Integer(
    "sweep.count", "Count", "How many values from `from` to `to`", 2, limits.SWEEP_VALUES, 5, size=3
)
ORDERS = orders_field("sweep.orders")
SHOW = Choice("sweep.show", "Show", "A compartment to draw, or `all`")

RANGE = (FROM, TO, COUNT)


def _read_values(inputs: Inputs, name: str) -> Values:
    query = inputs.query
    bounds = quantity_bounds(inputs.model, name, VARY.name)
    values = default_values(inputs.scenario, name)
    if VALUES.given(query):
        values = VALUES.read(query)
    elif any(field.given(query) for field in RANGE):
        first = FROM.read(query, min(values), bounds)
        last = TO.read(query, max(values), bounds)
        even = np.linspace(first, last, COUNT.read(query))
        values = tuple(float(f"{value:.12g}") for value in even)
    return VALUES.within(values, bounds, name)


@dataclass(frozen=True)
class SweepRequest(Analysis):
    """One run for each value of a parameter, a start or the order."""

    name = "sweep"
    fields = (VARY, VALUES, *RANGE, ORDERS, TIMES)
    returns = "`vary`, `runs: [{value, order, t, series, warnings}]`"

    scenario: Scenario
    vary: str
    values: Values
    orders: Values
    times: Values | None = None

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        timed = TrajectoryRequest.read(inputs)
        name = VARY.read(inputs.query, opening_quantities(inputs.model)[0])
        if name != "order" and not name.startswith("init."):
            name = inputs.model.parameter(name, VARY.name).field
        values = _read_values(inputs, name)
        return cls(timed.scenario, name, values, cls._orders(inputs, name), timed.times)

    @classmethod
    def read_for_page(cls, inputs: Inputs) -> list[Self]:
        """Until the user chooses, every sweep that the paper itself makes."""
        scenario = inputs.scenario
        if any(field.given(inputs.query) for field in (VARY, VALUES, *RANGE)):
            chosen = cls.read(inputs)
            return [cls(scenario, chosen.vary, chosen.values, chosen.orders)]
        return [
            cls(scenario, name, default_values(scenario, name), cls._orders(inputs, name))
            for name in opening_quantities(inputs.model)
        ]

    @staticmethod
    def _orders(inputs: Inputs, vary: str) -> Values:
        return (inputs.scenario.order,) if vary == "order" else read_orders(inputs, ORDERS)

    def _require_size(self, times: int) -> None:
        """`times` is the number of reported times over all runs."""
        limits.require(
            times * len(self.scenario.start),
            limits.SWEEP_POINTS,
            "reported numbers (runs × times × compartments)",
            TIMES.name if self.times else VALUES.name,
            "Ask for fewer times." if self.times else "Use fewer values or interventions.",
        )

    def run(self) -> list[tuple[Scenario, Sweep]]:
        """One sweep for each order, with the scenario at that order."""
        least = len(self.times or plotting_grid(Problem.of(self.scenario)))
        self._require_size(least * len(self.values) * len(self.orders))
        sweeps, reported = [], 0
        for order in self.orders:
            scenario = self.scenario.set({"order": order})
            result = sweep(scenario, self.vary, self.values, self.times)
            reported += sum(len(run.t) for run in result.runs)  # a run may refine its grid
            self._require_size(reported)
            sweeps.append((scenario, result))
        return sweeps

    def answer(self) -> Answer:
        model = self.scenario.model
        sweeps = self.run()
        runs = [
            (value, value if self.vary == "order" else scenario.order, run)
            for scenario, result in sweeps
            for value, run in zip(result.values, result.runs, strict=True)
        ]
        listed = [
            {
                "value": value,
                "order": order,
                "t": run.t,
                "series": by_compartment(model, run.states),
                "warnings": run.warnings,
            }
            for value, order, run in runs
        ]

        def table() -> ResultTable:
            by_order = self.orders != (self.scenario.order,)
            rows: list[list[Cell]] = []
            for value, order, run in runs:
                rows += rows_of(run.t, run.states, lead=[order, value] if by_order else [value])
            columns = [self.vary, "t", *model.compartment_names]
            return ResultTable(["order", *columns] if by_order else columns, rows)

        warnings = [text for _, result in sweeps for text in run_warnings(result)]
        return Answer({"vary": self.vary, "runs": listed}, table, warnings, self.scenario)


def run_warnings(result: Sweep) -> list[str]:
    """What every run warns of, then the others with their values. A long list is cut short."""
    runs = result.runs
    shared = [text for text in runs[0].warnings if all(text in run.warnings for run in runs)]
    own = [
        f"At {result.vary} = {exact(value)}: {text}"
        for value, run in zip(result.values, runs, strict=True)
        for text in run.warnings
        if text not in shared
    ]
    if len(own) > 6:
        own[5:] = [f"Other runs give {len(own) - 5} more warnings."]
    return shared + own
