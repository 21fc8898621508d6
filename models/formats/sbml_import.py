"""An SBML file as model text, which then is read like any other. Importing this loads libSBML."""

import math
from collections.abc import Iterator, Mapping
from typing import Any
from xml.parsers import expat

import libsbml

from models.base import limits
from models.base.numbers import exact
from models.errors import InputError
from models.formats.functions import INCOMPLETE
from models.formats.sbml_math import MathReader
from models.formats.trees import unused_name
from models.language.expression import TIME, Expression, ExpressionError, to_text

_KEYWORDS = (
    "exp log ln sqrt and or not model module end function unit species compartment const var "
    "substanceOnly formula reaction event constraint in at after is has"
)
# The random draws of `distrib` are functions, and are refused where a formula calls one.
_DESCRIPTIVE_PACKAGES = ("layout", "render", "groups", "distrib", "l3v2extendedmath")
# Real files have small faults in annotations, units, SBO terms and notes, which change no number.
_DESCRIPTIVE_FAULTS = (104, 105, 107, 108, 204, 994)  # the hundreds of libSBML's error codes
# libSBML reads by recursion, and a file past these would crash the process, not raise.
_DEEPEST = 150
_LARGEST_FORMULA = 4 * limits.EXPRESSION_SIZE


def _refused(cause: str) -> InputError:
    return InputError(f"This SBML file cannot be opened: {cause}", "data")


def _unsupported(what: str) -> InputError:
    return _refused(f"{what}, which is not supported.")


def _check_xml(text: str) -> None:
    path: list[str] = []
    symbols = 0

    def opened(tag: str, _attributes: dict[str, str]) -> None:
        nonlocal symbols
        path.append(tag.rpartition(":")[2])
        symbols = symbols + 1 if "math" in path[:-1] else 0
        if path[0] != "sbml":
            raise InputError(f"This XML file is not SBML: it begins with <{tag[:40]}>.", "data")
        if len(path) > _DEEPEST or symbols > _LARGEST_FORMULA:
            raise _refused(f"the formula on line {parser.CurrentLineNumber} is too large.")

    def declared(*_details: object) -> None:
        raise _unsupported("it has a document type declaration")

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.EndElementHandler = lambda _tag: path.pop()
    parser.StartDoctypeDeclHandler = declared
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise _refused(f"its XML is broken ({error}).") from None


def _document(text: str) -> Any:
    if text.startswith("<?xml"):  # its encoding no longer applies
        text = text.partition("?>")[2]
    _check_xml(text)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    for error in map(document.getError, range(document.getNumErrors())):
        in_a_formula = error.getCategory() == libsbml.LIBSBML_CAT_MATHML_CONSISTENCY
        descriptive = (
            error.getErrorId() // 100 in _DESCRIPTIVE_FAULTS or error.getPackage() != "core"
        )
        if error.isFatal() or (error.isError() and (in_a_formula or not descriptive)):
            raise _refused(f"line {error.getLine()} is not valid ({error.getShortMessage()}).")
    if document.getModel() is None:
        raise _refused("it holds no model.")
    for package in map(document.getPlugin, range(document.getNumPlugins())):
        name = package.getPackageName()
        if name not in _DESCRIPTIVE_PACKAGES and f"<{package.getPrefix()}:" in text:
            raise _unsupported(f"it uses the SBML package {name}")
    return document


def _check_supported(model: Any) -> None:
    for rule in model.getListOfRules():
        if rule.isAlgebraic():
            raise _unsupported("it has an algebraic rule")
    for item in (model, *model.getListOfSpecies()):
        if item.isSetConversionFactor():
            raise _unsupported(f"it has the conversion factor {item.getConversionFactor()}")
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            raise _unsupported(f"the reaction {reaction.getId()} is marked as fast")
        if not reaction.isSetKineticLaw():
            raise _refused(f"the reaction {reaction.getId()} has no rate.")


class _Writer:
    def __init__(self, model: Any, uses_time: bool) -> None:
        self.model = model
        elements = list(_elements(model))
        ids = {element.getId() for element in elements}
        reserved = {*_KEYWORDS.split(), *([TIME] if uses_time else [])}
        self.taken = ids | reserved
        self.names = {name: unused_name(name, self.taken) for name in sorted(ids & reserved)}
        self.ruled = {rule.getVariable() for rule in model.getListOfRules() if rule.isAssignment()}
        self.assigned = {each.getSymbol() for each in model.getListOfInitialAssignments()}
        changed = {rule.getVariable() for rule in model.getListOfRules()} | self.assigned
        for event in model.getListOfEvents():
            changed.update(each.getVariable() for each in event.getListOfEventAssignments())
        formulas = [each.getMath() for each in elements if hasattr(each, "getMath")]
        self.in_use = changed.union(*map(_names, formulas))
        self.unit_volumes = {
            volume.getId(): 1.0
            for volume in model.getListOfCompartments()
            if volume.getId() not in changed and (volume.getSize() == 1 or not volume.isSetSize())
        }
        self.math = MathReader({**self.names, **self.unit_volumes})
        self.math.functions = {each.getId(): each for each in model.getListOfFunctionDefinitions()}
        self.own_values: list[str] = []  # what reactions kept to themselves
        self.labels: list[str] = []

    def name(self, identifier: str) -> str:
        return self.names.get(identifier, identifier)

    def formula(self, holder: Any, what: str, local: Mapping[str, Expression] = {}) -> str:
        try:
            return to_text(self.math.tree(holder.getMath(), local))
        except ExpressionError as error:
            raise _refused(f"in {what}, {error}") from None

    def label(self, name: str, label: str) -> None:
        words = " ".join(label.replace('"', "'").replace("\\", "/").split())
        if words and words != name:
            self.labels.append(f'{name} is "{words[: limits.TITLE]}"')

    def is_amount(self, species: Any) -> bool:
        volume = self.model.getCompartment(species.getCompartment())
        if volume is None:
            raise _refused(f"the species {species.getId()} lies in no compartment of the model.")
        return species.getHasOnlySubstanceUnits() or volume.getSpatialDimensionsAsDouble() == 0

    def declarations(self) -> Iterator[str]:
        for volume in self.model.getListOfCompartments():
            yield f"compartment {self.name(volume.getId())}"
        for species in self.model.getListOfSpecies():
            place = species.getCompartment()
            amount = self.is_amount(species) and place not in self.unit_volumes
            held = "$" if species.getBoundaryCondition() or species.getConstant() else ""
            kind = "substanceOnly species" if amount else "species"
            yield f"{kind} {held}{self.name(species.getId())} in {self.name(place)}"

    def participant(self, reaction: Any, reference: Any) -> str:
        species = self.name(reference.getSpecies())
        count = reference.getStoichiometry() / reference.getDenominator()
        count = 1.0 if math.isnan(count) else count
        if reference.isSetStoichiometryMath():
            name = unused_name(f"{reaction.getId()}_{species}", self.taken)
            rule = self.formula(
                reference.getStoichiometryMath(), f"the reaction {reaction.getId()}"
            )
            self.own_values.append(f"{name} := {rule}")
            return f"{name} {species}"
        if reference.isSetId() and reference.getId() in self.in_use:
            if reference.getId() not in self.ruled | self.assigned:
                self.own_values.append(f"{self.name(reference.getId())} = {exact(count)}")
            return f"{self.name(reference.getId())} {species}"
        if count < 0:
            raise _unsupported(f"the reaction {reaction.getId()} has a negative stoichiometry")
        return species if count == 1 else f"{exact(count)} {species}"

    def reactions(self) -> Iterator[str]:
        for reaction in self.model.getListOfReactions():
            name, law = self.name(reaction.getId()), reaction.getKineticLaw()
            local = {}
            for parameter in map(law.getParameter, range(law.getNumParameters())):
                own = unused_name(f"{name}_{parameter.getId()}", self.taken)
                local[parameter.getId()] = own
                if parameter.isSetValue():
                    self.own_values.append(f"{own} = {exact(parameter.getValue())}")
            reactants, products = (
                " + ".join(self.participant(reaction, reference) for reference in side)
                for side in (reaction.getListOfReactants(), reaction.getListOfProducts())
            )
            rate = self.formula(law, f"the reaction {name}", local)
            yield f"{name}: {reactants} -> {products}; {rate}"

    def rules(self) -> Iterator[str]:
        for rule in self.model.getListOfRules():
            name = self.name(rule.getVariable())
            if rule.isSetMath():
                sign = "' =" if rule.isRate() else " :="
                yield f"{name}{sign} {self.formula(rule, f'the rule for {name}')}"

    def events(self) -> Iterator[str]:
        for event in self.model.getListOfEvents():
            name = self.name(event.getId()) or unused_name("event_", self.taken)
            what = f"the event {name}"
            assignments = [
                f"{self.name(each.getVariable())} = {self.formula(each, what)}"
                for each in event.getListOfEventAssignments()
                if each.isSetMath()
            ]
            if not assignments or not event.isSetTrigger():
                continue
            trigger = event.getTrigger()
            head = [f"({self.formula(trigger, what)})"]
            if event.isSetDelay():
                head[0] = f"{self.formula(event.getDelay(), what)} after {head[0]}"
            if event.isSetPriority():
                head.append(f"priority = {self.formula(event.getPriority(), what)}")
            flags = {
                "t0": trigger.getInitialValue(),
                "persistent": trigger.getPersistent(),
                "fromTrigger": event.getUseValuesFromTriggerTime(),
            }
            head += [f"{flag} = 0" for flag, holds in flags.items() if not holds]
            yield f"{name}: at {', '.join(head)}: {', '.join(assignments)}"

    def start(self, species: Any) -> str:
        place = species.getCompartment()
        scaled = place not in self.unit_volumes
        if species.isSetInitialAmount():
            over = f"/{self.name(place)}" if scaled and not self.is_amount(species) else ""
            return exact(species.getInitialAmount()) + over
        if species.isSetInitialConcentration():
            times = f"*{self.name(place)}" if scaled and self.is_amount(species) else ""
            return exact(species.getInitialConcentration()) + times
        return ""

    def values(self) -> Iterator[str]:
        model = self.model
        values = {each.getId(): self.start(each) for each in model.getListOfSpecies()}
        for volume in model.getListOfCompartments():
            values[volume.getId()] = exact(volume.getSize()) if volume.isSetSize() else "1"
        for parameter in model.getListOfParameters():
            values[parameter.getId()] = exact(parameter.getValue()) * parameter.isSetValue()
        for each in model.getListOfInitialAssignments():
            if each.isSetMath():
                values[each.getSymbol()] = self.formula(each, f"the start of {each.getSymbol()}")
        for name, value in values.items():
            if value and name not in self.ruled:
                yield f"{self.name(name)} = {value}"

    def text(self) -> str:
        model = self.model
        for item in (*model.getListOfSpecies(), *model.getListOfParameters()):
            self.label(self.name(item.getId()), item.getName())
        for reaction in model.getListOfReactions():
            self.label(self.name(reaction.getId()), reaction.getName())
        constraints = [
            f"constraint {libsbml.formulaToL3String(each.getMath())}"
            for each in model.getListOfConstraints()
        ]
        parts = (self.declarations, self.reactions, self.rules, self.events, self.values)
        blocks = [*(list(part()) for part in parts), self.own_values, constraints, self.labels]
        body = "\n\n".join("\n".join(block) for block in blocks if block)
        title = " ".join(model.getName().split())[: limits.TITLE]
        heading = f"# {title}\n" if title else ""
        return f"{heading}model {self.name(model.getId()) or 'imported'}()\n{body}\nend\n"


def _elements(model: Any) -> Iterator[Any]:
    # libSBML's list is linked, so only taking from its head is quick.
    listed = model.getListOfAllElements()
    return (listed.remove(0) for _ in range(listed.getSize()))


def _names(formula: Any) -> Iterator[str]:
    pending = [formula] if formula else []
    while pending:
        node = pending.pop()
        pending += map(node.getChild, range(node.getNumChildren()))
        if node.isName():
            yield node.getName()


def read(xml: str) -> tuple[str, list[str]]:
    """The model's text, and warnings about it."""
    document = _document(xml)  # libSBML's model lives only as long as its document
    _check_supported(document.getModel())
    writer = _Writer(document.getModel(), "symbols/time" in xml)
    text = writer.text()
    return text, [INCOMPLETE] if writer.math.incomplete else []
