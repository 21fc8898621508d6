"""A scenario: one model with every value that a run needs, frozen and validated."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.base import limits
from models.base.arrays import Array, Values
from models.base.clock import Clock
from models.base.numbers import check_range, exact
from models.base.query import Pairs, Query, encode
from models.errors import InputError, blame
from models.language.expression import TIME, Expression
from models.model import Model
from models.scenario.changes import Change, parse_change

SOLVERS = ("auto", "abm5")
_ORDERS = (limits.LOWEST_ORDER, 1.0)
_HORIZONS = (limits.SHORTEST_HORIZON, limits.HORIZON)
_RAMP_CHECKS = (0.25, 0.5, 0.75, 1 - 1e-9)


class Segment(NamedTuple):
    """A stretch of time over which the parameters stay the same, or are phased in from `values`."""

    begin: float
    end: float
    values: Values


def quantity_bounds(model: Model, name: str, field: str | None = None) -> tuple[float, float]:
    """What is allowed for a parameter, `init.<compartment>`, `order` or `t_end`."""
    if name == "order":
        return _ORDERS
    if name == "t_end":
        return _HORIZONS
    if name.startswith("init."):
        model.index(name.removeprefix("init."), field)
        return 0.0, limits.VALUE
    return model.parameter(name, field).bounds


def quantity_fields(model: Model) -> list[str]:
    return [*model.fields, "t_end", "order"]


@dataclass(frozen=True)
class Scenario:
    """`solver` and `h` are None where the model's default applies."""

    model: Model
    values: Values
    start: Values
    t_end: float
    order: float
    solver: str | None = None
    h: float | None = None
    changes: tuple[Change, ...] = ()

    def __post_init__(self) -> None:
        model = self.model
        # A move of a slider makes a dozen scenarios, so a message is only worded where it is due.
        for item, value, low, high in zip(
            model.parameters, self.values, *model.bounds, strict=True
        ):
            if not low <= value <= high:
                check_range(value, low, high, item.name, item.field)
        for name, value in zip(model.compartment_names, self.start, strict=True):
            if not 0 <= value <= limits.VALUE:
                check_range(value, 0, limits.VALUE, f"The start of {name}", f"init.{name}")
        check_range(self.t_end, *_HORIZONS, "The horizon", "t_end")
        check_range(self.order, *_ORDERS, "The order", "order")
        if self.solver == "abm5" and self.order < 1:
            raise InputError(
                "Adams-Bashforth-Moulton solves order 1 only. Set the order to 1, or use the "
                "automatic solver.",
                "solver",
            )
        if self.changes:
            limits.require(len(self.changes), limits.CHANGES, "interventions", "change")
            self._check_changes()

    @property
    def checked_times(self) -> list[float]:
        """When the parameters under the interventions are checked against their bounds."""
        times = self.change_times
        if self.is_phased:
            # Ramps that overlap multiply, so the extreme can lie anywhere between two edges.
            times += [a + share * (b - a) for a, b in pairwise(times) for share in _RAMP_CHECKS]
        return times

    def _check_changes(self) -> None:
        for change in self.changes:
            self.model.parameter_index(change.parameter, "change")
        times = self.checked_times
        in_force = {time: self.values_at(time) for time in times}
        for change in self.changes:
            index = self.model.parameter_index(change.parameter)
            bounds = self.model.parameters[index].bounds
            with blame("change", str(change), f"After “{change.sentence(self.model)}”, "):
                for time in filter(change.holds_at, times):
                    check_range(in_force[time][index], *bounds, change.parameter, "change")

    @classmethod
    def default(cls, model: Model) -> "Scenario":
        return cls(model, model.values, model.start, float(model.t_end), model.order)

    @classmethod
    def from_query(cls, model: Model, query: Query) -> "Scenario":
        def read(name: str, default: float) -> float:
            if name not in query:
                return float(default)
            return query.number(name, float(default), *quantity_bounds(model, name))

        limits.require(len(query.all("change")), limits.CHANGES, "interventions", "change")
        changes = [parse_change(text, model) for text in query.all("change")]
        quantities = list(map(read, model.fields, model.values + model.start))
        return cls(
            model=model,
            values=tuple(quantities[: len(model.parameters)]),
            start=tuple(quantities[len(model.parameters) :]),
            t_end=read("t_end", model.t_end),
            order=read("order", model.order),
            solver=query.choice("solver", SOLVERS, "") or None,
            h=query.optional_number("h", 1e-9, limits.HORIZON),
            changes=tuple(sorted(changes, key=lambda change: change.time)),
        )

    def pairs(self) -> Pairs:
        """The link fields in which this scenario differs from its model's defaults."""
        model, default = self.model, Scenario.default(self.model)
        pairs = [("variant", model.variant)] if model.variant else []
        if model.text:
            pairs += [("model", model.text), ("affected", ",".join(model.affected))]
            pairs += (
                [("model.focus", ",".join(model.focus))] if model.focus != model.affected else []
            )
        if model.redated:
            dating = (("time.start", model.time_start), ("time.unit", model.time_unit))
            pairs += [(name, value) for name, value in dating if value]
        pairs += [
            (name, exact(self.get(name)))
            for name in quantity_fields(model)
            if self.get(name) != default.get(name)
        ]
        pairs += [("solver", self.solver)] if self.solver else []
        pairs += [("h", exact(self.h))] if self.h else []
        return pairs + [("change", str(change)) for change in self.changes]

    def link(self) -> str:
        return encode(self.pairs())

    @property
    def retained_bytes(self) -> int:
        """For the cache, which would otherwise measure every value."""
        return 600 + 40 * (len(self.values) + len(self.start)) + self.model.retained_bytes

    @property
    def in_shares(self) -> bool:
        """A model written in shares can still be started from head counts, as `education` is."""
        return self.model.shares and sum(self.start) < 10

    @property
    def clock(self) -> Clock:
        return self.model.clock

    @property
    def method(self) -> str:
        """The solver that runs: "caputo", "abm5" or "lsoda"."""
        if self.order < 1:
            return "caputo"
        return "abm5" if (self.solver or self.model.solver) == "abm5" else "lsoda"

    def get(self, name: str) -> float:
        """The value of a parameter, `init.<compartment>`, `order` or `t_end`."""
        if name in ("order", "t_end"):
            return float(getattr(self, name))
        if name.startswith("init."):
            return self.start[self.model.index(name.removeprefix("init."))]
        return self.values[self.model.parameter_index(name)]

    def set(self, quantities: Mapping[str, float]) -> "Scenario":
        """A copy with these quantities changed; they are named as for `get`."""
        values, start = list(self.values), list(self.start)
        for name, value in quantities.items():
            if name.startswith("init."):
                start[self.model.index(name.removeprefix("init."))] = float(value)
            elif name not in ("order", "t_end"):
                values[self.model.parameter_index(name)] = float(value)
        order = float(quantities.get("order", self.order))
        t_end = float(quantities.get("t_end", self.t_end))
        solver = self.solver if order == 1 else None
        return Scenario(
            self.model, tuple(values), tuple(start), t_end, order, solver, self.h, self.changes
        )

    def starting_from(self, starts: Mapping[str, float], keep_total: bool = False) -> "Scenario":
        """Move some starting values. Shares keep their sum: another compartment makes room."""
        quantities = {f"init.{name}": value for name, value in starts.items()}
        others = [name for name in self.model.compartment_names if name not in starts]
        if others and (keep_total or self.in_shares):
            added = sum(value - self.get(name) for name, value in quantities.items())
            room = self.get(f"init.{others[0]}") - added
            quantities[f"init.{others[0]}"] = max(0.0, round(room, 14))
        return self.set(quantities)

    @property
    def change_times(self) -> list[float]:
        return sorted({time for change in self.changes for time in change.times})

    @property
    def is_phased(self) -> bool:
        return any(change.full is not None for change in self.changes)

    def values_at(self, time: float) -> Values:
        """The parameters in force. Changes apply in order of time, so percentages compound."""
        values = list(self.values)
        for change in self.changes:
            if change.holds_at(time):
                index = self.model.parameter_index(change.parameter)
                values[index] = change.applied_to(values[index], time)
        return tuple(values)

    def courses(self, sets: Array, time: float) -> Array:
        """What the interventions make of other parameter sets, from `time` to their next edge.

        The result holds polynomials in the time since `time`, by set, power and parameter.
        """
        holding = [change for change in self.changes if change.holds_at(time)]
        ramped = [change.parameter for change in holding if change.phasing_at(time)[1]]
        degree = max(map(ramped.count, ramped), default=0)
        courses = np.zeros((len(sets), degree + 1, sets.shape[1]))
        courses[:, 0] = sets
        for change in holding:
            index = self.model.parameter_index(change.parameter)
            courses[:, :, index] = change.applied_to_course(courses[:, :, index], time)
        return courses

    def parameter_expression(self, name: str, clock: str = TIME) -> Expression:
        """A parameter under the interventions, in numbers and the name `clock` alone."""
        value: Expression = self.values[self.model.parameter_index(name)]
        for change in self.changes:
            if change.parameter == name:
                value = change.applied_to_expression(value, clock)
        return value

    @property
    def final_values(self) -> Values:
        return self.values_at(float("inf"))

    def segments(self, end: float | None = None) -> list[Segment]:
        end = self.t_end if end is None else end
        if not self.changes:
            return [Segment(0.0, end, self.values)]
        edges = [0.0, *(time for time in self.change_times if 0 < time < end), end]
        return [Segment(begin, until, self.values_at(begin)) for begin, until in pairwise(edges)]

    def frozen_at(self, time: float) -> "Scenario":
        """This scenario with the parameters of one moment held for all time."""
        return replace(self, values=self.values_at(time), changes=()) if self.changes else self


def read_people(scenario: Scenario, query: Query) -> float:
    """How many people a share of 1 stands for; 1 where the scenario already counts people."""
    people = query.number("show.people", scenario.model.people, 1, limits.POPULATION)
    return people if scenario.in_shares else 1.0
