"""Small rewritings of expression trees, which the readers share."""

from collections.abc import Iterable, Mapping
from functools import reduce

from models.base import limits
from models.language.expression import Expression, ExpressionError, Operation, names

# Trees are walked by recursion, so their depth must stay well inside Python's limit.
_DEPTH = 220


def apply(operator: str, *operands: Expression) -> Expression:
    """An operation, without the factors of 1 and terms of 0 that a rewriting leaves behind."""
    if len(operands) == 2:
        neutral = {"*": 1.0, "/": 1.0, "+": 0.0, "-": 0.0}.get(operator)
        if operands[1] == neutral:
            return operands[0]
        if operands[0] == neutral and operator in ("*", "+"):
            return operands[1]
    return Operation(operator, operands)


def joined(operator: str, parts: Iterable[Expression], empty: float) -> Expression:
    parts = list(parts)
    return reduce(lambda left, right: apply(operator, left, right), parts) if parts else empty


def number(value: float) -> Expression:
    return Operation("neg", (-value,)) if value < 0 else value + 0.0


def bounded(tree: Expression) -> Expression:
    """The tree, unless putting formulas into formulas has made it too large to work with."""
    pending = [(tree, 1)]
    for _ in range(limits.EXPRESSION_SIZE):
        node, depth = pending.pop()
        if depth > _DEPTH:
            break
        if isinstance(node, Operation):
            pending += [(operand, depth + 1) for operand in node.operands]
        if not pending:
            return tree
    raise ExpressionError(
        f"the formula is too long; the limit is {limits.EXPRESSION_SIZE} symbols and {_DEPTH} "
        "terms. Name parts of it with :=."
    )


def substituted(tree: Expression, replacements: Mapping[str, Expression]) -> Expression:
    def visit(node: Expression) -> Expression:
        if not isinstance(node, Operation):
            return replacements.get(node, node) if isinstance(node, str) else node
        operands = tuple(map(visit, node.operands))
        untouched = all(new is old for new, old in zip(operands, node.operands, strict=True))
        return node if untouched else apply(node.operator, *operands)

    return bounded(visit(tree))


def divided(tree: Expression, name: str) -> Expression:
    """The tree over a name, which cancels where it is a factor."""

    def without(node: Expression) -> Expression | None:
        if node == name:
            return 1.0
        if not isinstance(node, Operation) or node.operator not in ("*", "/"):
            return None
        left, right = node.operands
        if (rest := without(left)) is not None:
            return apply(node.operator, rest, right)
        if node.operator == "*" and (rest := without(right)) is not None:
            return apply("*", left, rest)
        return None

    cancelled = without(tree)
    return apply("/", tree, name) if cancelled is None else cancelled


def reached(trees: Iterable[Expression], formulas: Mapping[str, Expression]) -> set[str]:
    """Every name that the trees use, directly or through the formulas."""
    pending = [name for tree in trees for name in names(tree)]
    seen: set[str] = set()
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            pending += names(formulas.get(name, 0.0))
    return seen


def unused_name(wanted: str, taken: set[str]) -> str:
    """A name like the wanted one, which is then taken."""
    while wanted in taken:
        wanted += "_"
    taken.add(wanted)
    return wanted
