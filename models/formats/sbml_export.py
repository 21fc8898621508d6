"""Export of an integer-order scenario as SBML level 3, with interventions as events."""

from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from models.base.numbers import exact
from models.errors import NotApplicableError
from models.language.expression import Expression, Operation
from models.scenario import Scenario

_OPERATORS = {"+": "plus", "-": "minus", "neg": "minus", "*": "times", "/": "divide"}
_OPERATORS |= {"^": "power", "exp": "exp", "log": "ln", "sqrt": "root"}


def _content(parent: Element, expression: Expression) -> None:
    if isinstance(expression, Operation):
        applied = SubElement(parent, "apply")
        SubElement(applied, _OPERATORS[expression.operator])
        for operand in expression.operands:
            _content(applied, operand)
    elif isinstance(expression, str):
        SubElement(parent, "ci").text = expression
    else:
        mantissa, _, exponent = exact(expression).partition("e")
        number = SubElement(parent, "cn", {"type": "e-notation"} if exponent else {})
        number.text = mantissa
        if exponent:
            SubElement(number, "sep").tail = exponent


def _math(parent: Element) -> Element:
    return SubElement(parent, "math", xmlns="http://www.w3.org/1998/Math/MathML")


def _named(label: str) -> dict[str, str]:
    # XML cannot hold control characters.
    return {"name": "".join(filter(str.isprintable, label))} if label else {}


def to_sbml(scenario: Scenario) -> bytes:
    if scenario.order < 1:
        raise NotApplicableError(
            "SBML has no fractional derivatives. Set the order to 1 to export.", "order"
        )
    model = scenario.model
    taken = [*model.compartment_names, *model.parameter_names, *dict(model.definitions)]
    own = "_" * (1 + max(len(name) - len(name.lstrip("_")) for name in taken))  # no name begins so
    root = Element(
        "sbml", xmlns="http://www.sbml.org/sbml/level3/version2/core", level="3", version="2"
    )
    body = SubElement(root, "model", id=f"{own}{model.id}", name=model.id)
    place = f"{own}population"
    SubElement(
        SubElement(body, "listOfCompartments"), "compartment", id=place, size="1", constant="true"
    )

    species = SubElement(body, "listOfSpecies")
    fixed = {"hasOnlySubstanceUnits": "true", "boundaryCondition": "false", "constant": "false"}
    for item, start in zip(model.compartments, scenario.start, strict=True):
        attributes = {"id": item.name, **_named(item.label), "compartment": place, **fixed}
        SubElement(species, "species", attributes, initialAmount=exact(start))

    parameters = SubElement(body, "listOfParameters")
    changed = {change.parameter for change in scenario.changes}
    for parameter, value in zip(model.parameters, scenario.values_at(0), strict=True):
        constant = "false" if parameter.name in changed else "true"
        attributes = {"id": parameter.name, **_named(parameter.label), "constant": constant}
        SubElement(parameters, "parameter", attributes, value=exact(value))
    rules = SubElement(body, "listOfRules")
    for name, rule in model.parsed_definitions:
        SubElement(parameters, "parameter", id=name, constant="false")
        _content(_math(SubElement(rules, "assignmentRule", variable=name)), rule)

    reactions = SubElement(body, "listOfReactions")
    for number, flow in enumerate(model.flows, start=1):
        attributes = {"id": f"{own}flow{number}", **_named(flow.label), "reversible": "false"}
        reaction = SubElement(reactions, "reaction", attributes)
        for role, name in (("listOfReactants", flow.source), ("listOfProducts", flow.target)):
            if name:
                reference = {"species": name, "stoichiometry": "1", "constant": "true"}
                SubElement(SubElement(reaction, role), "speciesReference", reference)
        modifiers = SubElement(reaction, "listOfModifiers")
        for name in model.compartment_names:
            if name in flow.names and name not in (flow.source, flow.target):
                SubElement(modifiers, "modifierSpeciesReference", species=name)
        _content(_math(SubElement(reaction, "kineticLaw")), flow.expression)

    _add_events(SubElement(body, "listOfEvents"), scenario, own)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if len(child) or not child.tag.startswith("listOf")]
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def _add_events(events: Element, scenario: Scenario, own: str) -> None:
    for number, (before, after) in enumerate(pairwise(scenario.segments(float("inf"))), start=1):
        event = SubElement(
            events, "event", id=f"{own}change{number}", useValuesFromTriggerTime="true"
        )
        trigger = SubElement(event, "trigger", initialValue="true", persistent="true")
        comparison = SubElement(_math(trigger), "apply")
        SubElement(comparison, "geq")
        clock = {"encoding": "text", "definitionURL": "http://www.sbml.org/sbml/symbols/time"}
        SubElement(comparison, "csymbol", clock).text = "time"
        _content(comparison, after.begin)
        assignments = SubElement(event, "listOfEventAssignments")
        for name, old, new in zip(
            scenario.model.parameter_names, before.values, after.values, strict=True
        ):
            if new != old:
                _content(_math(SubElement(assignments, "eventAssignment", variable=name)), new)
