"""Typeset equations as MathML, which browsers draw without a script, offline and in print."""

from models.base.numbers import exact
from models.language.expression import (
    Expression,
    Operation,
    constant,
    names,
    parse,
    pieces,
    precedence,
)
from models.language.symbols import symbol_parts
from models.model import Model

# Names hold only letters, digits and _, so nothing here needs escaping.
_SIGNS = {"+": "<mo>+</mo>", "-": "<mo>−</mo>"}
_RELATIONS = {"<": "&lt;", "<=": "≤", ">": "&gt;", ">=": "≥", "==": "=", "!=": "≠"}
_RELATIONS |= {"and": "and", "or": "or"}
_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}


def _identifier(text: str) -> str:
    # "normal" plus an italic style avoids the maths alphabets that many fonts lack.
    return f'<mi mathvariant="normal">{text}</mi>'


def symbol(name: str) -> str:
    base, subscript = symbol_parts(name)
    if not subscript:
        return _identifier(base)
    lower = f"<mn>{subscript}</mn>" if subscript.isdigit() else _identifier(subscript)
    return f"<msub>{_identifier(base)}{lower}</msub>"


def _bracketed(expression: Expression, below: int) -> str:
    inner = typeset(expression)
    if precedence(expression) >= below:
        return inner
    return _fenced(inner)


def _fenced(inner: str, fences: str = "()") -> str:
    opening, closing = (f'<mo stretchy="false">{fence}</mo>' for fence in fences)
    return f"<mrow>{opening}{inner}{closing}</mrow>"


def _cases(piecewise: Operation) -> str:
    cases, otherwise = pieces(piecewise)
    rows = [(value, f"<mtext>if&#160;</mtext>{typeset(condition)}") for value, condition in cases]
    rows.append((otherwise, "<mtext>otherwise</mtext>"))
    cells = (f"<mtr><mtd>{typeset(value)}</mtd><mtd>{when}</mtd></mtr>" for value, when in rows)
    return f"<mtable>{''.join(cells)}</mtable>"  # a brace stretches only in a maths font


def typeset(expression: Expression) -> str:
    """One MathML element."""
    if not isinstance(expression, Operation):
        return (
            symbol(expression) if isinstance(expression, str) else f"<mn>{exact(expression)}</mn>"
        )
    first, last = expression.operands[0], expression.operands[-1]
    match expression.operator:
        case "+" | "-" as sign:
            inner = _bracketed(first, 1) + _SIGNS[sign] + _bracketed(last, 1 if sign == "+" else 2)
        case "neg":
            inner = _SIGNS["-"] + _bracketed(first, 2)
        case "*":
            gap = "<mo>·</mo>" if isinstance(last, float) else '<mspace width="0.17em"></mspace>'
            inner = _bracketed(first, 2) + gap + _bracketed(last, 2)
        case "/":
            return f"<mfrac>{typeset(first)}{typeset(last)}</mfrac>"
        case "^":
            return f"<msup>{_bracketed(first, 4)}{typeset(last)}</msup>"
        case "sqrt":
            return f"<msqrt>{typeset(first)}</msqrt>"
        case "piecewise":
            inner = _cases(expression)
        case relation if relation in _RELATIONS:
            mark = f'<mo lspace="0.28em" rspace="0.28em">{_RELATIONS[relation]}</mo>'
            level = precedence(expression)
            inner = _bracketed(first, level + (level == 0)) + mark + _bracketed(last, level + 1)
        case function if function in _FENCES:
            return _fenced(typeset(first), _FENCES[function])
        case function:
            arguments = "<mo>,</mo>".join(map(typeset, expression.operands))
            inner = f"<mtext>{function}</mtext>{_fenced(arguments)}"
    return f"<mrow>{inner}</mrow>"


def equation(left: str, right: str) -> str:
    return f'<math displaystyle="true">{left}<mo>=</mo>{right}</math>'


def _jumps(model: Model) -> list[str]:
    rows = []
    for event in model.events:
        # Rounded, to hide the hair by which an event after `time > 10` follows 10.
        when = parse(event.time)
        if not names(when):
            when = float(f"{constant(when):.8g}")
        for name, value in event.assignments:
            jump = f"{symbol(name)}<mo>←</mo>{typeset(parse(value))}"
            at = f'<mspace width="1em"></mspace><mtext>at time&#160;</mtext>{typeset(when)}'
            rows.append(f'<math displaystyle="true">{jump}{at}</math>')
    return rows


def model_equations(model: Model, order: float) -> list[str]:
    """One equation for each compartment, inflows first, then the definitions and the events."""
    rows = []
    for name in model.compartment_names:
        left = f"<mfrac><mrow><mtext>d</mtext>{symbol(name)}</mrow><mtext>dt</mtext></mfrac>"
        if order < 1:
            left = f"<msup><mtext>D</mtext><mn>{exact(order)}</mn></msup>{symbol(name)}"
        terms = [_SIGNS["+"] + _bracketed(f.expression, 1) for f in model.flows if f.target == name]
        terms += [
            _SIGNS["-"] + _bracketed(f.expression, 2) for f in model.flows if f.source == name
        ]
        rows.append(equation(left, "".join(terms).removeprefix(_SIGNS["+"]) or "<mn>0</mn>"))
    rows += [equation(symbol(name), typeset(rule)) for name, rule in model.parsed_definitions]
    return rows + _jumps(model)
