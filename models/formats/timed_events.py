"""Antimony's and SBML's events, where they happen at a fixed time.

An event that sets a parameter becomes a piecewise definition. One that sets a compartment stays
an event, which the solvers honour.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from models.formats.mends import TextError, fault, on_line
from models.formats.quantities import Quantities
from models.formats.trees import apply, joined, number, reached, substituted
from models.language.expression import TIME, Expression, Operation, names, to_text
from models.model.events import Event

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class ParsedEvent:
    name: str
    line: int
    trigger: Expression
    options: dict[str, Expression]
    assignments: dict[str, Expression]

    @property
    def trees(self) -> list[Expression]:
        return [self.trigger, *self.options.values(), *self.assignments.values()]

    def refused(self, reason: str) -> TextError:
        return fault(
            self.line, f"the event {self.name} {reason}. Only events at fixed times are supported."
        )


@dataclass(frozen=True)
class _Firing:
    """The event happens at `time` if all its `conditions`, which are on parameters, hold."""

    event: ParsedEvent
    time: Expression
    conditions: tuple[Expression, ...]
    assignments: dict[str, Expression]
    strict: bool  # it follows that time, as with `time > 10`


@dataclass
class Timetable:
    schedules: dict[str, Expression] = field(default_factory=dict)  # each parameter, over time
    events: list[Event] = field(default_factory=list)
    frozen: list[Expression] = field(default_factory=list)  # times that were taken as numbers
    idle: list[str] = field(default_factory=list)  # events that never happen


def _clauses(trigger: Expression) -> Iterator[Expression]:
    if isinstance(trigger, Operation) and trigger.operator == "and":
        for operand in trigger.operands:
            yield from _clauses(operand)
    else:
        yield trigger


class _Planner:
    def __init__(self, events: list[ParsedEvent], quantities: Quantities) -> None:
        self.quantities = quantities
        self.varying = quantities.varying()
        used = reached((tree for event in events for tree in event.trees), quantities.rules)
        self.rules = quantities.written_out(used & self.varying)
        self.table = Timetable()

    def option(self, event: ParsedEvent, name: str, default: float) -> float:
        return self.quantities.at_start(event.options.get(name, default), event.line)

    def solved(self, event: ParsedEvent, clause: Expression) -> tuple[str, Expression]:
        """A comparison that holds the time once, turned until the time stands alone on its left."""
        unsolved = event.refused("has a trigger that is not a plain comparison of the time")
        if not isinstance(clause, Operation) or clause.operator not in _MIRRORED:
            raise unsolved
        sign = clause.operator
        side, bound = clause.operands
        if TIME in names(bound):
            sign, side, bound = _MIRRORED[sign], bound, side
        while side != TIME:
            if not isinstance(side, Operation) or side.operator not in ("+", "-", "*", "/"):
                raise unsolved
            operator = side.operator
            side, other = side.operands
            if TIME in names(other):
                if operator in ("-", "/"):
                    raise unsolved
                side, other = other, side
            if TIME in names(other):
                raise unsolved
            if operator in ("*", "/") and self.quantities.at_start(other, event.line) <= 0:
                raise unsolved
            bound = apply({"+": "-", "-": "+", "*": "/", "/": "*"}[operator], bound, other)
        if TIME in names(bound):
            raise unsolved
        return sign, bound

    def firing(self, event: ParsedEvent) -> _Firing | None:
        trigger = substituted(event.trigger, self.rules)
        delay = substituted(event.options.get("after", 0.0), self.rules)
        moving = [name for name in names(trigger) if name != TIME] + names(delay)
        if moving := [name for name in moving if name in self.varying]:
            raise event.refused(f"waits on {moving[0]}, which changes during the run")
        conditions = [clause for clause in _clauses(trigger) if TIME not in names(clause)]
        bounds = [self.solved(event, each) for each in _clauses(trigger) if TIME in names(each)]
        time = joined("max", (bound for sign, bound in bounds if sign[0] != "<"), 0.0)
        if self.quantities.at_start(trigger, event.line) and self.option(event, "t0", 1.0):
            return None  # a trigger fires when it turns true, and this one starts so
        if self.quantities.at_start(time, event.line) < 0:
            time = 0.0
            conditions.append(substituted(trigger, {TIME: 0.0}))
        conditions += [apply(sign, time, bound) for sign, bound in bounds if sign[0] == "<"]
        assignments = {
            name: substituted(tree, self.rules) for name, tree in event.assignments.items()
        }
        if delay != 0.0:
            read = {name for tree in assignments.values() for name in names(tree)}
            if read & self.varying and self.option(event, "fromTrigger", 1.0):
                raise event.refused("keeps changing values through a delay")
            if not self.option(event, "persistent", 1.0):
                raise event.refused("can be called off during its delay")
        if not all(
            names(each) or self.quantities.at_start(each, event.line) for each in conditions
        ):
            return None
        open_conditions = tuple(each for each in conditions if names(each))
        strict = delay == 0.0 and (">", time) in bounds
        return _Firing(event, apply("+", time, delay), open_conditions, assignments, strict)

    def moment(self, firing: _Firing) -> float:
        return self.quantities.at_start(firing.time, firing.event.line)

    def frozen(self, firings: list[_Firing]) -> list[_Firing]:
        """Where one event builds on another's value, a slider must not change their order."""
        writers = Counter(name for firing in firings for name in firing.assignments)
        if not any(
            name in self.quantities.switched and writers[name] > (name in firing.assignments)
            for firing in firings
            for tree in firing.assignments.values()
            for name in names(tree)
        ):
            return firings
        self.table.frozen = [tree for each in firings for tree in (each.time, *each.conditions)]
        return [
            replace(firing, time=number(self.moment(firing)), conditions=())
            for firing in firings
            if all(self.quantities.at_start(each, firing.event.line) for each in firing.conditions)
        ]

    def plan(self, firings: list[_Firing]) -> None:
        firings.sort(
            key=lambda each: (self.moment(each), -self.option(each.event, "priority", 0.0))
        )
        current: dict[str, Expression] = {}
        steps: dict[str, list[tuple[_Firing, Expression]]] = defaultdict(list)
        for _, together in groupby(firings, self.moment):
            before = dict(current)
            written: set[str] = set()
            for firing in together:
                read = {name for tree in firing.assignments.values() for name in names(tree)}
                if read & written and not self.option(firing.event, "fromTrigger", 1.0):
                    raise firing.event.refused("uses what another event sets at the same moment")
                written.update(firing.assignments)
                with on_line(firing.event.line):
                    values = {
                        name: substituted(tree, before | {TIME: firing.time})
                        for name, tree in firing.assignments.items()
                    }
                for name in values.keys() & self.quantities.switched:
                    current[name] = values.pop(name)
                    steps[name].append((firing, current[name]))
                if values:
                    self.table.events.append(_jump(firing, values, self.moment(firing)))
        for name in self.quantities.order:
            if name in steps:
                self.table.schedules[name] = _schedule(name, steps[name])


def _jump(firing: _Firing, values: dict[str, Expression], moment: float) -> Event:
    # After `time > 10`, a report at 10 still has the old state, so the jump comes a hair later.
    hair = 10.0 ** math.floor(math.log10(max(moment, 1)) - 10) if firing.strict else 0.0
    if firing.conditions:
        condition = joined("and", firing.conditions, 1.0)
        values = {name: apply("piecewise", tree, condition, name) for name, tree in values.items()}
    return Event(
        to_text(apply("+", firing.time, hair)),
        tuple((name, to_text(tree)) for name, tree in values.items()),
    )


def _schedule(name: str, steps: list[tuple[_Firing, Expression]]) -> Expression:
    """The value that the latest event gave, also if sliders put the events in another order."""
    cases: list[Expression] = []
    for place, (firing, value) in reversed(list(enumerate(steps))):
        holds = [apply(">=", TIME, firing.time), *firing.conditions]
        for earlier, _ in steps[:place]:
            if earlier.time != firing.time and (names(earlier.time) or names(firing.time)):
                overtaken = apply("<", firing.time, earlier.time)
                passed = (overtaken, apply(">=", TIME, earlier.time), *earlier.conditions)
                holds.append(apply("not", joined("and", passed, 1.0)))
        cases += [value, joined("and", holds, 1.0)]
    return Operation("piecewise", (*cases, name))


def settle_targets(events: list[ParsedEvent], quantities: Quantities) -> None:
    """Mark the parameters that events set. One that remembers the state becomes a compartment."""
    for event in events:
        if not quantities.has_clock:
            raise event.refused("needs the time, but this model gives that name to something else")
        if ruled := [name for name in event.assignments if name in quantities.rules]:
            raise fault(event.line, f"the event {event.name} sets {ruled[0]}, which := defines.")
    assignments = [pair for event in events for pair in event.assignments.items()]
    while True:
        stateful = quantities.following(quantities.compartments)
        remembering = [
            name
            for name, tree in assignments
            if name not in stateful and not stateful.isdisjoint(names(tree))
        ]
        if not remembering:
            break
        quantities.compartments += dict.fromkeys(remembering)
    quantities.switched = {name for name, _ in assignments}.difference(quantities.compartments)


def timetable(events: list[ParsedEvent], quantities: Quantities) -> Timetable:
    planner = _Planner(events, quantities)
    firings = []
    for event in events:
        with on_line(event.line):
            firing = planner.firing(event)
        if firing:
            firings.append(firing)
        else:
            planner.table.idle.append(event.name)
    planner.plan(planner.frozen(firings))
    return planner.table
