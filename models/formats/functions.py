"""The functions and constants of Antimony and SBML that can be written with our own."""

import math
from collections.abc import Callable
from functools import partial

from models.formats.trees import apply, bounded, joined, substituted
from models.language.expression import Expression, ExpressionError

Call = Callable[..., Expression]

INCOMPLETE = "A piecewise formula has no value for when none of its conditions holds, so it is 0."
CONSTANTS = {"pi": math.pi, "exponentiale": math.e, "avogadro": 6.02214179e23}
CONSTANTS |= {"true": 1.0, "True": 1.0, "false": 0.0, "False": 0.0}
# Refused by name, since they would otherwise be taken for a product that lacks its *.
UNSUPPORTED = ("rateOf", "delay")


def unsupported(name: str) -> ExpressionError:
    return ExpressionError(f"it uses the function {name}, which is not supported.")


def _taking(name: str, counts: tuple[int, ...], build: Call) -> Call:
    def call(*operands: Expression) -> Expression:
        if len(operands) not in counts:
            wanted = " or ".join(map(str, counts))
            raise ExpressionError(
                f"{name} takes {wanted} value{'' if counts == (1,) else 's'}, not {len(operands)}."
            )
        return bounded(build(*operands))

    return call


def defined(name: str, arguments: tuple[str, ...], body: Expression) -> Call:
    """A model's own function, which is written out wherever it is called."""

    def written_out(*operands: Expression) -> Expression:
        return substituted(body, dict(zip(arguments, operands, strict=True)))

    return _taking(name, (len(arguments),), written_out)


def _log(*operands: Expression) -> Expression:
    logarithm = apply("log", operands[-1])
    return logarithm if len(operands) == 1 else apply("/", logarithm, apply("log", operands[0]))


def _root(*operands: Expression) -> Expression:
    if len(operands) == 1 or operands[0] == 2.0:
        return apply("sqrt", operands[-1])
    return apply("^", operands[1], apply("/", 1.0, operands[0]))


def _hyperbolic(sign: str, angle: Expression) -> Expression:
    return apply("/", apply(sign, apply("exp", angle), apply("exp", apply("neg", angle))), 2.0)


def _quotient(top: Expression, bottom: Expression) -> Expression:
    ratio = apply("/", top, bottom)
    return apply("piecewise", apply("ceil", ratio), apply("<", ratio, 0.0), apply("floor", ratio))


def _minus(*operands: Expression) -> Expression:
    return apply("-" if len(operands) == 2 else "neg", *operands)


_FIXED: dict[str, tuple[tuple[int, ...], Call]] = {
    "log": ((1, 2), _log),
    "root": ((1, 2), _root),
    "sqr": ((1,), lambda base: apply("^", base, 2.0)),
    "power": ((2,), partial(apply, "^")),
    "minus": ((1, 2), _minus),
    "divide": ((2,), partial(apply, "/")),
    "tan": ((1,), lambda angle: apply("/", apply("sin", angle), apply("cos", angle))),
    "sinh": ((1,), partial(_hyperbolic, "-")),
    "cosh": ((1,), partial(_hyperbolic, "+")),
    "quotient": ((2,), _quotient),
    "rem": ((2,), lambda a, b: apply("-", a, apply("*", b, _quotient(a, b)))),
    "implies": ((2,), lambda a, b: apply("or", apply("not", a), b)),
}
DERIVED: dict[str, Call] = {name: _taking(name, *entry) for name, entry in _FIXED.items()}
DERIVED["plus"] = lambda *operands: bounded(joined("+", operands, 0.0))
DERIVED["times"] = lambda *operands: bounded(joined("*", operands, 1.0))
