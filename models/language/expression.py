"""The tree of a rate expression, and the parser that is the only way to make one from text."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from models.base import limits
from models.base.numbers import exact, quoted

# Only these cannot be names. The other functions are known by the bracket that follows them.
FUNCTIONS = ("exp", "log", "sqrt")
# The clock, unless the model gives this name to something of its own.
TIME = "time"
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|{NAME}|\*\*|[<>=!]=|&&|\|\||\S")
_OF_ONE = (*FUNCTIONS, "sin", "cos", "log10", "tanh", "abs", "floor", "ceil", "not")
_OF_SEVERAL = ("min", "max", "and", "or", "xor", *COMPARISONS)
_SPELLINGS = {"ln": "log", "ceiling": "ceil", "pow": "^"}
_SPELLINGS |= dict(zip(("lt", "leq", "gt", "geq", "eq", "neq"), COMPARISONS, strict=True))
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
    "&": "Join conditions with && or ||.",
    "|": "Join conditions with && or ||, and write abs(x) for a size.",
    "=": "Put each statement on its own line, or separate them with ;",
}


@dataclass(frozen=True)
class Operation:
    """One of + - * / ^, "neg", a comparison, "and", "or", "not" or a function.

    A condition is 1 where it holds and 0 elsewhere. "piecewise" takes pairs of a value and its
    condition, then the value for when none holds.
    """

    operator: str
    operands: tuple["Expression", ...]


Expression = float | str | Operation


class ExpressionError(ValueError):
    """Text that is no expression; the message gives the cause and a likely mend."""


class _Parser:
    def __init__(self, text: str, calls: Mapping[str, Callable[..., Expression]]) -> None:
        self.calls = calls
        self.tokens = _TOKEN.findall(text)
        self.position = 0
        self.depth = 0
        # Brackets add nothing to the tree, and Antimony's library writes many needless ones.
        size = len(self.tokens) - self.tokens.count("(") - self.tokens.count(")")
        if size > limits.EXPRESSION_SIZE:
            raise ExpressionError(
                f"the expression has {size} symbols; the limit is "
                f"{limits.EXPRESSION_SIZE}. Name parts of it with :=."
            )

    def peek(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.position += 1
        return token

    def either(self) -> Expression:
        left = self.both()
        while self.peek() in ("||", "or"):
            self.take()
            left = Operation("or", (left, self.both()))
        return left

    def both(self) -> Expression:
        left = self.comparison()
        while self.peek() in ("&&", "and"):
            self.take()
            left = Operation("and", (left, self.comparison()))
        return left

    def comparison(self) -> Expression:
        # Before a sign or the like, `not` is a name that is being added to.
        following = "".join(self.tokens[self.position + 1 : self.position + 2])
        negated = self.peek() == "not" and re.match(r"[\w.]", following)
        if negated:
            self.take()
        sides, signs = [self.sum()], []
        while self.peek() in COMPARISONS:
            signs.append(self.take())
            sides.append(self.sum())
        result = _chain(signs, sides) if signs else sides[0]
        return Operation("not", (result,)) if negated else result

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
        if self.peek() in ("+", "-", "!"):
            sign, operand = self.take(), self.signed()
            operator = "neg" if sign == "-" else "not"
            result = operand if sign == "+" else Operation(operator, (operand,))
        else:
            result = self.power()
        self.depth -= 1
        return result

    def power(self) -> Expression:
        base = self.atom()
        if self.peek() != "^":
            return base
        self.take()
        return _power(base, self.signed())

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
            if token in self.calls:
                return self.calls[token](*self.arguments())
            if token not in (*_OF_ONE, *_OF_SEVERAL, *_SPELLINGS, "piecewise"):
                raise ExpressionError(
                    f"{quoted(token)} is not a function. The functions include exp, log, sqrt, "
                    "min, max and piecewise; to multiply, put * before the bracket."
                )
            return _call(token, self.arguments())
        if token in FUNCTIONS:
            raise ExpressionError(f"{token} needs brackets, as in {token}(x).")
        return token

    def arguments(self) -> list[Expression]:
        self.take()
        operands = [] if self.peek() == ")" else [self.either()]
        while self.peek() == ",":
            self.take()
            operands.append(self.either())
        self.close()
        return operands

    def bracketed(self) -> Expression:
        inner = self.either()
        self.close()
        return inner

    def close(self) -> None:
        token = self.take()
        if not token:
            raise ExpressionError("a bracket is not closed. Add ).")
        if token != ")":
            raise self.unexpected(token, "an operator is missing", " To multiply, write *.")

    def unexpected(self, token: str, missing: str, mend: str = "") -> ExpressionError:
        if not token:
            return ExpressionError(f"{missing} at the end. Complete the expression.")
        if re.fullmatch(r"[A-Za-z0-9_.]+|[-+*/^()<>!]|[<>=!]=|&&|\|\|", token):
            return ExpressionError(f"{missing} before {quoted(token)}.{mend}")
        advice = _MENDS.get(token, "Rates use plain names such as beta, numbers and + - * / ^ ( ).")
        return ExpressionError(f"{quoted(token)} cannot be used here. {advice}")


def _power(base: Expression, exponent: Expression) -> Expression:
    if not names(exponent) and abs(constant(exponent)) > limits.EXPONENT:
        raise ExpressionError(
            f"the exponent is too large; the limit is {limits.EXPONENT}. "
            "Write large or small numbers like 1e-30."
        )
    return Operation("^", (base, exponent))


def _joined(operator: str, parts: list[Expression]) -> Expression:
    return reduce(lambda left, right: Operation(operator, (left, right)), parts)


def _chain(signs: list[str], sides: list[Expression]) -> Expression:
    """`a < b < c` is `a < b && b < c`."""
    links = _joined("and", list(map(Operation, signs, pairwise(sides))))
    # Inner sides stand twice, so chains within chains could double the tree at every level.
    if len(signs) > 1 and sum(1 for _ in _walk(links)) > limits.EXPRESSION_SIZE:
        raise ExpressionError("the chain of comparisons is too long. Name parts of it with :=.")
    return links


def _call(name: str, operands: list[Expression]) -> Expression:
    operator = _SPELLINGS.get(name, name)
    if operator in _OF_ONE and len(operands) != 1:
        raise ExpressionError(f"{name} takes one value. {_MENDS[',']}")
    if operator in _OF_SEVERAL and len(operands) < 2:
        raise ExpressionError(f"{name} takes two or more values, as in {name}(a, b).")
    if operator == "piecewise" and len(operands) % 2 == 0:
        raise ExpressionError(
            "piecewise needs a last value for when no condition holds, as in "
            "piecewise(0.3, time < 5, 0.1)."
        )
    if operator == "^":
        if len(operands) != 2:
            raise ExpressionError("pow takes a base and an exponent, as in pow(x, 2).")
        return _power(*operands)
    if operator in COMPARISONS:
        return _chain([operator] * (len(operands) - 1), operands)
    if operator == "xor":
        return _joined("!=", [Operation("!=", (operand, 0.0)) for operand in operands])
    if operator in ("and", "or"):
        return _joined(operator, operands)
    return Operation(operator, tuple(operands))


def parse(text: str, calls: Mapping[str, Callable[..., Expression]] = {}) -> Expression:
    """`calls` are further functions, each of which expands its arguments into a tree."""
    parser = _Parser(text, calls)
    expression = parser.either()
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


def pieces(piecewise: Operation) -> tuple[list[tuple[Expression, Expression]], Expression]:
    """Each value with its condition, and the value for when none holds."""
    *cases, otherwise = piecewise.operands
    return list(zip(cases[::2], cases[1::2], strict=True)), otherwise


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
    "log10": math.log10,
    "sin": math.sin,
    "cos": math.cos,
    "tanh": math.tanh,
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "min": min,
    "max": max,
    "<": lambda a, b: a < b,
    "<=": lambda a, b: a <= b,
    ">": lambda a, b: a > b,
    ">=": lambda a, b: a >= b,
    "==": lambda a, b: a == b,
    "!=": lambda a, b: a != b,
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
    "not": lambda a: not a,
}


def constant(expression: Expression, named: Mapping[str, float] = {}) -> float:
    """The value of an expression whose names, if it has any, are all in `named`."""
    if not isinstance(expression, Operation):
        return named[expression] if isinstance(expression, str) else expression
    if expression.operator == "piecewise":
        cases, otherwise = pieces(expression)
        chosen = (value for value, condition in cases if constant(condition, named))
        return constant(next(chosen, otherwise), named)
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
PRECEDENCE |= {"or": -2, "and": -1, **dict.fromkeys(COMPARISONS, 0)}
_WRITTEN = {"and": "&&", "or": "||"}


def precedence(expression: Expression) -> int:
    return PRECEDENCE.get(expression.operator, 4) if isinstance(expression, Operation) else 4


def to_text(expression: Expression) -> str:
    """Text that parses back to the same tree."""
    if not isinstance(expression, Operation):
        return expression if isinstance(expression, str) else exact(expression)
    operator, operands = expression.operator, expression.operands
    if operator not in PRECEDENCE:
        return f"{operator}({', '.join(map(to_text, operands))})"
    level = 2 if operator == "neg" else PRECEDENCE[operator]
    last = to_text(operands[-1])
    last = f"({last})" if precedence(operands[-1]) <= level else last
    if operator == "neg":
        return f"-{last}"
    first = to_text(operands[0])
    from_the_left = operator not in ("^", *COMPARISONS)
    first = f"({first})" if precedence(operands[0]) < level + (not from_the_left) else first
    sign = _WRITTEN.get(operator, operator)
    return f"{first} {sign} {last}" if level <= 1 else f"{first}{sign}{last}"
