"""From what a text declares to flows, definitions and values, with notes on how it was read."""

import re
from dataclasses import dataclass, field, replace

from models.base import limits
from models.base.numbers import exact, quoted
from models.base.wording import suggestion
from models.formats import reactions, remarks, terms, timed_events
from models.formats.declarations import Declarations, Formula, Reaction
from models.formats.formulas import Formulas
from models.formats.mends import Mend, fault, listed, on_line
from models.formats.quantities import Quantities, ordered
from models.formats.terms import Move
from models.formats.timed_events import ParsedEvent
from models.formats.trees import bounded, reached, substituted, unused_name
from models.language import expression
from models.language.expression import TIME, Expression, names
from models.model import Flow
from models.model.events import Event

_NO_NUMBER = re.compile(r"-?(?:inf|infinity|nan|notanumber)", re.IGNORECASE)
_MOST_EVENTS = 100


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


def _compartments(found: Declarations) -> list[str]:
    """In the order of their starts. A species that is placed in a volume counts, flows or none."""
    placed = [name for name in found.species if name in found.places and name not in found.rules]
    moved = [name for name in found.reacting if name not in found.boundary]
    for name in moved:
        if name in found.derivatives:
            raise fault(
                found.derivatives[name].line, f"{name} has both flows and an equation. Keep one."
            )
    for name in (*moved, *found.derivatives):
        if name in found.rules:
            raise fault(
                found.rules[name].line,
                f"{name} is a compartment, so its flows decide it. Give its start with =.",
            )
    idle = [name for name in placed if name not in found.boundary and name not in found.constants]
    members = dict.fromkeys([*found.derivatives, *moved, *idle])
    if not members:
        raise fault(1, "the model has no flow. Write one, as in S -> I; k*S or dS/dt = -k*S.")
    limits.require(len(members), limits.COMPARTMENTS, "compartments", "model")
    started = [] if found.from_a_paper else [name for name in found.values if name in members]
    return list(dict.fromkeys([*started, *members]))


class _Assembler:
    def __init__(self, found: Declarations) -> None:
        limits.require(len(found.reactions), limits.FLOWS, "flows", "model")
        limits.require(len(found.events), _MOST_EVENTS, "events", "model")
        self.found = found
        self.compartments = _compartments(found)
        self.text = ModelText(self.compartments, labels=found.labels)
        self.parse_formulas()

    def parse_formulas(self) -> None:
        found = self.found
        given = {*self.compartments, *found.values, *found.rules}
        for name, value in list(found.values.items()):
            if _NO_NUMBER.fullmatch(value.text) and value.text.lstrip("-") not in given:
                del found.values[name]
        for name in sorted((found.volumes | found.boundary) - given):
            found.values[name] = Formula("1" if name in found.volumes else "0", 1)
        titles = {reaction.name: reaction for reaction in found.reactions if reaction.name}
        self.known = {*self.compartments, *found.values, *found.rules}
        self.formulas = formulas = Formulas(found, self.known | titles.keys())
        for name in found.volumes - found.derivatives.keys():
            set_later = any(name in event.assignments for event in found.events)
            if name in found.values and formulas.parse(found.values[name]) == 1.0 and not set_later:
                formulas.meanings[name] = 1.0
        self.rates = [formulas.parse(reaction.rate) for reaction in found.reactions]
        self.derivatives = self.parsed(found.derivatives)
        rules = self.parsed(found.rules)
        values = self.parsed(found.values)
        self.events = [
            ParsedEvent(
                each.name,
                each.trigger.line,
                formulas.parse(each.trigger),
                self.parsed(each.options),
                self.parsed(each.assignments),
            )
            for each in found.events
        ]
        for name in [name for name in titles if name in formulas.used_on]:
            if name not in self.known:  # a flow's name stands for its rate
                rules[name] = formulas.parse(titles[name].rate)
                self.known.add(name)
        self.require_values()
        if found.from_a_paper:
            self.define_as_printed(values, rules)
        self.quantities = Quantities(found, self.compartments, values, rules)

    def parsed(self, formulas: dict[str, Formula]) -> dict[str, Expression]:
        return {name: self.formulas.parse(formula) for name, formula in formulas.items()}

    def require_values(self) -> None:
        used = dict(self.formulas.used_on)
        for reaction in self.found.reactions:
            counts = (count for _, count in (*reaction.reactants, *reaction.products))
            used |= {count: reaction.rate.line for count in counts if isinstance(count, str)}
        for event in self.events:
            used |= dict.fromkeys(event.assignments, event.line)
        missing = [name for name in used if name not in self.known and name != TIME]
        if not missing:
            return
        name = min(missing, key=used.__getitem__)
        guess = suggestion(name, sorted(self.known)[:1000]) if len(name) > 1 else ""
        if name == "t":
            guess = " Did you mean time?"
        mends = [
            Mend(f"Write {meant} for {name}", meant, name, used[name])
            for meant in re.findall(r"mean (\w+)", guess)
        ]
        added = [other for other in missing if len(other) <= limits.NAME_LENGTH][
            : limits.PARAMETERS
        ]
        if added:
            lines = "\n".join(f"{other} = 0.1" for other in added)
            mends.append(Mend(f"Add {listed(added)} at 0.1, to set later", lines))
        others = [other[:40] for other in missing if other != name]
        nor = f" The text has none for {listed(others)} either." if others else ""
        raise fault(
            used[name],
            f"{quoted(name)} has no value.{guess} To make it a parameter, add {name[:40]} = 0.1."
            + nor,
            *mends,
        )

    def define_as_printed(
        self, values: dict[str, Expression], rules: dict[str, Expression]
    ) -> None:
        """Beside a paper's equations, `N = S + I` holds at all times, unless a start needs N."""
        starts = [values[name] for name in self.compartments if name in values]
        fixed = reached(starts, values | rules).union(self.compartments)
        fixed.update(name for event in self.events for name in event.assignments)
        defined = [name for name, tree in values.items() if names(tree) and name not in fixed]
        rules |= {name: values.pop(name) for name in defined}
        moving = Quantities(self.found, self.compartments, values, rules).varying()
        self.found.notes += remarks.defined_as_printed([name for name in defined if name in moving])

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
                volumes[name] = "" if place in self.formulas.meanings else place
        passing = {name for reaction in found.reactions for name, _ in reaction.reactants}
        made, divided = [], []
        for reaction, rate in zip(found.reactions, self.rates, strict=True):
            moves = reactions.moves(reaction, rate, volumes, passing)
            made += [(move, reaction) for move in moves]
            if len(moves) > 1:
                divided.append(reaction.name or f"line {reaction.rate.line}")
        found.notes += remarks.divided_reactions(divided)
        return made

    def equation_moves(self) -> list[Move]:
        quantities, varying = self.quantities, self.quantities.varying()
        sums = {name: rule for name, rule in quantities.rules.items() if name not in varying}
        moves = terms.derive(self.derivatives, sums, 2 * limits.FLOWS)
        if moves is None:
            raise fault(1, f"the equations have more than the limit of {2 * limits.FLOWS} terms.")
        return moves

    def label(self, reaction: Reaction) -> str:
        numbered = re.fullmatch(r"_+(?:J|flow)[0-9]+", reaction.name)
        title = self.found.labels.get(reaction.name) or ("" if numbered else reaction.name)
        return reaction.comment or title

    def assemble(self) -> ModelText:
        found, quantities, text = self.found, self.quantities, self.text
        timed_events.settle_targets(self.events, quantities)
        limits.require(len(self.compartments), limits.COMPARTMENTS, "compartments", "model")
        table = timed_events.timetable(self.events, quantities)
        moves = [(move, self.label(each), each.rate.line) for move, each in self.reaction_moves()]
        from_reactions = len(moves)
        for move in self.equation_moves():
            moves.append((move, "", found.derivatives[move.source or move.target].line))
        limits.require(len(moves), limits.FLOWS, "flows", "model")
        if not moves:
            raise fault(1, "the model has no flow that moves anybody. Add one, as in S -> I; k*S.")

        derived = self.derived_values()
        aliases = self.aliases(derived)
        current = {name: unused_name(f"{name}_t", self.known) for name in table.schedules}
        renamed = aliases | current
        rules = {
            name: self.rewritten(name, tree, renamed) for name, tree in quantities.rules.items()
        }
        for name, tree in derived.items():
            rules[name] = self.rewritten(name, tree, aliases)
        for name, tree in table.schedules.items():
            rules[current[name]] = self.rewritten(name, tree, aliases)
        for move, label, line in moves:
            with on_line(line):
                rate = _as_text(substituted(move.rate, renamed))
            text.flows.append(Flow(move.source, move.target, rate, label))
        text.derived = text.flows[from_reactions:]
        text.events = table.events

        roots = [flow.expression for flow in text.flows]
        for event in table.events:
            with on_line(1):
                roots += map(expression.parse, (event.time, *dict(event.assignments).values()))
        effective = reached(roots, rules)
        needed = reached([*roots, *found.rules], rules)
        kept = {name: tree for name, tree in rules.items() if name in needed}
        for name in ordered(kept, found):
            with on_line(found.line_of(name)):
                text.definitions[name] = _as_text(kept[name])
        self.take_values(needed, derived)
        remarks.on_values(text.values, effective, quantities, table)
        found.notes += remarks.on_reading(self.formulas, text.derived)
        return replace(text, notes=found.notes, mends=found.mends)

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
        events = (tree for event in self.events for tree in event.trees)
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


def _as_text(tree: Expression) -> str:
    """The model parses this text again, so a formula that has grown too long is refused here."""
    text = expression.to_text(tree)
    expression.parse(text)
    return text


def assemble(found: Declarations) -> ModelText:
    return _Assembler(found).assemble()
