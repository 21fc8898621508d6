"""A scenario as model text that reads back to the same numbers."""

import re

from models.base.numbers import exact
from models.errors import NotApplicableError
from models.formats.antimony import RESPELLING
from models.formats.trees import unused_name
from models.language import expression
from models.scenario import Scenario

_TRIGONOMETRIC = [
    f"{inverse}{function}{hyperbolic}"
    for inverse in ("", "a", "arc")
    for function in ("sin", "cos", "tan", "sec", "csc", "cot")
    for hyperbolic in ("", "h")
]
_WORDS = """
    model module end function import delete unit species compartment formula reaction event gene
    DNA operator const var ext substanceOnly constraint maximize minimize at after in is has time
    pi exponentiale avogadro inf INF infinity nan NaN NAN notanumber true True TRUE false False
    FALSE abs ceil ceiling floor factorial log10 pow power root sqr piecewise delay rateOf min max
    rem quotient and or xor not implies eq neq geq gt leq lt plus minus times divide gamma normal
    uniform poisson binomial bernoulli exponential lognormal cauchy chisquare laplace rayleigh
    truncatedNormal
"""
RESERVED = frozenset([*_WORDS.split(), *_TRIGONOMETRIC])


class _Writer:
    """`spellings` has what to write for a name, where that is not the name."""

    def __init__(self, scenario: Scenario, spellings: dict[str, str]) -> None:
        self.scenario = scenario
        self.spellings = spellings

    def spelled(self, formula: str) -> str:
        # A name before a bracket is a function. Older versions of Antimony take log for log10.
        formula = re.sub(r"\blog\(", "ln(", formula)
        return re.sub(r"\b\w++(?!\()", lambda name: self.spellings.get(name[0], name[0]), formula)

    def line(self, statement: str, label: str) -> str:
        statement = self.spelled(statement.strip())
        return f"{statement:<34} # {label}" if label else statement

    def structure(self) -> list[str]:
        model = self.scenario.model
        lines = [self.line(f"{f.source} -> {f.target}; {f.rate}", f.label) for f in model.flows]
        moved = {end for flow in model.flows for end in (flow.source, flow.target)}
        for name in model.compartment_names:
            if name not in moved:
                lines.append(f"species {self.spelled(name)}; {self.spelled(name)}' = 0")
        lines += [self.spelled(f"{name} := {rule}") for name, rule in model.definitions]
        for place, event in enumerate(model.events):
            assignments = ", ".join(f"{name} = {value}" for name, value in event.assignments)
            order = f", priority = {len(model.events) - place}" if len(model.events) > 1 else ""
            trigger = f"time >= {self.spelled(event.time)}"
            lines.append(f"at ({trigger}){order}, t0 = false: {self.spelled(assignments)}")
        return lines

    def text(self, rules: dict[str, str]) -> str:
        """`rules` has the parameters that are written as formulas of time."""
        scenario, model = self.scenario, self.scenario.model
        values = [
            f"{self.spelled(item.name)} := {rules[item.name]}"
            if item.name in rules
            else self.line(f"{item.name} = {exact(value)}", item.label)
            for item, value in zip(model.parameters, scenario.values, strict=True)
        ]
        starts = [
            self.line(f"{item.name} = {exact(value)}", item.label)
            for item, value in zip(model.compartments, scenario.start, strict=True)
        ]
        return "\n\n".join("\n".join(block) for block in (self.structure(), values, starts)) + "\n"


def for_editor(scenario: Scenario) -> str:
    """The model and its values under their own names, without the interventions."""
    return _Writer(scenario, {}).text({})


def for_antimony(scenario: Scenario, interventions: bool = True) -> str:
    """The same in words that Antimony allows. Interventions make their parameters rules."""
    model = scenario.model
    if interventions and scenario.order < 1:
        raise NotApplicableError(
            "Antimony has no fractional derivatives. Set the order to 1 to export.", "order"
        )
    own = [*model.compartment_names, *model.parameter_names, *dict(model.definitions)]
    taken = set(own)
    spellings = {name: unused_name(name, taken) for name in own if name in RESERVED}
    changed = {change.parameter for change in scenario.changes} if interventions else set()
    rules = {name: expression.to_text(scenario.parameter_expression(name)) for name in changed}
    legend = [
        RESPELLING.format(spelling, name) + "\n"
        for name, spelling in spellings.items()
        if not (name == expression.TIME and rules)  # the rules need that word for the clock
    ]
    return "".join(legend) + _Writer(scenario, spellings).text(rules)
