"""Export of an integer-order scenario as SBML level 3.

Interventions become events, or a rule where one is phased in.
"""

from collections.abc import Mapping
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from models.base.numbers import exact
from models.errors import NotApplicableError
from models.language.expression import TIME, Expression, Operation, parse, pieces
from models.scenario import Scenario

_CONDITIONS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
_LOGIC = ("and", "or", "not")
_RENAMED = {"+": "plus", "-": "minus", "neg": "minus", "*": "times", "/": "divide", "^": "power"}
_RENAMED |= {"log": "ln", "log10": "log", "sqrt": "root", "ceil": "ceiling", **_CONDITIONS}
_CLOCK = {"encoding": "text", "definitionURL": "http://www.sbml.org/sbml/symbols/time"}


def _content(parent: Element, tree: Expression, clock: bool, as_condition: bool = False) -> None:
    """`clock` says whether `time` is the time. Many readers keep conditions and numbers apart."""
    is_condition = isinstance(tree, Operation) and tree.operator in (*_CONDITIONS, *_LOGIC)
    if is_condition != as_condition:
        tree = (
            Operation("!=", (tree, 0.0))
            if as_condition
            else Operation("piecewise", (1.0, tree, 0.0))
        )
    if isinstance(tree, Operation) and tree.operator == "piecewise":
        choice = SubElement(parent, "piecewise")
        cases, otherwise = pieces(tree)
        for value, condition in cases:
            piece = SubElement(choice, "piece")
            _content(piece, value, clock)
            _content(piece, condition, clock, as_condition=True)
        _content(SubElement(choice, "otherwise"), otherwise, clock)
    elif isinstance(tree, Operation):
        applied = SubElement(parent, "apply")
        SubElement(applied, _RENAMED.get(tree.operator, tree.operator))
        for operand in tree.operands:
            _content(applied, operand, clock, tree.operator in _LOGIC)
    elif tree == TIME and clock:
        SubElement(parent, "csymbol", _CLOCK).text = TIME
    elif isinstance(tree, str):
        SubElement(parent, "ci").text = tree
    else:
        mantissa, _, exponent = exact(tree).partition("e")
        number = SubElement(parent, "cn", {"type": "e-notation"} if exponent else {})
        number.text = mantissa
        if exponent:
            SubElement(number, "sep").tail = exponent


def _math(parent: Element) -> Element:
    return SubElement(parent, "math", xmlns="http://www.w3.org/1998/Math/MathML")


def _named(label: str) -> dict[str, str]:
    # XML cannot hold control characters.
    return {"name": "".join(filter(str.isprintable, label))} if label else {}


class _Writer:
    def __init__(self, scenario: Scenario, root: Element) -> None:
        self.scenario = scenario
        self.model = model = scenario.model
        taken = [*model.compartment_names, *model.parameter_names, *dict(model.definitions)]
        self.clock = TIME not in taken
        # No name of the model's begins so.
        self.own = "_" * (1 + max(len(name) - len(name.lstrip("_")) for name in taken))
        self.phased = {change.parameter for change in scenario.changes if change.full is not None}
        self.body = SubElement(root, "model", id=f"{self.own}{model.id}", name=model.id)

    def add_species(self) -> None:
        place = f"{self.own}population"
        volumes = SubElement(self.body, "listOfCompartments")
        SubElement(volumes, "compartment", id=place, size="1", constant="true")
        species = SubElement(self.body, "listOfSpecies")
        fixed = {"hasOnlySubstanceUnits": "true", "boundaryCondition": "false", "constant": "false"}
        for item, start in zip(self.model.compartments, self.scenario.start, strict=True):
            attributes = {"id": item.name, **_named(item.label), "compartment": place, **fixed}
            SubElement(species, "species", attributes, initialAmount=exact(start))

    def add_parameters(self) -> None:
        scenario = self.scenario
        parameters = SubElement(self.body, "listOfParameters")
        rules = SubElement(self.body, "listOfRules")
        changed = {change.parameter for change in scenario.changes}
        for parameter, value in zip(self.model.parameters, scenario.values_at(0), strict=True):
            name = parameter.name
            constant = "false" if name in changed else "true"
            attributes = {"id": name, **_named(parameter.label), "constant": constant}
            SubElement(parameters, "parameter", attributes, value=exact(value))
            if name in self.phased:
                rule = SubElement(rules, "assignmentRule", variable=name)
                _content(_math(rule), scenario.parameter_expression(name), clock=True)
        for name, tree in self.model.parsed_definitions:
            SubElement(parameters, "parameter", id=name, constant="false")
            _content(_math(SubElement(rules, "assignmentRule", variable=name)), tree, self.clock)

    def add_reactions(self) -> None:
        reactions = SubElement(self.body, "listOfReactions")
        for number, flow in enumerate(self.model.flows, start=1):
            attributes = {"id": f"{self.own}flow{number}", **_named(flow.label)}
            reaction = SubElement(reactions, "reaction", attributes, reversible="false")
            for role, name in (("listOfReactants", flow.source), ("listOfProducts", flow.target)):
                if name:
                    reference = {"species": name, "stoichiometry": "1", "constant": "true"}
                    SubElement(SubElement(reaction, role), "speciesReference", reference)
            modifiers = SubElement(reaction, "listOfModifiers")
            for name in self.model.compartment_names:
                if name in flow.names and name not in (flow.source, flow.target):
                    SubElement(modifiers, "modifierSpeciesReference", species=name)
            _content(_math(SubElement(reaction, "kineticLaw")), flow.expression, self.clock)

    def add_events(self) -> None:
        timetable: list[tuple[Expression, Mapping[str, Expression]]] = [
            (parse(event.time), {name: parse(value) for name, value in event.assignments})
            for event in self.model.events
        ]
        for before, after in pairwise(self.scenario.segments(float("inf"))):
            values = zip(self.model.parameter_names, before.values, after.values, strict=True)
            steps = {
                name: new for name, old, new in values if new != old and name not in self.phased
            }
            if steps:
                timetable.append((after.begin, steps))
        events = SubElement(self.body, "listOfEvents")
        for number, (time, assignments) in enumerate(timetable, start=1):
            name = f"{self.own}change{number}"
            event = SubElement(events, "event", id=name, useValuesFromTriggerTime="true")
            trigger = SubElement(event, "trigger", initialValue="false", persistent="true")
            comparison = SubElement(_math(trigger), "apply")
            SubElement(comparison, "geq")
            _content(comparison, TIME, clock=True)
            _content(comparison, time, self.clock)
            if len(self.model.events) > 1:  # of two at one moment, the later in the list prevails
                _content(
                    _math(SubElement(event, "priority")), float(len(timetable) - number), False
                )
            listed = SubElement(event, "listOfEventAssignments")
            for name, value in assignments.items():
                assignment = SubElement(listed, "eventAssignment", variable=name)
                _content(_math(assignment), value, self.clock)


def to_sbml(scenario: Scenario) -> bytes:
    if scenario.order < 1:
        raise NotApplicableError(
            "SBML has no fractional derivatives. Set the order to 1 to export.", "order"
        )
    root = Element(
        "sbml", xmlns="http://www.sbml.org/sbml/level3/version2/core", level="3", version="2"
    )
    writer = _Writer(scenario, root)
    writer.add_species()
    writer.add_parameters()
    writer.add_reactions()
    writer.add_events()
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if len(child) or not child.tag.startswith("listOf")]
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)
