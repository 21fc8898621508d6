"""Expressions as a shared list of steps: differentiated exactly, then compiled.

SymPy could do this, but importing it would add a third to the start-up time and its work on a
typed model has no bound. Here the work is linear in the model's size.
"""

import math
import threading
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from typing import Any

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array
from models.errors import InputError
from models.language import python_code
from models.language.expression import TIME, Expression, Operation
from models.language.listing import LEAVES, Listing, Step
from models.language.machine_code import MachineCode, evaluate_rows, machine_code

ZERO, ONE = 0, 1
# Steps whose value moves only in jumps.
STEPWISE = ("<", "<=", "==", "floor")
# A longer program is compiled only for a solver: a few calls would not repay the wait.
_MOST_COMPILED_UNASKED = 5_000

ScalarFunction = Callable[..., tuple[float, ...]]


class Tape:
    """Steps refer to earlier steps by position; equal steps are stored once."""

    def __init__(self, states: Sequence[str], parameters: Sequence[str]) -> None:
        self.steps: list[Step] = []
        self._positions: dict[Step, int] = {}
        self._derivatives: dict[int, list[int]] = {}
        self.lock = threading.RLock()
        self.number(0.0)
        self.number(1.0)
        self.states = [self._step("x", index) for index in range(len(states))]
        self.parameters = [self._step("p", index) for index in range(len(parameters))]
        self.time = self._step("t", 0)
        self.named = {TIME: self.time}
        self.named.update(zip([*states, *parameters], self.states + self.parameters, strict=True))

    def _step(self, *step: Any) -> int:
        if step not in self._positions:
            if len(self.steps) >= limits.DERIVED_TERMS:
                raise InputError(
                    "The model is too intricate: its derivatives need more than the limit of "
                    f"{limits.DERIVED_TERMS:,} terms. Simplify the longest rates.",
                    "model",
                )
            if not len(self.steps) & 1023:
                budget.check()
            self._positions[step] = len(self.steps)
            self.steps.append(step)
        return self._positions[step]

    def number(self, value: float) -> int:
        return self._step("number", float(value))

    def apply(self, operator: str, a: int, b: int | None = None) -> int:
        if b is None:
            return ZERO if (operator, a) == ("neg", ZERO) else self._step(operator, a)
        if (operator in "+-" and b == ZERO) or (operator in "*/^" and b == ONE):
            return a
        if (operator, a) in (("+", ZERO), ("*", ONE)):
            return b
        if (operator == "*" and ZERO in (a, b)) or (operator, a) == ("/", ZERO):
            return ZERO
        if (operator, a) == ("-", ZERO):
            return self._step("neg", b)
        return self._step(operator, a, b)

    def select(self, condition: int, holds: int, otherwise: int) -> int:
        return holds if holds == otherwise else self._step("select", condition, holds, otherwise)

    def state(self, index: int) -> int:
        """An entry of the state, which may lie past the compartments."""
        return self._step("x", index)

    def total(self, terms: Sequence[int]) -> int:
        result = ZERO
        for term in terms:
            result = self.apply("+", result, term)
        return result

    def add(self, expression: Expression) -> int:
        if isinstance(expression, Operation):
            return self._spelled_out(expression.operator, list(map(self.add, expression.operands)))
        return self.named[expression] if isinstance(expression, str) else self.number(expression)

    def _spelled_out(self, operator: str, operands: list[int]) -> int:
        """An operation in terms of the few kinds of step that are differentiated and compiled."""
        do, a, b = self.apply, operands[0], operands[-1]
        match operator:
            case ">" | ">=":
                return do(operator.replace(">", "<"), b, a)
            case "!=":
                return do("-", ONE, do("==", a, b))
            case "not":
                return do("==", a, ZERO)
            case "and":
                return self.select(a, self.select(b, ONE, ZERO), ZERO)
            case "or":
                return self.select(a, ONE, self.select(b, ONE, ZERO))
            case "min":
                return reduce(lambda x, y: self.select(do("<", y, x), y, x), operands)
            case "max":
                return reduce(lambda x, y: self.select(do("<", x, y), y, x), operands)
            case "abs":
                return self.select(do("<", a, ZERO), do("neg", a), a)
            case "ceil":
                return do("neg", do("floor", do("neg", a)))
            case "log10":
                return do("/", do("log", a), self.number(math.log(10)))
            case "piecewise":
                for place in range(len(operands) - 3, -1, -2):
                    b = self.select(operands[place + 1], operands[place], b)
                return b
        return do(operator, *operands)

    def dependents(self, leaves: Sequence[int]) -> set[int]:
        found = set(leaves)
        for index, (operator, *operands) in enumerate(self.steps):
            if operator not in LEAVES and not found.isdisjoint(operands):
                found.add(index)
        return found

    def derivative(self, position: int, variable: int) -> int:
        known = self._derivatives.setdefault(variable, [])
        for index in range(len(known), position + 1):
            known.append(ONE if index == variable else self._chain_rule(index, known))
        return known[position]

    def _chain_rule(self, index: int, known: list[int]) -> int:
        operator, *operands = self.steps[index]
        if operator in LEAVES or operator in STEPWISE:
            return ZERO
        if all(known[operand] == ZERO for operand in operands):
            return ZERO
        do = self.apply
        a, b = operands[0], operands[-1]
        da, db = known[a], known[b]
        match operator:
            case "+" | "-":
                return do(operator, da, db)
            case "neg":
                return do("neg", da)
            case "*":
                return do("+", do("*", da, b), do("*", a, db))
            case "/":
                return do("/", do("-", da, do("*", index, db)), b)
            case "exp":
                return do("*", index, da)
            case "log":
                return do("/", da, a)
            case "sqrt":
                return do("/", da, do("+", index, index))
            case "sin":
                return do("*", do("cos", a), da)
            case "cos":
                return do("neg", do("*", do("sin", a), da))
            case "tanh":
                return do("*", do("-", ONE, do("*", index, index)), da)
            case "select":
                return self.select(a, known[operands[1]], db)
        by_base = do("*", do("*", b, do("^", a, do("-", b, ONE))), da)
        return do("+", by_base, do("*", self._step("xlogy", index, a), db))


class Program:
    """Some of a tape's steps as a function of the state, the parameters and the time.

    The state may end in more entries, such as running totals, that no step depends on. Where no
    time is given, the clock stands at `time`.
    """

    def __init__(self, tape: Tape, outputs: Sequence[int], shape: tuple[int, ...] = ()) -> None:
        self.shape = shape or (len(outputs),)
        self.time = 0.0
        self._listing = listing = Listing.of(tape.steps, outputs)
        self._states = 1 + max((step[1] for step in listing.steps if step[0] == "x"), default=-1)
        self._parameters = len(tape.parameters)
        short = len(listing.steps) + len(outputs) <= _MOST_COMPILED_UNASKED
        self._compiles = short and not listing.rooted
        self._binders: dict[bool, Callable[..., Any]] = {}
        self._filled = [slot for slot, output in enumerate(outputs) if output != ZERO]

    def at(self, time: float) -> "Program":
        """The same program with the clock held at another time."""
        held = object.__new__(Program)
        vars(held).update(vars(self), time=time)
        return held

    def machine_code(self) -> MachineCode:
        """For compiled loops. Like `bind`, it reads a negative state as zero if it takes roots."""
        return machine_code(self._listing)

    def parameters_read(self, empty: Collection[int]) -> set[int]:
        return self._listing.parameters_read(empty)

    def _binder(self, scalar: bool) -> Callable[..., Any]:
        if scalar not in self._binders:
            self._binders[scalar] = python_code.binder(self._listing, scalar)
        return self._binders[scalar]

    def bind(self, values: Sequence[float], time: float | None = None) -> ScalarFunction:
        """A function of one state and, if given, the time, which returns a flat tuple.

        It raises on 1/0 or log(0).
        """
        held = self.time if time is None else time
        if not self._listing.chooses:
            return self._binder(True)(values, held)

        def chosen(state: Array, time: float = held) -> tuple[float, ...]:
            # Every branch is computed, and one that is not taken may well be undefined.
            result = self(state.clip(0) if self._listing.rooted else state, values, time)
            if np.isfinite(result).all():
                return tuple(result.ravel().tolist())
            return self._binder(True)(values, time)(state)

        return chosen

    def __call__(
        self, states: Array, values: Array | Sequence[float], time: Array | float | None = None
    ) -> Array:
        """Evaluate many states at once; the last axis of `states` and `values` is the named one."""
        sets, times = np.asarray(values), np.asarray(self.time if time is None else time, float)
        if states.shape[-1] < self._states or sets.shape[-1] != self._parameters:
            raise TypeError("The state or the parameters do not fit this program.")
        batch = states.shape[:-1]
        if times.ndim or (sets.ndim > 1 and sets.shape[:-1] != batch):
            batch = np.broadcast_shapes(batch, sets.shape[:-1], times.shape)
        size = len(self._listing.outputs)
        if self._compiles and "c" not in (states.dtype.kind, sets.dtype.kind):
            code, result = self.machine_code(), np.empty((math.prod(batch), size))
            moments = _rows(times[..., None], batch)[:, 0] if times.ndim else times[None]
            evaluate_rows(code.address, moments, _rows(states, batch), _rows(sets, batch), result)
            return result.reshape(batch + self.shape)
        result = np.zeros((*batch, size), np.result_type(states, sets, float))
        with np.errstate(all="ignore"):
            function = self._binder(False)(np.moveaxis(sets, -1, 0), times)
            outputs = function(np.moveaxis(states, -1, 0))
        for slot in self._filled:
            result[..., slot] = outputs[slot]
        return result.reshape(batch + self.shape)


def _rows(array: Array, batch: tuple[int, ...]) -> Array:
    """One row for the whole batch, or one for each of its members."""
    if array.ndim == 1:
        return np.ascontiguousarray(array, float)[None]
    if array.shape[:-1] != batch:
        array = np.broadcast_to(array, (*batch, array.shape[-1]))
    return np.ascontiguousarray(array, float).reshape(math.prod(batch), array.shape[-1])
