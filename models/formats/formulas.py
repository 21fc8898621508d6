"""A text's formulas as trees: its own functions written out, and printed products given their *."""

import re
from collections.abc import Collection
from functools import cache

from models.base import limits
from models.base.numbers import quoted
from models.formats import functions, trees
from models.formats.declarations import Declarations, Formula
from models.formats.mends import Mend, fault, on_line
from models.language import expression
from models.language.expression import NAME, TIME, Expression, ExpressionError, Operation
from models.language.symbols import GREEK

_TOKEN = re.compile(
    rf"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?|{NAME}|\*\*|[<>=!&|]+|\S"
)
_GROUPED = re.compile(r"(?<![\w.])[0-9]++(?:[, '][0-9]++)++(?:\.[0-9]++)?")
_GREEK_NAME = re.compile(rf"(?:{'|'.join(GREEK)})(?:_?[0-9]+|_[a-z])?")
_BRACKETS = str.maketrans("[]{}", "()()")
_WORDS = ("and", "or", "not")
_COMMON_FUNCTIONS = ("exp", "log", "ln", "sqrt", "sin", "cos", "min", "max")
_UNITS = "dimensionless item mole litre liter metre meter second gram kilogram"
_LONGEST_PRODUCT = 40
_MOST_TOKENS = 3 * limits.EXPRESSION_SIZE  # with a pair of brackets to each symbol
_REMAINDER = "__remainder_of_division__"


def _number_mends(formula: Formula) -> tuple[str, list[Mend]]:
    """What to say and offer where a number was written with commas or spaces."""
    grouped = _GROUPED.search(formula.text)
    if not grouped or len(grouped[0]) > 30:
        return "", []
    written = grouped[0]
    readings = []
    if re.fullmatch(r"[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?", written):
        readings.append(re.sub("[, ']", "", written))
    if re.fullmatch(r"\d+,\d+", written):
        readings.append(written.replace(",", "."))
    mends = [Mend(f"Write {reading}", reading, written, formula.line) for reading in readings]
    if len(readings) == 2:
        return f"{quoted(written)} is ambiguous. Is it {readings[0]} or {readings[1]}?", mends
    advice = "Write decimals with a point, and no marks between thousands"
    return (f"{quoted(written)} is not a number. {advice}: {readings[0]}." if mends else ""), mends


def _waved(tree: Expression) -> list[str]:
    """The names inside sines and cosines."""
    if not isinstance(tree, Operation):
        return []
    if tree.operator in ("sin", "cos"):
        return expression.names(tree)
    return [name for inner in map(_waved, tree.operands) for name in inner]


def _with_remainders(tree: Expression) -> Expression:
    """Antimony's `a % b` binds like a product, so it was parsed as `a*marker*b`."""
    if not isinstance(tree, Operation):
        return tree
    operands = tuple(map(_with_remainders, tree.operands))
    left = operands[0]
    if tree.operator == "*" and isinstance(left, Operation) and left.operands[-1] == _REMAINDER:
        return functions.DERIVED["rem"](left.operands[0], operands[1])
    return Operation(tree.operator, operands)


class Formulas:
    """Parses one text's formulas. `known` holds every name that the text gives a meaning."""

    def __init__(self, found: Declarations, known: Collection[str]) -> None:
        self.known = known
        self.compartments = set(found.reacting) - found.boundary
        self.printed = found.from_a_paper or found.typeset
        self.units = found.units.union(_UNITS.split()).difference(known)
        self.products: dict[str, tuple[str, ...]] = {}  # names that were read as several
        self.used_on: dict[str, int] = {}
        self.pi_line = 0  # where pi is first used outside a sine or cosine
        meanings: dict[str, Expression] = dict(functions.CONSTANTS)
        if (found.derivatives or found.typeset) and TIME not in known:
            meanings["t"] = TIME
        self.meanings = {name: value for name, value in meanings.items() if name not in known}
        self.formal = found.formal
        self.incomplete = False  # a piecewise had no value for when none of its conditions holds
        self.calls = dict(functions.DERIVED)
        if found.formal:
            self.calls["piecewise"] = self._piecewise
        for name, function in found.functions.items():
            with on_line(function.body.line):
                body = self._tree(self._without_units(function.body.text))
                free = self.meanings.keys() - set(function.arguments)
                body = trees.substituted(body, {name: self.meanings[name] for name in free})
            self.calls[name] = functions.defined(name, function.arguments, body)

    def parse(self, formula: Formula) -> Expression:
        try:
            text = self._without_units(formula.text)
            # What is too long already is refused without the work of spelling it out.
            spell = self.printed and len(_TOKEN.findall(text)) <= _MOST_TOKENS
            tree = self._tree(self._spelled_out(text) if spell else text)
            if "pi" in self.meanings and "pi" in expression.names(tree):
                seasonal = re.search(r"\b(?:sin|cos)\b", text)
                self.pi_line = self.pi_line or (0 if seasonal else formula.line)
            tree = trees.substituted(tree, self.meanings)
        except ExpressionError as error:
            about_numbers = re.search("decimals|operator is missing", str(error))
            cause, mends = _number_mends(formula) if about_numbers else ("", [])
            if "**" in formula.text:
                mends.append(Mend("Write ^ for **", "^", "**", formula.line))
            raise fault(formula.line, cause or str(error), *mends) from None
        if waved := sorted(self.compartments.intersection(_waved(tree))):
            raise fault(
                formula.line,
                f"a sine or cosine is not a function of a compartment such as {waved[0]}. It is "
                "for seasons, as in sin(2*pi*time).",
            )
        for name in expression.names(tree):
            self.used_on.setdefault(name, formula.line)
        return tree

    def _tree(self, text: str) -> Expression:
        for name in functions.UNSUPPORTED:
            if name not in self.calls and re.search(rf"\b{name} ?\(", text):
                raise functions.unsupported(name)
        remainders = self.formal and re.search(r"% ?[\w(]", text)
        marked = text.replace("%", f"*{_REMAINDER}*") if remainders else text
        tree = trees.bounded(expression.parse(marked, self.calls))
        return _with_remainders(tree) if remainders else tree

    def _piecewise(self, *operands: Expression) -> Expression:
        if len(operands) % 2 == 0:
            self.incomplete = True
            operands = (*operands, 0.0)
        return Operation("piecewise", operands) if len(operands) > 1 else operands[0]

    def _without_units(self, text: str) -> str:
        """Antimony lets a unit follow a number, as in `3 mole`. It changes no value."""
        return re.sub(
            rf"(?<=[0-9]) ({NAME})", lambda unit: "" if unit[1] in self.units else unit[0], text
        )

    def _spelled_out(self, text: str) -> str:
        """`betaSI/N - (gamma + mu)I(t)` as `beta*S*I/N - (gamma + mu)*I`."""
        text = re.sub(r"(?<=\w) ?\( ?t ?\)", "\0", text.translate(_BRACKETS))
        tokens: list[str] = []
        for token in _TOKEN.findall(text):
            if token == "\0":
                tokens += ["(", "t", ")"] if self._is_function(tokens[-1] if tokens else "") else []
            else:
                tokens += self._factors(token)
        result: list[str] = []
        divided = [False]  # at each depth of brackets, whether the last factor was a divisor
        for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
            if self._adjoin(before, token):
                if divided[-1]:
                    raise ExpressionError(
                        f"it is unclear whether {quoted(token)} belongs below the / or not. "
                        "Write * before it, or put the divisor in brackets."
                    )
                result.append("*")
            if token == "(":
                divided.append(False)
            elif token == ")":
                divided = divided[:-1] or [False]
            elif token in ("+", "-", "*", "/", ","):
                divided[-1] = token == "/"
            euler = token == "e" and after == "^" and "e" not in self.known
            result.append("exponentiale" if euler else token)
        return " ".join(result)

    def _is_function(self, token: str) -> bool:
        builtin = token in (*_COMMON_FUNCTIONS, "piecewise", "abs", "floor", "ceil", "pow", "tanh")
        return (builtin or token in self.calls) and token not in self.known

    def _adjoin(self, left: str, right: str) -> bool:
        """Whether two neighbouring tokens are factors with no sign between them."""
        if not re.match(r"[\w.)]", left) or not re.match(r"[\w.(]", right):
            return False
        if any(word in _WORDS and word not in self.known for word in (left, right)):
            return False
        if right == "(" and re.fullmatch(NAME, left):
            return left in self.known or len(left) == 1 or bool(_GREEK_NAME.fullmatch(left))
        return left == ")" or not re.match(r"[0-9.]", right)

    def _factors(self, token: str) -> tuple[str, ...]:
        """A name that has no meaning, as the product of the fewest names that do."""
        if self._stands_alone(token) or len(token) > _LONGEST_PRODUCT or not token[0].isalpha():
            return (token,)

        @cache
        def readings(start: int) -> list[tuple[str, ...]]:
            if start == len(token):
                return [()]
            found = [
                (token[start:end], *rest)
                for end in range(start + 1, len(token) + 1)
                if self._stands_alone(token[start:end])
                for rest in readings(end)
            ]
            return sorted(found, key=len)[:2]

        best = readings(0)
        if not best and token[0].islower():  # a one-letter rate that has no value yet, as in kI
            best = [(token[0], *rest) for rest in readings(1) if rest and rest[0][0].isupper()]
        if len(best) == 2 and len(best[0]) == len(best[1]):
            options = " or ".join("*".join(reading) for reading in best)
            raise ExpressionError(f"{quoted(token)} could be {options}. Write the * signs.")
        if best and not _GREEK_NAME.fullmatch(best[0][0]):  # βSI is as every paper prints it
            self.products[token] = best[0]
        return best[0] if best else (token,)

    def _stands_alone(self, name: str) -> bool:
        if name in self.known or name in self.meanings or name in (TIME, "e", *_WORDS):
            return True
        return self._is_function(name) or bool(_GREEK_NAME.fullmatch(name))
