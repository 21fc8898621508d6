"""The named quantities of a text: which of them vary, and what each is worth at the start."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from models.formats.declarations import Declarations
from models.formats.mends import TextError, fault, on_line
from models.formats.trees import substituted
from models.language.expression import TIME, Expression, constant, names


@dataclass
class Quantities:
    """`values` hold at the start (=) and `rules` always (:=). Events set those in `switched`."""

    found: Declarations
    compartments: list[str]
    values: dict[str, Expression]
    rules: dict[str, Expression]
    switched: set[str] = field(default_factory=set)
    _starts: dict[str, float] = field(default_factory=dict)
    _failures: dict[str, TextError] = field(default_factory=dict)

    def __post_init__(self) -> None:
        formulas = self.values | self.rules
        self.has_clock = TIME not in formulas and TIME not in self.compartments
        self.order = ordered(formulas, self.found)
        self._starts = dict.fromkeys(self.compartments, 0.0) | {TIME: 0.0}
        for name in self.order:
            try:
                self._starts[name] = self.at_start(formulas[name], self.found.line_of(name))
            except TextError as error:  # a rule such as I/N may well have no value at the start
                self._starts.pop(name, None)
                self._failures[name] = error

    def at_start(self, tree: Expression, line: int) -> float:
        try:
            with on_line(line):
                return constant(tree, self._starts) + 0.0
        except KeyError as error:
            raise self._failures[error.args[0]] from None

    def following(self, leaders: Iterable[str]) -> set[str]:
        """The leaders, and the rules that depend on them."""
        found = set(leaders)
        for name in self.order:
            if name in self.rules and not found.isdisjoint(names(self.rules[name])):
                found.add(name)
        return found

    def varying(self) -> set[str]:
        clock = [TIME] if self.has_clock else []
        return self.following([*self.compartments, *self.switched, *clock])

    def written_out(self, wanted: set[str]) -> dict[str, Expression]:
        """The wanted rules, with no wanted rule left inside another."""
        written: dict[str, Expression] = {}
        for name in self.order:
            if name in wanted and name in self.rules:
                with on_line(self.found.line_of(name)):
                    written[name] = substituted(self.rules[name], written)
        return written


def ordered(formulas: dict[str, Expression], found: Declarations) -> list[str]:
    """The names, each after those that its formula uses."""
    uses = {
        name: [used for used in names(tree) if used in formulas] for name, tree in formulas.items()
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1]
        path = " → ".join(cycle if len(cycle) < 8 else [*cycle[:6], "…"])
        raise fault(
            found.line_of(cycle[0]),
            f"{cycle[0]} is defined through itself ({path}). Break the circle.",
        ) from None
