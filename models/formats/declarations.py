"""What a model's text declares, with its formulas still as text."""

from dataclasses import dataclass, field

from models.formats.mends import Mend


@dataclass(frozen=True)
class Formula:
    text: str
    line: int


@dataclass(frozen=True)
class Reaction:
    """Each side pairs a name with how many of it take part: a number, or a value's name."""

    name: str
    reactants: tuple[tuple[str, float | str], ...]
    products: tuple[tuple[str, float | str], ...]
    rate: Formula
    comment: str


@dataclass(frozen=True)
class EventText:
    """`options` may hold Antimony's after, priority, t0, persistent and fromTrigger."""

    name: str
    trigger: Formula
    options: dict[str, Formula]
    assignments: dict[str, Formula]


@dataclass(frozen=True)
class Function:
    arguments: tuple[str, ...]
    body: Formula


@dataclass
class Declarations:
    """Antimony's compartments are called volumes here, and its species are our compartments."""

    reactions: list[Reaction] = field(default_factory=list)
    values: dict[str, Formula] = field(default_factory=dict)
    rules: dict[str, Formula] = field(default_factory=dict)
    derivatives: dict[str, Formula] = field(default_factory=dict)
    events: list[EventText] = field(default_factory=list)
    functions: dict[str, Function] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    species: list[str] = field(default_factory=list)
    boundary: set[str] = field(default_factory=set)  # species that reactions leave alone
    amounts: set[str] = field(default_factory=set)  # species that are not concentrations
    constants: set[str] = field(default_factory=set)
    volumes: set[str] = field(default_factory=set)
    places: dict[str, str] = field(default_factory=dict)
    units: set[str] = field(default_factory=set)
    formal: bool = False  # it has Antimony's blocks or declarations
    typeset: bool = False
    notes: list[str] = field(default_factory=list)
    mends: list[Mend] = field(default_factory=list)

    @property
    def reacting(self) -> list[str]:
        sides = (side for each in self.reactions for side in (*each.reactants, *each.products))
        return list(dict.fromkeys(name for name, _ in sides))

    @property
    def from_a_paper(self) -> bool:
        """Equations as they are printed, where = defines and t is the time."""
        return bool(self.derivatives) and not self.formal

    def line_of(self, name: str) -> int:
        formula = self.values.get(name) or self.rules.get(name) or self.derivatives.get(name)
        return formula.line if formula else 1
