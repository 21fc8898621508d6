"""A listing as Python: for complex numbers, and for floats that raise where a step is undefined."""

import builtins
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import xlogy

from models.language.listing import LEAVES, Listing

_TEMPLATES = {
    "+": "{} + {}",
    "-": "{} - {}",
    "*": "{} * {}",
    "/": "{} / {}",
    "neg": "-{}",
    "^": "power({}, {})",
    "<": "1.0 * (({}).real < ({}).real)",
    "<=": "1.0 * (({}).real <= ({}).real)",
    "==": "1.0 * (({}).real == ({}).real)",
    "floor": "floor(({}).real)",
}
_NAMED_ALIKE = ("exp", "log", "sqrt", "sin", "cos", "tanh")
_SCALAR = {name: getattr(math, name) for name in _NAMED_ALIKE} | {
    "power": math.pow,
    "xlogy": xlogy,
    "floor": lambda a: float(math.floor(a)),
    "select": lambda condition, a, b: a if condition else b,
}
_VECTOR = {name: getattr(np, name) for name in (*_NAMED_ALIKE, "power", "floor")} | {
    "xlogy": xlogy,
    "select": np.where,
}


def _source(listing: Listing, scalar: bool) -> str:
    """What the parameters alone decide is computed once, outside the function that is returned."""
    varying = listing.depending_on("x", "t")
    once: list[str] = []
    each: list[str] = []
    if scalar:
        each.append("x = x.clip(0).tolist()" if listing.rooted else "x = x.tolist()")
    for index, (operator, *operands) in enumerate(listing.steps):
        if operator == "number":
            value = f"number({operands[0]!r})"
        elif operator in LEAVES:
            value = "t" if operator == "t" else f"{operator}[{operands[0]}]"
        else:
            names = [f"v{operand}" for operand in operands]
            value = _TEMPLATES.get(operator, f"{operator}({', '.join(names)})").format(*names)
        (each if index in varying else once).append(f"v{index} = {value}")
    each.append(f"return ({''.join(f'v{index}, ' for index in listing.outputs)})")
    body = [*once, "def evaluate(x, t=time):", *(f"    {line}" for line in each), "return evaluate"]
    return "def bind(p, time):\n" + "".join(f"    {line}\n" for line in body)


def binder(listing: Listing, scalar: bool) -> Callable[..., Any]:
    """From the parameters and a default time to a function of the state and the time."""
    functions = _SCALAR | {"number": float} if scalar else _VECTOR | {"number": np.float64}
    # NumPy imports some of its parts on first use, with the calling frame's built-ins.
    namespace: dict[str, Any] = {"__builtins__": {"__import__": builtins.__import__}, **functions}
    exec(compile(_source(listing, scalar), "<flows>", "exec"), namespace)
    return namespace["bind"]
