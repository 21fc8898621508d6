"""Expressions as a shared list of steps: differentiated exactly, then compiled.

SymPy could do this, but importing it would add a third to the start-up time and its work on a
typed model has no bound. Here the work is linear in the model's size. The generated source holds
only step numbers, fixed operators and floats: no character of a user's text reaches it.
"""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import xlogy

from models.base import budget, limits
from models.base.arrays import Array
from models.errors import InputError
from models.language.expression import Expression, Operation

ZERO, ONE = 0, 1
_LEAVES = ("number", "x", "p")
_TEMPLATES = {
    "+": "{} + {}",
    "-": "{} - {}",
    "*": "{} * {}",
    "/": "{} / {}",
    "neg": "-{}",
    "^": "power({}, {})",
    "exp": "exp({})",
    "log": "log({})",
    "sqrt": "sqrt({})",
    "xlogy": "xlogy({}, {})",
}
_SCALAR = {"power": math.pow, "exp": math.exp, "log": math.log, "sqrt": math.sqrt, "xlogy": xlogy}
_VECTOR = {"power": np.power, "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "xlogy": xlogy}

ScalarFunction = Callable[..., tuple[float, ...]]


class Tape:
    """Steps refer to earlier steps by position; equal steps are stored once."""

    def __init__(self, states: Sequence[str], parameters: Sequence[str]) -> None:
        self.steps: list[tuple[Any, ...]] = []
        self._positions: dict[tuple[Any, ...], int] = {}
        self._derivatives: dict[int, list[int]] = {}
        self.lock = threading.RLock()
        self.number(0.0)
        self.number(1.0)
        self.states = [self._step("x", index) for index in range(len(states))]
        self.parameters = [self._step("p", index) for index in range(len(parameters))]
        self.named = dict(zip([*states, *parameters], self.states + self.parameters, strict=True))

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

    def total(self, terms: Sequence[int]) -> int:
        result = ZERO
        for term in terms:
            result = self.apply("+", result, term)
        return result

    def add(self, expression: Expression) -> int:
        if isinstance(expression, Operation):
            return self.apply(expression.operator, *map(self.add, expression.operands))
        return self.named[expression] if isinstance(expression, str) else self.number(expression)

    def derivative(self, position: int, variable: int) -> int:
        known = self._derivatives.setdefault(variable, [])
        for index in range(len(known), position + 1):
            known.append(ONE if index == variable else self._chain_rule(index, known))
        return known[position]

    def _chain_rule(self, index: int, known: list[int]) -> int:
        operator, *operands = self.steps[index]
        if operator in _LEAVES or all(known[operand] == ZERO for operand in operands):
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
        by_base = do("*", do("*", b, do("^", a, do("-", b, ONE))), da)
        return do("+", by_base, do("*", self._step("xlogy", index, a), db))

    def _source(self, outputs: Sequence[int], scalar: bool, unread: int) -> str:
        needed = set(outputs)
        for index in range(max(outputs, default=0), -1, -1):
            if index in needed and self.steps[index][0] not in _LEAVES:
                needed.update(self.steps[index][1:])

        def name(index: int) -> str:
            kind, value = self.steps[index][:2]
            return repr(value) if kind == "number" else f"v{index}"

        once, each, varying = [], [], set(self.states)
        rooted = False
        for index in sorted(needed):
            operator, *operands = self.steps[index]
            if operator not in _LEAVES:
                line = f"v{index} = {_TEMPLATES[operator].format(*map(name, operands))}"
                if varying.isdisjoint(operands):
                    once.append(line)
                else:
                    varying.add(index)
                    each.append(line)
                    rooted |= operator == "sqrt" or (operator == "^" and self._rooted(operands[1]))
        states = "".join(f"v{index}, " for index in self.states) + "_, " * unread
        # A solver may overshoot an empty compartment by a hair, which a root cannot take.
        clip = "x.clip(0)" if rooted and scalar else "x"
        inner = [
            f"{states}= {clip}.tolist()" if scalar else f"{states}= x",
            *each,
            f"return ({''.join(f'{name(index)}, ' for index in outputs)})",
        ]
        outer = [
            f"[{', '.join(f'v{index}' for index in self.parameters)}] = p",
            *once,
            "def evaluate(x, t=0.0):",
            *(f"    {line}" for line in inner),
            "return evaluate",
        ]
        return "def bind(p):\n" + "".join(f"    {line}\n" for line in outer)

    def _rooted(self, exponent: int) -> bool:
        kind, value = self.steps[exponent][:2]
        return kind != "number" or not value.is_integer()

    def compile(self, outputs: Sequence[int], scalar: bool, unread: int) -> Callable[..., Any]:
        functions: Mapping[str, Any] = _SCALAR if scalar else _VECTOR
        namespace: dict[str, Any] = {"__builtins__": {}, **functions}
        exec(compile(self._source(outputs, scalar, unread), "<flows>", "exec"), namespace)
        return namespace["bind"]


class Program:
    """Some of a tape's steps as a function of the state and the parameters.

    The state may end in `unread` more entries, such as running totals, that no step depends on.
    """

    def __init__(
        self, tape: Tape, outputs: Sequence[int], shape: tuple[int, ...], unread: int
    ) -> None:
        self.shape = shape or (len(outputs),)
        self._size = len(outputs)
        self._filled = [slot for slot, output in enumerate(outputs) if output != ZERO]
        self._scalar = tape.compile(outputs, True, unread)
        self._vector = tape.compile([outputs[slot] for slot in self._filled], False, unread)

    def bind(self, values: Sequence[float]) -> ScalarFunction:
        """A fast function of one state, returning a flat tuple. It raises on 1/0 or log(0)."""
        return self._scalar(values)

    def bind_rows(self, values: Sequence[float]) -> Callable[[Array], Array]:
        """A fast function of many states, one a row. The caller silences NumPy's warnings."""
        evaluate = self._vector(np.asarray(values))

        def evaluated(states: Array) -> Array:
            result = np.zeros((self._size, len(states)))
            for slot, value in zip(self._filled, evaluate(states.T), strict=True):
                result[slot] = value
            return result.T

        return evaluated

    def __call__(self, states: Array, values: Array | Sequence[float]) -> Array:
        """Evaluate many states at once; the last axis of each argument is the named one."""
        parameters = np.asarray(values)
        batch = states.shape[:-1]
        if parameters.ndim > 1:
            batch = np.broadcast_shapes(batch, parameters.shape[:-1])
            parameters = np.moveaxis(parameters, -1, 0)
        result = np.zeros((*batch, self._size), np.result_type(states, parameters))
        columns = states.T if states.ndim <= 2 else np.moveaxis(states, -1, 0)
        with np.errstate(all="ignore"):
            for slot, value in zip(self._filled, self._vector(parameters)(columns), strict=True):
                result[..., slot] = value
        return result.reshape(batch + self.shape)
