"""From what a text declares to flows, definitions and values, with notes on how it was read."""

import re
from dataclasses import dataclass, field, replace

from models.base import limits
from models.base.numbers import exact
from models.formats import reactions, remarks, terms, timed_events
from models.formats.declarations import Declarations, Reaction
from models.formats.mends import Mend, fault, on_line
from models.formats.parsed_text import ParsedText
from models.formats.quantities import ordered
from models.formats.terms import Move
from models.formats.trees import bounded, reached, substituted, unused_name
from models.language import expression
from models.language.expression import Expression, names
from models.model import Flow
from models.model.events import Event


@dataclass
class ModelText:
    """Definitions are ordered so that each follows those it uses."""

    compartments: list[str]
    flows: list[Flow] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mends: list[Mend] = field(default_factory=list)
    derived: list[Flow] = field(default_factory=list)  # the flows that were found in equations
    # Each species that is no compartment, with the name or the number that gives its value.
    other_species: dict[str, Expression] = field(default_factory=dict)


class _Assembler:
    def __init__(self, parsed: ParsedText) -> None:
        self.parsed = parsed
        self.found = parsed.found
        self.quantities = parsed.quantities
        self.compartments = parsed.compartments
        self.text = ModelText(self.compartments, labels=self.found.labels)

    def reaction_moves(self) -> list[tuple[Move, Reaction]]:
        found, varying = self.found, self.quantities.varying()
        volumes = {}
        for name in self.compartments:
            place = "" if name in found.amounts else found.places.get(name, "")
            if place in varying:
                raise fault(
                    found.line_of(place),
                    f"the volume {place} changes during the run, which is not supported.",
                )
            if name not in found.boundary:
                volumes[name] = "" if place in self.parsed.formulas.meanings else place
        passing = {name for reaction in found.reactions for name, _ in reaction.reactants}
        made, divided = [], []
        for reaction, rate in zip(found.reactions, self.parsed.rates, strict=True):
            moves = reactions.moves(reaction, rate, volumes, passing)
            made += [(move, reaction) for move in moves]
            if len(moves) > 1:
                divided.append(reaction.name or f"line {reaction.rate.line}")
        found.notes += remarks.divided_reactions(divided)
        found.notes += remarks.net_flows(move for move, _ in made)
        return made

    def equation_moves(self) -> list[Move]:
        quantities, varying = self.quantities, self.quantities.varying()
        sums = {name: rule for name, rule in quantities.rules.items() if name not in varying}
        moves = terms.derive(self.parsed.derivatives, sums, 2 * limits.FLOWS)
        if moves is None:
            raise fault(1, f"the equations have more than the limit of {2 * limits.FLOWS} terms.")
        return moves

    def label(self, reaction: Reaction) -> str:
        numbered = re.fullmatch(r"_+(?:J|flow)[0-9]+", reaction.name)
        title = self.found.labels.get(reaction.name) or ("" if numbered else reaction.name)
        return reaction.comment or title

    def assemble(self) -> ModelText:
        found, quantities, text = self.found, self.quantities, self.text
        timed_events.settle_targets(self.parsed.events, quantities)
        limits.require(len(self.compartments), limits.COMPARTMENTS, "compartments", "model")
        table = timed_events.timetable(self.parsed.events, quantities)
        text.events = table.events

        derived = self.derived_values()
        aliases = self.aliases(derived)
        # A parameter that events set keeps its name for its first value, and rates use another.
        current = {name: unused_name(f"{name}_t", self.parsed.known) for name in table.schedules}
        renamed = aliases | current
        self.take_flows(renamed)
        rules = {
            name: self.rewritten(name, tree, renamed) for name, tree in quantities.rules.items()
        }
        for name, tree in derived.items():
            rules[name] = self.rewritten(name, tree, aliases)
        for name, tree in table.schedules.items():
            rules[current[name]] = self.rewritten(name, tree, aliases)

        roots = self.moving_formulas()
        scheduled = [current[name] for name in found.species if name in current]
        needed = reached([*roots, *found.rules, *scheduled], rules)
        for name in ordered({name: rules[name] for name in rules if name in needed}, found):
            with on_line(found.line_of(name)):
                text.definitions[name] = _as_text(rules[name])
        self.take_values(needed, derived)
        self.take_other_species(renamed)
        remarks.on_values(text.values, reached(roots, rules), quantities, table)
        found.notes += remarks.on_reading(self.parsed.formulas, text.derived)
        return replace(text, notes=found.notes, mends=found.mends)

    def take_flows(self, renamed: dict[str, Expression]) -> None:
        moves = [(move, self.label(each), each.rate.line) for move, each in self.reaction_moves()]
        from_reactions = len(moves)
        for move in self.equation_moves():
            moves.append((move, "", self.found.derivatives[move.source or move.target].line))
        limits.require(len(moves), limits.FLOWS, "flows", "model")
        if not moves:
            raise fault(1, "the model has no flow that moves anybody. Add one, as in S -> I; k*S.")
        for move, label, line in moves:
            with on_line(line):
                rate = _as_text(substituted(move.rate, renamed))
            self.text.flows.append(Flow(move.source, move.target, rate, label))
        self.text.derived = self.text.flows[from_reactions:]

    def moving_formulas(self) -> list[Expression]:
        """Those of the flows and the events: a name that none of them reaches has no effect."""
        trees = [flow.expression for flow in self.text.flows]
        for event in self.text.events:
            with on_line(self.parsed.events[0].line):
                trees += map(expression.parse, (event.time, *dict(event.assignments).values()))
        return trees

    def rewritten(self, name: str, tree: Expression, renamed: dict[str, Expression]) -> Expression:
        with on_line(self.found.line_of(name)):
            return substituted(bounded(tree), renamed)

    def derived_values(self) -> dict[str, Expression]:
        """Values that are formulas of other constants become definitions, and so follow sliders."""
        quantities = self.quantities
        varying = quantities.varying() - quantities.switched
        return {
            name: tree
            for name, tree in quantities.values.items()
            if name not in self.compartments and names(tree) and varying.isdisjoint(names(tree))
        }

    def aliases(self, derived: dict[str, Expression]) -> dict[str, Expression]:
        """COPASI reaches a value through a second name, which would only hide the first."""
        found: dict[str, Expression] = {}
        for name in self.quantities.order:
            if isinstance(meant := derived.get(name), str):
                found[name] = found.get(meant, meant)
        return found

    def take_values(self, needed: set[str], derived: dict[str, Expression]) -> None:
        """A value that only served to work out another gets no slider, as it would move nothing."""
        found, quantities = self.found, self.quantities
        events = (tree for event in self.parsed.events for tree in event.trees)
        serving = reached([*quantities.values.values(), *events], quantities.rules)
        serving |= found.volumes | found.boundary
        for name, tree in quantities.values.items():
            spare = name not in needed and (name in serving or names(tree))
            if name in derived or (spare and name not in self.compartments):
                continue
            line = found.line_of(name)
            value = quantities.at_start(name, line)
            if value < 0 and name in self.compartments:
                raise fault(line, f"{name} cannot start below zero. Use 0 or more.")
            if abs(value) > limits.VALUE and found.formal and name not in self.compartments:
                self.text.definitions = {name: exact(value)} | self.text.definitions
                found.notes.append(f"{name} is too large for a slider, so it stays {exact(value)}.")
                continue
            if abs(value) > limits.VALUE or 0 < abs(value) < limits.SMALLEST:
                raise fault(
                    line,
                    f"{name} is out of range; the limits are {limits.SMALLEST:g} to "
                    f"{limits.VALUE:g}. Choose a more convenient unit.",
                )
            self.text.values[name] = value
        parameters = self.text.values.keys() - set(self.compartments)
        limits.require(len(parameters), limits.PARAMETERS, "parameters", "model")

    def take_other_species(self, renamed: dict[str, Expression]) -> None:
        text = self.text
        for name in self.found.species:
            if name in self.compartments or name not in self.parsed.known:
                continue
            meant = renamed.get(name, name)
            if meant not in text.values and meant not in text.definitions:
                meant = self.quantities.at_start(name, self.found.line_of(name))
            text.other_species[name] = meant
        limits.require(len(text.other_species), limits.PARAMETERS, "unmoved species", "model")


def _as_text(tree: Expression) -> str:
    """The model parses this text again, so a formula that has grown too long is refused here."""
    text = expression.to_text(tree)
    expression.parse(text)
    return text


def assemble(found: Declarations) -> ModelText:
    return _Assembler(ParsedText(found)).assemble()
