"""Each statement of a model's text, told apart and filed. docs/model-text.md has the syntax.

Statements arrive with single spaces and empty strings, which keeps every pattern here linear.
"""

import re
from collections.abc import Iterator

from models.base import limits
from models.base.numbers import quoted
from models.formats.declarations import Declarations, EventText, Formula, Function, Reaction
from models.formats.lines import Line, Statement
from models.formats.mends import on_line
from models.language.expression import FUNCTIONS, ExpressionError

NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
BLOCK = re.compile(rf"(?:model|module) (\*?) ?({NAME}) ?(?:\([\w, ]*+\))?")
FUNCTION = re.compile(rf"function ({NAME}) ?\(([\w, ]*+)\) ?(.*)")
_ARROW = re.compile(r"->|=>")
_LABEL = re.compile(rf'({NAME}) is ""')
_ASSIGNMENT = re.compile(rf"(\$?{NAME}) ?(\( ?[0t] ?\))? ?(:?=)(?!=)(.*)")
_OF_TIME = r"(?: ?\( ?t ?\))?"
_DERIVATIVE = re.compile(
    rf"(?:d ?/ ?d ?t ?\(?({NAME}){_OF_TIME}\)?|d ?({NAME}){_OF_TIME} ?(?:/ ?)?d ?t"
    rf"|\$?({NAME}) ?'{_OF_TIME}) ?=(.*)"
)
_DECLARATION = re.compile(
    r"((?:(?:species|const|var|compartment|substanceOnly|formula|reaction|event) (?=[$\w]))++)(.+)"
)
_DECLARED = re.compile(rf"(\$?)({NAME})(?: in ({NAME}))?(?: has [^=]*+)? ?(:?=.*)?")
_EVENT = re.compile(rf"(?:({NAME}) ?: ?)?at\b([^:]*+):(.*)")
_EVENT_OPTIONS = ("priority", "t0", "persistent", "fromTrigger")
_PARTICIPANT = re.compile(rf"(?:([0-9.]++(?:[eE]-?[0-9]++)?) ?\*? ?|({NAME}) )?(\$?) ?({NAME})")
_EQUATION_NUMBER = re.compile(r"(?<=[\w),.\]]) \([0-9]{1,2}(?:\.[0-9]{1,2})?[a-z]?\)$")
# Annotations, units, drawings and arrows of influence say nothing about the numbers.
_DESCRIPTIVE = re.compile(
    rf'[\w.]++ [\w.]++ ?""(?: ?, ?"")*+|{NAME} has [^=]++|unit {NAME}(?: ?=.*)?'
    rf"|(?!init\.|par\.){NAME}\.[A-Za-z-][\w.-]*+ ?=.*"
    rf"|(?:{NAME} ?: ?)?[\w$ +]++-[|o(] {NAME}"
)
_CONSTRAINT = re.compile(r"constraint\b.*|[^=<>]++[<>]=?[^=]++")
_REFUSED = (
    (re.compile(r"0 ?=.*"), "an algebraic rule (0 = ...)"),
    (re.compile(r'import ?""'), "an import"),
    (re.compile(rf"(?:{NAME} ?: ?)?{NAME} ?\([^()]*+\)(?:,.*)?|delete .*"), "a submodel"),
    (re.compile(r"model\.conversionFactor.*"), "a conversion factor"),
    (re.compile(r"(?:maximize|minimize)\b.*"), "an objective"),
)


def _name(text: str) -> str:
    if not re.fullmatch(NAME, text):
        raise ExpressionError(
            f"{quoted(text)} is not a name. Use letters, digits and _, beginning with a letter, "
            "as in beta or I_2."
        )
    if len(text) > limits.NAME_LENGTH:
        raise ExpressionError(f"a name is longer than the limit of {limits.NAME_LENGTH} letters.")
    if text in (*FUNCTIONS, "ln"):
        raise ExpressionError(f"{text} is a function. Choose another name.")
    return text


def _items(text: str) -> list[str]:
    """The parts between the commas that stand outside brackets and before a name."""
    items, start, depth = [], 0, 0
    for mark in re.finditer(r"[()]|,(?= ?[$A-Za-z_])", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if mark[0] == "," and depth == 0:
            items.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*items, text[start:].strip()]


def _without_punctuation(text: str) -> str:
    """A printed equation ends as part of a sentence, and may be numbered."""
    return _EQUATION_NUMBER.sub("", text.strip()).rstrip(",. ")


class _Reader:
    def __init__(self) -> None:
        self.found = Declarations()
        self.line = Line(1)
        self.alone = True
        self.pending: Iterator[Statement] = iter(())
        self.function: re.Match[str] | None = None

    def formula(self, text: str) -> Formula:
        return Formula(text.strip(), self.line.number)

    def read_line(self, line: Line) -> None:
        self.line = line
        self.found.typeset |= line.typeset
        self.alone = sum(bool(statement.text) for statement in line.statements) == 1
        self.pending = iter(line.statements)
        for statement in self.pending:
            if statement.text:
                self.read_statement(statement)

    def read_statement(self, statement: Statement) -> None:
        text = statement.text
        if self.function:
            self.read_function(self.function, text)
        elif function := FUNCTION.fullmatch(text):
            self.read_function(function, function[3])
        elif text == "end" or BLOCK.fullmatch(text):
            self.found.formal = True
        elif (labelled := _LABEL.fullmatch(text)) and statement.strings:
            self.found.labels[labelled[1]] = statement.strings[0].strip()[: limits.TITLE]
        elif _ARROW.search(text):
            self.read_reaction(text)
        elif derivative := _DERIVATIVE.fullmatch(text):
            self.read_derivative(derivative)
        elif _ASSIGNMENT.fullmatch(text):
            self.read_assignments(text)
        elif declaration := _DECLARATION.fullmatch(text):
            self.read_declaration(declaration[1].split(), declaration[2])
        elif event := _EVENT.fullmatch(text):
            self.read_event(event)
        else:
            self.read_other(text)

    def read_other(self, text: str) -> None:
        for pattern, feature in _REFUSED:
            if pattern.fullmatch(text):
                raise ExpressionError(f"{quoted(text)} is {feature}, which is not supported.")
        if _DESCRIPTIVE.fullmatch(text):
            self.found.units.update(re.findall(rf"^unit ({NAME})", text))
        elif re.fullmatch(rf"{NAME} in {NAME}(?: ?=.*)?", text):
            self.read_declaration([], text)
        elif _CONSTRAINT.fullmatch(text) and (self.found.formal or text.startswith("constraint")):
            self.found.notes.append(f"The constraint on line {self.line.number} is not checked.")
        elif "=" in text and " " not in (left := text.split("=")[0].rstrip(": ")):
            raise ExpressionError(
                f"{quoted(left)} is not a name. Use letters, digits and _, as in beta or I_2."
            )
        else:
            raise ExpressionError(
                f"{quoted(text)} is not understood. Write a flow (S -> I; beta*S*I), an equation "
                "(dS/dt = -beta*S*I), a value (beta = 0.3) or a definition (N := S + I)."
            )

    def read_function(self, head: re.Match[str], body: str) -> None:
        self.function = None if body else head
        if body:
            arguments = tuple(head[2].replace(",", " ").split())
            function = Function(arguments, self.formula(body.removesuffix(" end")))
            self.found.functions[_name(head[1])] = function

    def read_reaction(self, head: str) -> None:
        title, _, ends = head.rpartition(":")
        if "<-" in ends or "<=" in ends or len(_ARROW.findall(ends)) != 1:
            raise ExpressionError("a flow has one arrow, ->. Write each step as its own flow.")
        rate = next(self.pending, Statement("", [])).text
        if not rate or re.search(r"(?<![<>=!])=(?!=)", rate):
            raise ExpressionError(
                f"the flow {quoted(head)} has no rate. Put ; and the rate after it, as in "
                "S -> I; beta*S*I."
            )
        reactants, products = map(self.read_side, _ARROW.split(ends))
        if reactants == products and not title:
            raise ExpressionError("the flow leads nowhere. Name two different ends.")
        titled = re.fullmatch(rf"({NAME}) in ({NAME})", title.strip())
        name, place = titled.groups() if titled else (title.strip(), "")
        if placed := re.search(rf" in ({NAME})$", rate):
            rate, place = rate[: placed.start()], placed[1]
        if place:
            self.found.volumes.add(_name(place))
            for species, _ in (*reactants, *products):
                self.found.places.setdefault(species, place)
        if name and not self.line.comment:
            _name(name)
        reaction = Reaction(name, reactants, products, self.formula(rate), self.line.comment)
        self.found.reactions.append(reaction)

    def read_side(self, side: str) -> tuple[tuple[str, float | str], ...]:
        participants: list[tuple[str, float | str]] = []
        for part in side.split("+") if side.strip() else ():
            match = _PARTICIPANT.fullmatch(part.strip())
            if not match or not re.fullmatch(r"(?:\d++\.?\d*+|\.\d+)(?:[eE].*)?", match[1] or "1"):
                raise ExpressionError(
                    f"{quoted(part.strip())} is not a name. Each side of a flow names "
                    "compartments, as in S -> I, or is empty for the outside."
                )
            participants.append((_name(match[4]), match[2] or float(match[1] or 1)))
            if match[3]:
                self.found.boundary.add(match[4])
        return tuple(participants)

    def read_derivative(self, match: re.Match[str]) -> None:
        name = _name(match[1] or match[2] or match[3])
        if name in self.found.derivatives:
            raise ExpressionError(
                f"{name} already has an equation, on line {self.found.derivatives[name].line}. "
                "Remove one of the two."
            )
        right, *others = _items(_without_punctuation(match[4]))
        self.found.derivatives[name] = self.formula(right)
        self.label(name)
        for other in others:
            self.read_statement(Statement(other, []))

    def read_assignments(self, text: str) -> None:
        items = _items(_without_punctuation(text))
        self.alone &= len(items) == 1
        for item in items:
            if match := _ASSIGNMENT.fullmatch(item):
                defines = match[3] == ":=" or "t" in (match[2] or "")
                self.assign(match[1].lstrip("$"), match[4], defines)
                if match[1].startswith("$"):
                    self.found.boundary.add(match[1][1:])
            else:
                self.read_other(item)

    def assign(self, name: str, text: str, defines: bool) -> None:
        if not text.strip() and self.found.formal:  # Antimony writes `k = ;` for no value
            return
        if name in self.found.values or name in self.found.rules:
            raise ExpressionError(
                f"{name} was already set on line {self.found.line_of(name)}. Remove one of the two."
            )
        (self.found.rules if defines else self.found.values)[_name(name)] = self.formula(text)
        self.label(name)

    def label(self, name: str) -> None:
        if self.line.comment and self.alone:
            self.found.labels.setdefault(name, self.line.comment)

    def read_declaration(self, keywords: list[str], items: str) -> None:
        found = self.found
        found.formal = True
        kinds = {"const": found.constants, "compartment": found.volumes}
        kinds["substanceOnly"] = found.amounts
        for item in _items(items):
            match = _DECLARED.fullmatch(item)
            if not match:
                raise ExpressionError(f"{quoted(item)} cannot be declared. List plain names.")
            boundary, name, place, assignment = match.groups()
            for keyword in kinds.keys() & keywords:
                kinds[keyword].add(name)
            if boundary:
                found.boundary.add(name)
            if "species" in keywords or "substanceOnly" in keywords:
                found.species.append(name)
            if assignment and (placed := re.search(rf" in ({NAME})$", assignment)):
                assignment, place = assignment[: placed.start()], placed[1]
            if place:
                found.places[name] = place
                found.volumes.add(place)
            if assignment:
                self.assign(name, assignment.split("=", 1)[1], assignment.startswith(":"))

    def read_event(self, match: re.Match[str]) -> None:
        trigger, *settings = _items(match[2])
        options = self.pairs(settings)
        if unknown := [option for option in options if option not in _EVENT_OPTIONS]:
            raise ExpressionError(f"an event has no option {unknown[0]}.")
        if len(delayed := re.split(r"\bafter\b", trigger, maxsplit=1)) == 2:
            options["after"] = self.formula(delayed[0])
            trigger = delayed[1]
        assignments = self.pairs(_items(match[3]) if match[3].strip() else [])
        name = match[1] or f"on line {self.line.number}"
        self.found.events.append(EventText(name, self.formula(trigger), options, assignments))

    def pairs(self, items: list[str]) -> dict[str, Formula]:
        parts = (item.partition("=") for item in items)
        return {_name(name.strip("$ ")): self.formula(text) for name, _, text in parts}


def read(lines: list[Line]) -> Declarations:
    reader = _Reader()
    for line in lines:
        with on_line(line.number):
            reader.read_line(line)
    return reader.found
