"""libSBML's formulas as our trees."""

import math
from collections.abc import Mapping
from typing import Any

import libsbml

from models.base import budget
from models.formats import functions
from models.formats.trees import number, substituted
from models.language.expression import TIME, Expression, ExpressionError, parse

_OPERATORS = {
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
    libsbml.AST_TIMES: "times",
    libsbml.AST_DIVIDE: "divide",
    libsbml.AST_POWER: "power",
    libsbml.AST_FUNCTION_DELAY: "delay",
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
}
_LEAVES: dict[int, Expression] = {
    libsbml.AST_NAME_TIME: TIME,
    libsbml.AST_NAME_AVOGADRO: functions.CONSTANTS["avogadro"],
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
}


def _is_stub(definition: Any) -> bool:
    annotation = definition.getAnnotationString()
    if "sbml.org/annotations/distribution" in annotation:  # its body is the mean, not a draw
        return True
    body = definition.getBody()
    return body is not None and body.isNaN()


class MathReader:
    """`meanings` has what stands for a name, where that is not the name itself."""

    def __init__(self, meanings: Mapping[str, Expression]) -> None:
        self.meanings = meanings
        self.functions: dict[str, Any] = {}
        self.calls: dict[str, functions.Call] = {}
        self.incomplete = False  # a piecewise had no value for when none of its conditions holds

    def tree(self, node: Any, local: Mapping[str, Expression] = {}) -> Expression:
        budget.check()
        if node is None:
            raise ExpressionError("its formula is missing.")
        kind = node.getType()
        if kind in _LEAVES:
            return _LEAVES[kind]
        if kind == libsbml.AST_NAME:
            name = node.getName()
            return local.get(name, self.meanings.get(name, name))
        if node.isNumber():
            if not math.isfinite(node.getValue()):
                raise ExpressionError("it holds a number that is infinite or undefined.")
            exact_exponent = f"{node.getMantissa()!r}e{node.getExponent()}"
            scientific = kind == libsbml.AST_REAL_E and exact_exponent.count("e") == 1
            return number(float(exact_exponent) if scientific else node.getValue())
        operands = [self.tree(node.getChild(at), local) for at in range(node.getNumChildren())]
        if kind == libsbml.AST_FUNCTION:
            return self.own_function(node.getName())(*operands)
        return self.built_in(_OPERATORS.get(kind) or node.getName() or "unnamed", operands)

    def own_function(self, name: str) -> functions.Call:
        if name not in self.calls:
            # Taken out first, so that a function that calls itself is found missing.
            definition = self.functions.pop(name, None)
            if definition is None:
                raise ExpressionError(f"the function {name} is not defined.")
            # Before level 3 had them, rateOf and random draws were stubs that an annotation names.
            if _is_stub(definition):
                raise functions.unsupported(name)
            count = definition.getNumArguments()
            arguments = tuple(definition.getArgument(at).getName() for at in range(count))
            slots = tuple(f"#{at}" for at in range(count))
            body = self.tree(definition.getBody(), dict(zip(arguments, slots, strict=True)))
            self.calls[name] = functions.defined(name, slots, body)
        return self.calls[name]

    def built_in(self, name: str, operands: list[Expression]) -> Expression:
        if name in functions.DERIVED:
            return functions.DERIVED[name](*operands)
        if name == "piecewise" and len(operands) % 2 == 0:
            self.incomplete = True
            operands.append(0.0)
        if name in ("and", "or", "xor", "min", "max", "piecewise") and len(operands) == 1:
            return operands[0]
        slots = {f"a{at}": operand for at, operand in enumerate(operands)}
        try:
            return substituted(parse(f"{name}({', '.join(slots)})"), slots)
        except ExpressionError as error:
            if "is not a function" not in str(error):
                raise
            raise functions.unsupported(name) from None
