"""The tree of a rate expression, and the parser that is the only way to make one from text."""

import difflib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from models.base import limits
from models.base.numbers import exact, quoted

FUNCTIONS = ("exp", "log", "sqrt")
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_TOKEN = re.compile(rf"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}|\*\*|\S)")
_MENDS = {
    "**": "Write powers with ^.",
    ",": "Write decimals with a point, as in 0.3.",
    "×": "Multiply with *.",
    "·": "Multiply with *.",
    "−": "Use the plain minus sign -.",
    "–": "Use the plain minus sign -.",
    "[": "Use round brackets.",
    "{": "Use round brackets.",
    "%": "Write a percentage as a fraction, as in 0.05.",
    "=": "Put each statement on its own line, or separate them with ;",
}


@dataclass(frozen=True)
class Operation:
    """One of + - * / ^, "neg" or a function, applied to one or two operands."""

    operator: str
    operands: tuple["Expression", ...]


Expression = float | str | Operation


class ExpressionError(ValueError):
    """Text that is no expression; the message gives the cause and a likely mend."""


def suggestion(name: str, known: list[str]) -> str:
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(name.lower()[:60], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]}?" if close else ""


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = _TOKEN.findall(text)
        self.position = 0
        self.depth = 0
        if len(self.tokens) > limits.EXPRESSION_SIZE:
            raise ExpressionError(
                f"the expression has {len(self.tokens)} symbols; the limit is "
                f"{limits.EXPRESSION_SIZE}. Name parts of it with :=."
            )

    def peek(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.position += 1
        return token

    def sum(self) -> Expression:
        left = self.product()
        while self.peek() in ("+", "-"):
            left = Operation(self.take(), (left, self.product()))
        return left

    def product(self) -> Expression:
        left = self.signed()
        while self.peek() in ("*", "/"):
            left = Operation(self.take(), (left, self.signed()))
        return left

    def signed(self) -> Expression:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ExpressionError(
                f"the expression is nested too deeply; the limit is {limits.NESTING} levels. "
                "Name parts of it with :=."
            )
        if self.peek() in ("+", "-"):
            sign, operand = self.take(), self.signed()
            result = Operation("neg", (operand,)) if sign == "-" else operand
        else:
            result = self.power()
        self.depth -= 1
        return result

    def power(self) -> Expression:
        base = self.atom()
        if self.peek() != "^":
            return base
        self.take()
        exponent = self.signed()
        if not names(exponent) and abs(constant(exponent)) > limits.EXPONENT:
            raise ExpressionError(
                f"the exponent is too large; the limit is {limits.EXPONENT}. "
                "Write large or small numbers like 1e-30."
            )
        return Operation("^", (base, exponent))

    def atom(self) -> Expression:
        token = self.take()
        if token == "(":
            return self.bracketed()
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(float(token)):
                raise ExpressionError(f"{quoted(token)} is too large for a number.")
            return float(token)
        if not re.fullmatch(NAME, token):
            raise self.unexpected(token, "a name or a number is missing")
        if self.peek() == "(":
            if token not in (*FUNCTIONS, "ln"):
                raise ExpressionError(
                    f"{quoted(token)} is not a function. The functions are exp, log and sqrt; "
                    "to multiply, put * before the bracket."
                )
            self.take()
            return Operation("log" if token == "ln" else token, (self.bracketed(),))
        if token in FUNCTIONS:
            raise ExpressionError(f"{token} needs brackets, as in {token}(x).")
        return token

    def bracketed(self) -> Expression:
        inner = self.sum()
        token = self.take()
        if not token:
            raise ExpressionError("a bracket is not closed. Add ).")
        if token != ")":
            raise self.unexpected(token, "an operator is missing", " To multiply, write *.")
        return inner

    def unexpected(self, token: str, missing: str, mend: str = "") -> ExpressionError:
        if not token:
            return ExpressionError(f"{missing} at the end. Complete the expression.")
        if re.fullmatch(r"[A-Za-z0-9_.]+|[-+*/^()]", token):
            return ExpressionError(f"{missing} before {quoted(token)}.{mend}")
        advice = _MENDS.get(token, "Rates use plain names such as beta, numbers and + - * / ^ ( ).")
        return ExpressionError(f"{quoted(token)} cannot be used here. {advice}")


def parse(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.sum()
    if parser.peek() == ")":
        raise ExpressionError("a bracket is closed that was never opened. Remove ) or add (.")
    if parser.peek():
        raise parser.unexpected(parser.peek(), "an operator is missing", " To multiply, write *.")
    return expression


def _walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Operation):
            pending.extend(reversed(node.operands))


def names(expression: Expression) -> list[str]:
    """The names that an expression uses, in order of appearance."""
    return list(dict.fromkeys(node for node in _walk(expression) if isinstance(node, str)))


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": math.pow,
    "neg": lambda a: -a,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}


def constant(expression: Expression, named: Mapping[str, float] = {}) -> float:
    """The value of an expression whose names, if it has any, are all in `named`."""
    if not isinstance(expression, Operation):
        return named[expression] if isinstance(expression, str) else expression
    operands = [constant(operand, named) for operand in expression.operands]
    try:
        value = _ARITHMETIC[expression.operator](*operands)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ExpressionError(
            f"{quoted(to_text(expression))} has no finite value. Look for a division by zero, "
            "or the log or root of a negative number."
        )
    return float(value)


PRECEDENCE = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "^": 3}


def precedence(expression: Expression) -> int:
    return PRECEDENCE.get(expression.operator, 4) if isinstance(expression, Operation) else 4


def to_text(expression: Expression) -> str:
    """Text that parses back to the same tree."""
    if not isinstance(expression, Operation):
        return expression if isinstance(expression, str) else exact(expression)
    operator, operands = expression.operator, expression.operands
    if operator in FUNCTIONS:
        return f"{operator}({to_text(operands[0])})"
    level = 2 if operator == "neg" else PRECEDENCE[operator]
    last = to_text(operands[-1])
    last = f"({last})" if precedence(operands[-1]) <= level else last
    if operator == "neg":
        return f"-{last}"
    first = to_text(operands[0])
    first = f"({first})" if precedence(operands[0]) < level + (operator == "^") else first
    return f"{first} {operator} {last}" if level == 1 else f"{first}{operator}{last}"
