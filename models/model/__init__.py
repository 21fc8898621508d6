"""The declaration of a model: compartments, parameters and flows. All else is derived."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from models.base import limits
from models.base.arrays import Array, Mask, Values
from models.base.clock import Clock, date_text, parse_date
from models.base.fields import parameter_field
from models.base.numbers import quoted
from models.base.wording import suggestion
from models.errors import InputError
from models.language.expression import Expression, names, parse
from models.language.symbols import symbol_text
from models.model.events import Event
from models.model.system import System

_ADDICTION_DEATH = re.compile(r"addiction death|overdose", re.IGNORECASE)


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    start: float
    ours: bool = False  # the paper gives no such value
    place: tuple[float, float] | None = None  # column and row in the flow diagram


@dataclass(frozen=True)
class Parameter:
    """`slider` is the span of the control; `bounds` is what makes sense in the model.

    `lever` names the parameter in a sentence such as "halve relapse", if policy can move it.
    """

    name: str
    value: float
    label: str
    unit: str
    slider: tuple[float, float]
    log: bool = False
    bounds: tuple[float, float] = (0.0, limits.VALUE)
    lever: str = ""
    source: str = "the paper"

    @cached_property
    def field(self) -> str:
        return parameter_field(self.name)

    @cached_property
    def symbol(self) -> str:
        return symbol_text(self.name)


@dataclass(frozen=True)
class Flow:
    """People moving at `rate` per unit of time. An empty source or target is the outside."""

    source: str
    target: str
    rate: str
    label: str = ""

    @cached_property
    def expression(self) -> Expression:
        return parse(self.rate)

    @property
    def names(self) -> list[str]:
        return names(self.expression)


@dataclass(frozen=True)
class Openings:
    """What the views show until the user chooses. Whatever is left empty is derived."""

    view: str = "series"
    layout: str = "together"
    sliders: tuple[str, ...] = ()
    sweeps: Mapping[str, Values] = field(default_factory=dict)
    phase: tuple[str, ...] = ()
    bifurcation: str = ""
    regimes: tuple[str, ...] = ()
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    families: Mapping[str, Values] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Model:
    """Flows into the `affected` compartments from any other place are the new cases.

    `focus` lists the compartments whose sum is reported as the level of addiction.
    """

    id: str
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    flows: tuple[Flow, ...]
    affected: tuple[str, ...]
    focus: tuple[str, ...]
    focus_label: str
    t_end: float
    definitions: tuple[tuple[str, str], ...] = ()
    events: tuple[Event, ...] = ()
    variant: str = ""
    text: str = ""  # the source of a typed model
    notes: tuple[str, ...] = ()  # what its author should know about how that text was read
    shares: bool = False
    population: int | None = None
    people: float = 1.0  # whom a share of 1 stands for, in a model that is shown in people
    time_unit: str = ""
    time_start: str = ""  # the year or date of time 0
    redated: bool = False  # the user set those two
    ours_horizon: bool = False  # the paper gives none
    order: float = 1.0
    solver: str = "auto"
    h: float | None = None
    openings: Openings = field(default_factory=Openings)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        declared = (self.id, self.variant, self.text, self.affected, self.focus)
        return (*declared, self.time_start, self.time_unit) if self.redated else declared

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.key == other.key

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.key)

    @property
    def retained_bytes(self) -> int:
        """What a cached result keeps alive. The papers' models are in memory anyway."""
        return 20_000 + 400 * self.system.size if self.text else 0

    @cached_property
    def clock(self) -> Clock:
        start = parse_date(self.time_start, "time.start") if self.time_start else None
        return Clock(self.time_unit, start)

    def dated(self, start: str, unit: str) -> "Model":
        """The same equations on another calendar. What is left empty stays, or else is years."""
        start = date_text(parse_date(start, "time.start")) if start else self.time_start
        unit = unit or self.time_unit or ("years" if start else "")
        if (start, unit) == (self.time_start, self.time_unit):
            return self
        notes = self.notes
        if self.time_unit not in ("", unit) and not self.redated:
            notes += (
                f"The model's rates are per {self.time_unit.removesuffix('s')}. Time is shown in "
                f"{unit} as asked, but the rates are not converted.",
            )
        model = replace(self, time_start=start, time_unit=unit, redated=True, notes=notes)
        vars(model)["system"] = self.system  # compiled once, whatever the calendar
        return model

    @cached_property
    def system(self) -> System:
        return System(self)

    @cached_property
    def parsed_definitions(self) -> tuple[tuple[str, Expression], ...]:
        return tuple((name, parse(text)) for name, text in self.definitions)

    @cached_property
    def compartment_names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def fields(self) -> tuple[str, ...]:
        """What a link calls the parameters, then the starts."""
        starts = (f"init.{name}" for name in self.compartment_names)
        return (*(parameter.field for parameter in self.parameters), *starts)

    @cached_property
    def values(self) -> Values:
        return tuple(float(parameter.value) for parameter in self.parameters)

    @cached_property
    def bounds(self) -> tuple[Values, Values]:
        """The lowest and the highest value that each parameter may take."""
        low, high = (tuple(item.bounds[end] for item in self.parameters) for end in (0, 1))
        return low, high

    @cached_property
    def start(self) -> Values:
        return tuple(float(compartment.start) for compartment in self.compartments)

    def index(self, compartment: str, field: str | None = None) -> int:
        return _find(compartment, self.compartment_names, "compartment", field)

    def parameter_index(self, name: str, field: str | None = None) -> int:
        return _find(name.removeprefix("par."), self.parameter_names, "parameter", field)

    def parameter(self, name: str, field: str | None = None) -> Parameter:
        return self.parameters[self.parameter_index(name, field)]

    @cached_property
    def affected_mask(self) -> Mask:
        return np.array([name in self.affected for name in self.compartment_names])

    @cached_property
    def focus_weights(self) -> Array:
        return np.array([float(name in self.focus) for name in self.compartment_names])

    @cached_property
    def stoichiometry(self) -> Array:
        """What one event of each flow (column) does to each compartment (row)."""
        return np.array(
            [
                [float(flow.target == name) - float(flow.source == name) for flow in self.flows]
                for name in self.compartment_names
            ]
        )

    @cached_property
    def new_case_flows(self) -> tuple[int, ...]:
        return tuple(
            index
            for index, flow in enumerate(self.flows)
            if flow.target in self.affected and flow.source not in self.affected
        )

    @cached_property
    def death_flows(self) -> tuple[int, ...]:
        """The flows that are labelled as deaths from addiction or overdose."""
        labels = [flow.label.replace("_", " ") for flow in self.flows]
        return tuple(index for index, label in enumerate(labels) if _ADDICTION_DEATH.search(label))

    @cached_property
    def levers(self) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.parameters if parameter.lever)

    def named(self, state: Array | Values) -> dict[str, float]:
        return dict(zip(self.compartment_names, map(float, state), strict=True))


def _find(name: str, known: tuple[str, ...], kind: str, field: str | None) -> int:
    if name not in known:
        raise InputError(
            f"{quoted(name)} is not a {kind} of this model.{suggestion(name, list(known))} "
            f"Its {kind}s are: {', '.join(known) or 'none'}.",
            field,
        )
    return known.index(name)
