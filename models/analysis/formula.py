"""R0 as a formula, derived with SymPy from the flows, within a time limit."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any

from models.analysis.conditions import Conditions
from models.analysis.drug_free import susceptible
from models.analysis.reproduction import threshold
from models.base import budget, limits
from models.base.cache import cached
from models.language.expression import Expression, ExpressionError, Operation, constant, names
from models.model import Model

TOTAL = "N_start"
_LONGEST = 150  # operations


class _TooLong(BaseException):
    pass


@dataclass(frozen=True)
class Formula:
    """Without an `expression`, `note` says why; with one, it explains any extra symbol."""

    expression: Expression | None
    note: str = ""


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """SymPy has no time-out, and signals reach only the main thread; a trace hook reaches any."""
    deadline, previous, calls = time.thread_time() + seconds, sys.gettrace(), 0

    def on_call(*_: Any) -> None:
        nonlocal calls
        calls += 1
        if not calls & 255 and time.thread_time() > deadline:
            raise _TooLong

    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(previous)


def _to_sympy(expression: Expression, named: dict[str, Any]) -> Any:
    import sympy

    if isinstance(expression, str):
        return named[expression]
    if not isinstance(expression, Operation):
        return sympy.Rational(repr(expression))
    operands = [_to_sympy(operand, named) for operand in expression.operands]
    a, b = operands[0], operands[-1]
    if expression.operator == "^":
        # Exact powers of powers would build huge integers in one call that no hook can stop.
        numbers = [*a.atoms(sympy.Rational), *b.atoms(sympy.Rational)]
        if any(abs(n.p) + n.q > 10**30 for n in numbers) or (
            b.is_number and abs(b) > limits.EXPONENT
        ):
            raise _TooLong
        return a**b
    if expression.operator in ("exp", "log", "sqrt"):
        return getattr(sympy, expression.operator)(a)
    if expression.operator == "neg":
        return -a
    if expression.operator not in ("+", "-", "*", "/"):
        raise NotImplementedError  # a corner or a switch leaves no one formula
    if any(
        x.is_Rational and abs(x.p) + x.q > 10**400
        for x in (a.as_coeff_Mul()[0], b.as_coeff_Mul()[0])
    ):
        raise _TooLong
    return {"+": a.__add__, "-": a.__sub__, "*": a.__mul__, "/": a.__truediv__}[
        expression.operator
    ](b)


def _from_sympy(term: Any) -> Expression:
    def joined(operator: str, parts: list[Expression]) -> Expression:
        return reduce(lambda left, right: Operation(operator, (left, right)), parts)

    if term.is_Symbol:
        return str(term.name)
    if term.is_Add:
        first, *rest = sorted(term.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign())
        result = _from_sympy(first)
        for part in rest:
            minus = part.could_extract_minus_sign()
            result = Operation(
                "-" if minus else "+", (result, _from_sympy(-part if minus else part))
            )
        return result
    if term.could_extract_minus_sign():
        return Operation("neg", (_from_sympy(-term),))
    if term.is_number:
        return float(term)
    top, bottom = term.as_numer_denom()
    if bottom != 1:
        return Operation("/", (_from_sympy(top), _from_sympy(bottom)))
    if term.is_Mul:
        return joined("*", [_from_sympy(factor) for factor in term.as_ordered_factors()])
    if term.is_Pow and 2 * term.exp == 1:
        return Operation("sqrt", (_from_sympy(term.base),))
    operator = "^" if term.is_Pow else term.func.__name__
    if operator not in ("^", "exp", "log"):
        raise _TooLong
    return Operation(operator, tuple(map(_from_sympy, term.args)))


def _derive(model: Model, closed: bool) -> list[Expression]:
    """R0 at each drug-free state that SymPy can find."""
    import sympy

    named = {name: sympy.Symbol(name) for name in model.compartment_names + model.parameter_names}
    with _time_limit(limits.SYMBOLIC_SECONDS):
        for name, rule in model.parsed_definitions:
            named[name] = _to_sympy(rule, named)
        rates = sympy.Matrix([_to_sympy(flow.expression, named) for flow in model.flows])
        moves = sympy.Matrix(model.stoichiometry.astype(int))
        rows = [model.index(name) for name in model.affected]
        new = list(model.new_case_flows)
        nobody = {named[name]: 0 for name in model.affected}
        others = [named[name] for name in model.compartment_names if name not in model.affected]
        if closed:
            at_risk = named[model.compartment_names[susceptible(model).argmax()]]
            states = [dict.fromkeys(others, 0) | {at_risk: sympy.Symbol(TOTAL)}]
        else:
            balance = [term for term in (moves * rates).subs(nobody) if term != 0]
            states = sympy.solve(balance, others, dict=True, simplify=False) if others else [{}]
        slopes = rates.jacobian(list(nobody)).subs(nobody)
        entries = sorted({model.affected.index(model.flows[flow].target) for flow in new})
        found = []
        for state in states:
            at_rest = slopes.subs(state)
            f = moves[rows, new] * at_rest[new, :]
            v = (f - moves[rows, :] * at_rest).applyfunc(sympy.cancel)
            matrix = (f[entries, :] * v.LUsolve(sympy.eye(len(rows))[:, entries])).applyfunc(
                sympy.factor
            )
            if len(entries) == 2 and matrix.det() != 0 and not (matrix.is_lower or matrix.is_upper):
                found.append(
                    (matrix.trace() + sympy.sqrt(matrix.trace() ** 2 - 4 * matrix.det())) / 2
                )
            found += [
                sympy.factor(matrix.trace()),
                *(matrix.diagonal() if len(entries) > 1 else ()),
            ]
        return [_from_sympy(term) for term in found if sympy.count_ops(term) <= _LONGEST]


@cached
def _candidates(model: Model, closed: bool) -> list[Expression]:
    budget.expect_long()
    try:
        return _derive(model, closed)
    except (_TooLong, ArithmeticError, ValueError, TypeError, NotImplementedError, RecursionError):
        return []  # SymPy gives up in all these ways; the numerical R0 stands either way


def r0_formula(conditions: Conditions) -> Formula:
    """A formula is returned only if it gives the numerically computed R0."""
    model, numeric = conditions.model, threshold(conditions)
    if numeric.r0 is None:
        return Formula(None, numeric.reason)
    if model.system.depends_on_time:
        return Formula(None, "The rates change with time, so R0 is computed for one moment.")
    known = {TOTAL: sum(conditions.anchor)} | dict(
        zip(model.parameter_names, conditions.values, strict=True)
    )
    for candidate in _candidates(model, conditions.structure.depends_on_start):
        with suppress(ExpressionError, KeyError):  # undefined here, or left with a free compartment
            if abs(constant(candidate, known) - numeric.r0) <= 1e-8 * numeric.r0:
                notes = [f"{TOTAL} is the starting total."] if TOTAL in names(candidate) else []
                if len({model.flows[flow].target for flow in model.new_case_flows}) > 1:
                    notes.append("With several routes in, another may lead at other values.")
                return Formula(candidate, " ".join(notes))
    return Formula(
        None,
        f"No short formula for R0 was found within the limit of {limits.SYMBOLIC_SECONDS:g} "
        "seconds. Its value is computed numerically.",
    )
