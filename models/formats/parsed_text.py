"""A text's declarations with their formulas as trees, and every name accounted for."""

import re

from models.base import limits
from models.base.numbers import quoted
from models.base.wording import suggestion
from models.formats import remarks
from models.formats.declarations import Declarations, EventText, Formula
from models.formats.formulas import Formulas
from models.formats.mends import Mend, fault, listed
from models.formats.quantities import Quantities
from models.formats.timed_events import ParsedEvent
from models.formats.trees import reached
from models.language.expression import TIME, Expression, names

_NO_NUMBER = re.compile(r"-?(?:inf|infinity|nan|notanumber)", re.IGNORECASE)
_MOST_EVENTS = 100


def _compartments(found: Declarations) -> list[str]:
    """In the order of their starts. A species that nothing moves, such as a total, is a value."""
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
    members = dict.fromkeys([*found.derivatives, *moved])
    if not members:
        raise fault(1, "the model has no flow. Write one, as in S -> I; k*S or dS/dt = -k*S.")
    limits.require(len(members), limits.COMPARTMENTS, "compartments", "model")
    started = [] if found.from_a_paper else [name for name in found.values if name in members]
    return list(dict.fromkeys([*started, *members]))


class ParsedText:
    """`rates` go with the declared reactions, one each. `known` holds every name in use."""

    def __init__(self, found: Declarations) -> None:
        limits.require(len(found.reactions), limits.FLOWS, "flows", "model")
        limits.require(len(found.events), _MOST_EVENTS, "events", "model")
        self.found = found
        self.compartments = _compartments(found)
        self.fill_in_values()
        self.known = {*self.compartments, *found.values, *found.rules}
        titles = {reaction.name: reaction for reaction in found.reactions if reaction.name}
        self.formulas = Formulas(found, self.known | titles.keys())
        self.drop_unit_volumes()
        self.rates = [self.formulas.parse(reaction.rate) for reaction in found.reactions]
        self.derivatives = self.parsed(found.derivatives)
        self.events = list(map(self.parsed_event, found.events))
        rules = self.parsed(found.rules)
        values = self.parsed(found.values)
        for name in [name for name in titles if name in self.formulas.used_on]:
            if name not in self.known:  # a flow's name stands for its rate
                rules[name] = self.formulas.parse(titles[name].rate)
                self.known.add(name)
        self.require_values()
        if found.from_a_paper:
            self.define_as_printed(values, rules)
        self.quantities = Quantities(found, self.compartments, values, rules)

    def fill_in_values(self) -> None:
        """Volumes and unmoved species have defaults. Infinity and NaN count as no value."""
        found = self.found
        given = {*self.compartments, *found.values, *found.rules}
        for name, value in list(found.values.items()):
            if _NO_NUMBER.fullmatch(value.text) and value.text.lstrip("-") not in given:
                del found.values[name]
        placed = found.places.keys() & found.species
        for name in sorted((found.volumes | found.boundary | placed) - given):
            found.values[name] = Formula("1" if name in found.volumes else "0", 1)

    def drop_unit_volumes(self) -> None:
        """Most models multiply every rate by a volume of 1, which would only clutter them."""
        found = self.found
        changing = set(found.derivatives).union(*(event.assignments for event in found.events))
        for name in (found.volumes - changing) & found.values.keys():
            if self.formulas.parse(found.values[name]) == 1.0:
                self.formulas.meanings[name] = 1.0

    def parsed_event(self, event: EventText) -> ParsedEvent:
        return ParsedEvent(
            event.name,
            event.trigger.line,
            self.formulas.parse(event.trigger),
            self.parsed(event.options),
            self.parsed(event.assignments),
        )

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
