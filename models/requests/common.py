"""Fields that several requests share, and their reading."""

from dataclasses import dataclass

from models.analysis.bifurcation import main_parameter
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.sensitivity import Sampling
from models.base import limits
from models.base.arrays import Values
from models.base.fields import Integer, Number, Numbers, Text
from models.base.numbers import exact
from models.base.query import Query
from models.errors import InputError
from models.model import Model
from models.requests.base import Inputs, Json

AT_TIME = Number(
    "at.time",
    "Parameters",
    "Use the parameters in force at this time. For `levers` the default is the last intervention",
    0,
    limits.HORIZON,
    default=0,
)
PEOPLE = Number(
    "show.people",
    "As people, in a population of",
    "How many people a share of 1 stands for",
    1,
    limits.POPULATION,
    hint="shares",
    size=10,
)
VARY = Text(
    "vary", "Vary", "The parameter to vary; in a sweep also `init.<compartment>` or `order`"
)
FROM = Number("from", "From", "Its lowest value", size=6)
TO = Number("to", "To", "Its highest value", size=6)
SAMPLES = Integer(
    "samples", "Samples", "Latin hypercube samples", 10, limits.SAMPLES, Sampling.samples, size=6
)
SPREAD = Number(
    "spread", "Spread ±", "Each parameter's range: 0.1 is ±10%", 1e-4, 0.99, Sampling.spread, size=5
)
SEED = Integer("seed", "Seed", "The seed of the random numbers", 0, limits.SEED, 0, size=5)

SAMPLING = (SAMPLES, SPREAD, SEED)


@dataclass(frozen=True)
class Moment:
    """Equilibria belong to one parameter set: the one in force at `time`."""

    time: float
    conditions: Conditions

    @classmethod
    def read(cls, inputs: Inputs) -> "Moment":
        time = float(AT_TIME.read(inputs.query))
        return cls(time, Conditions.of(inputs.scenario, time))

    def notes(self) -> list[str]:
        model = self.conditions.model
        if not model.system.depends_on_time:
            return []
        return [f"The rates change with time; here they are frozen {model.clock.at(self.time)}."]

    def json(self) -> Json:
        model = self.conditions.model
        values = dict(zip(model.parameter_names, self.conditions.values, strict=True))
        return {"at_time": self.time, "parameters": values, "affected": model.affected}


def read_sampling(query: Query, samples: int | None = None) -> Sampling:
    return Sampling(SAMPLES.read(query, samples), SPREAD.read(query), SEED.read(query))


def usual_span(model: Model, name: str) -> Span:
    parameter = model.parameter(name)
    low, high = model.openings.ranges.get(parameter.name, parameter.slider)
    return Span(float(low), float(high))


def read_span(inputs: Inputs, name: str, lowest: Number, highest: Number) -> Span:
    usual = usual_span(inputs.model, name)
    bounds = inputs.model.parameter(name).bounds
    low = lowest.read(inputs.query, usual.low, bounds)
    high = highest.read(inputs.query, usual.high, bounds)
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        raise InputError(
            f"The range of {name} must rise, but runs from {exact(low)} to {exact(high)}.",
            highest.name if highest.given(inputs.query) else lowest.name,
        )
    return Span(low, high)


def read_varied(inputs: Inputs) -> tuple[str, Span]:
    """The parameter to follow, and over what range."""
    model = inputs.model
    name = model.parameter(VARY.read(inputs.query, main_parameter(model)), VARY.name).name
    return name, read_span(inputs, name, FROM, TO)


def orders_field(name: str) -> Numbers:
    return Numbers(
        name, "Orders side by side", "Orders to run side by side", limits.ORDERS, hint="1; 0.8"
    )


def read_orders(inputs: Inputs, field: Numbers) -> Values:
    """By default, only the scenario's own."""
    orders = field.read(inputs.query, (inputs.scenario.order,))
    return field.within(orders, (limits.LOWEST_ORDER, 1), "The order")
