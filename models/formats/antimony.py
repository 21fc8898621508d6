"""Model text, in a subset of Antimony, read into statements. docs/model-text.md has the syntax."""

import re
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from models.base import limits
from models.base.numbers import quoted
from models.base.wording import suggestion
from models.errors import InputError
from models.language import expression
from models.language.expression import FUNCTIONS, NAME, ExpressionError
from models.model import Flow

_ARROW = re.compile(r"->|=>")
_PIECE = re.compile(r'(?:"[^"]*"|[^;#/]|/(?!/))*')
_WRAPPER = re.compile(rf"model\s+\*?{NAME}\s*(\(\s*\))?|end")
_DECLARATION = re.compile(rf"(?:(?:species|const|var)\s+)+({NAME}(?:\s*,\s*{NAME})*)")


@dataclass
class ModelText:
    """Definitions are ordered so that each follows those it uses."""

    flows: list[Flow] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

    @property
    def compartments(self) -> list[str]:
        ends = dict.fromkeys(
            end for flow in self.flows for end in (flow.source, flow.target) if end
        )
        return [name for name in self.values if name in ends] + [
            name for name in ends if name not in self.values
        ]


def _fault(line: int, cause: str) -> InputError:
    return InputError(f"Line {line}: {cause}", "model")


def _name(text: str) -> str:
    if not re.fullmatch(NAME, text):
        raise ExpressionError(
            f"{quoted(text)} is not a name. Use plain letters, digits and _, beginning with a "
            "letter, as in beta or I_2."
        )
    if len(text) > limits.NAME_LENGTH:
        raise ExpressionError(f"a name is longer than the limit of {limits.NAME_LENGTH} letters.")
    if text in (*FUNCTIONS, "ln"):
        raise ExpressionError(f"{text} is a function. Choose another name.")
    return text


def _split(line: str) -> tuple[list[str], str]:
    """A line's statements, and its comment."""
    pieces, position = [], 0
    while match := _PIECE.match(line, position):
        pieces.append(match[0].strip())
        position = match.end() + 1
        if line[match.end() : position] != ";":
            break
    return pieces, line[position - 1 :].lstrip("#/").strip()[: limits.TITLE]


class _Reader:
    def __init__(self) -> None:
        self.text = ModelText()
        self.line = 0
        self.set_on: dict[str, int] = {}
        self.used_on: dict[str, int] = {}

    def read_line(self, line: str) -> None:
        pieces, comment = _split(line)
        alone = sum(map(bool, pieces)) == 1
        while pieces:
            piece = pieces.pop(0)
            if labelled := re.fullmatch(rf'({NAME})\s+is\s+"([^"]*)"', piece):
                self.text.labels[labelled[1]] = labelled[2].strip()[: limits.TITLE]
            elif _ARROW.search(piece):
                self.read_flow(piece, pieces.pop(0) if pieces else "", comment)
            elif "=" in piece:
                self.read_assignment(piece, comment if alone else "")
            elif piece and not (_WRAPPER.fullmatch(piece) or _DECLARATION.fullmatch(piece)):
                raise ExpressionError(
                    f"{quoted(piece)} is not understood. Write a flow (S -> I; beta*S*I), a value "
                    "(beta = 0.3) or a definition (N := S + I)."
                )

    def parsed(self, text: str) -> expression.Expression:
        tree = expression.parse(text)
        for name in expression.names(tree):
            self.used_on.setdefault(name, self.line)
        return tree

    def read_flow(self, head: str, rate: str, comment: str) -> None:
        title, _, ends = head.rpartition(":")
        if "<-" in ends or "<=" in ends or len(_ARROW.findall(ends)) != 1:
            raise ExpressionError("a flow has one arrow, ->. Write each step as its own flow.")
        source, target = (end.strip() for end in _ARROW.split(ends))
        if not rate or re.search(r":?=", rate):
            raise ExpressionError(
                f"the flow {quoted(head)} has no rate. Put ; and the rate after it, as in "
                "S -> I; beta*S*I."
            )
        if re.search(r"\+|^\d|\$", source) or re.search(r"\+|^\d|\$", target):
            raise ExpressionError(
                "a flow moves people from one compartment to one other. Write S -> I; beta*S*I "
                "instead of S + I -> 2 I, and leave a side empty for the outside."
            )
        if source == target:
            raise ExpressionError("the flow leads nowhere. Name two different ends.")
        self.parsed(rate)
        label = comment or (title.strip() and _name(title.strip()))
        self.text.flows.append(
            Flow(source and _name(source), target and _name(target), rate, label)
        )

    def read_assignment(self, piece: str, comment: str) -> None:
        left, right = piece.split("=", 1)
        defined = left.endswith(":")
        left = re.sub(r"^(?:(?:species|const|var)\s+)+", "", left.removesuffix(":").strip())
        if left.endswith("'") or re.fullmatch(r"d\w+\s*/\s*dt", left):
            raise ExpressionError(
                "models are written as flows, not as derivatives. Give each term its own line, "
                "as in S -> I; beta*S*I."
            )
        name = _name(left)
        if name in self.set_on:
            raise ExpressionError(
                f"{name} was already set on line {self.set_on[name]}. Remove one of the two."
            )
        self.set_on[name] = self.line
        if comment:
            self.text.labels.setdefault(name, comment)
        if defined:
            self.parsed(right)
            self.text.definitions[name] = right.strip()
            return
        tree = expression.parse(right)
        if used := expression.names(tree):
            raise ExpressionError(
                f"the value of {name} uses {used[0]}, but = takes numbers only. Write a number, "
                f"or define it with {name} := instead."
            )
        self.text.values[name] = value = expression.constant(tree) + 0.0
        if abs(value) > limits.VALUE or 0 < abs(value) < limits.SMALLEST:
            raise ExpressionError(
                f"{name} is out of range; the limits are {limits.SMALLEST:g} to {limits.VALUE:g}. "
                "Choose a more convenient unit."
            )

    def finish(self) -> ModelText:
        text, compartments = self.text, self.text.compartments
        if not text.flows:
            raise _fault(1, "the model has no flow. Add one, as in S -> I; beta*S*I.")
        limits.require(len(compartments), limits.COMPARTMENTS, "compartments", "model")
        limits.require(len(text.flows), limits.FLOWS, "flows", "model")
        parameters = text.values.keys() - set(compartments)
        limits.require(len(parameters), limits.PARAMETERS, "parameters", "model")
        for name in compartments:
            if name in text.definitions:
                raise _fault(
                    self.set_on[name],
                    f"{name} is a compartment, so its flows decide it. Give its start with =.",
                )
            if text.values.get(name, 0) < 0:
                raise _fault(self.set_on[name], f"{name} cannot start below zero. Use 0 or more.")
        known = [*compartments, *text.values, *text.definitions]
        for name, line in self.used_on.items():
            if name not in known:
                mend = f"{suggestion(name, known)} To make it a parameter, add {name[:40]} = 0.1."
                if name in ("t", "time"):
                    mend = " Rates cannot depend on time; use an intervention instead."
                raise _fault(line, f"{quoted(name)} has no value.{mend}")
        uses = {
            name: [
                used
                for used in expression.names(expression.parse(rule))
                if used in text.definitions
            ]
            for name, rule in text.definitions.items()
        }
        try:
            ordered = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1]
            raise _fault(
                self.set_on[cycle[0]],
                f"{cycle[0]} is defined through itself ({' → '.join(cycle)}). Break the circle.",
            ) from None
        text.definitions = {name: text.definitions[name] for name in ordered}
        return text


def read(source: str) -> ModelText:
    limits.require(len(source), limits.MODEL_TEXT, "characters of model text", "model")
    reader = _Reader()
    # A block comment keeps its line breaks, so that line numbers stay true.
    source = re.sub(
        r"(?sm)^[ \t]*/\*.*?\*/", lambda match: "\n" * match[0].count("\n"), source.lstrip("\ufeff")
    )
    for reader.line, line in enumerate(re.split(r"\r\n|\r|\n", source), start=1):
        try:
            reader.read_line(line)
        except ExpressionError as error:
            raise _fault(reader.line, str(error)) from None
    return reader.finish()
