"""The user's unit costs and health weights. None has a default: without them nothing is priced."""

from dataclasses import dataclass
from typing import Self

from models.analysis.costs import Price, Prices
from models.analysis.targets import parse_target
from models.base import limits
from models.base.fields import Number, Repeated
from models.base.numbers import check_range, parse_number, quoted
from models.base.query import Query
from models.errors import InputError, blame
from models.requests.base import Inputs
from models.scenario import read_people

STATE = Repeated(
    "cost.state",
    "Cost of each person",
    "Money for each person in a compartment and each unit of time, as in `A:5000`",
    limits.COMPARTMENTS,
)
FLOW = Repeated(
    "cost.flow",
    "Cost of each move",
    "Money for each person who moves, as in `A->Q:800`, `flow.new:50` or `flow.deaths:9000`",
    limits.FLOWS,
)
RUNNING = Number(
    "cost.running",
    "Running cost",
    "Money for each unit of time in which any of the scenario's interventions holds",
    0,
    size=10,
)
HEALTH_STATE = Repeated(
    "health.state",
    "Healthy years lost a year",
    "Healthy years lost, from 0 to 1, for each person-year in a compartment, as in `A:0.4`",
    limits.COMPARTMENTS,
)
HEALTH_DEATH = Number(
    "health.death", "Healthy years lost for a death", "The same for each addiction death", 0, 150
)
DISCOUNT = Number(
    "cost.discount",
    "Discount a year (0.03 is 3%)",
    "On money and health alike: with 0.03 the factor is 1.03^-years",
    0,
    1,
    default=0,
    hint="none",
    size=5,
)

PRICES = (STATE, FLOW, RUNNING, HEALTH_STATE, HEALTH_DEATH, DISCOUNT)
_MONEY = (-limits.VALUE, limits.VALUE)  # a negative cost is a saving


def _read_prices(inputs: Inputs, field: Repeated, bounds: tuple[float, float]) -> tuple[Price, ...]:
    example = "A->Q:800" if field is FLOW else "A:5000" if field is STATE else "A:0.4"
    prices: dict[tuple[int, ...], Price] = {}
    for entry in field.read(inputs.query):
        with blame(field.name, entry):
            name, colon, amount = entry.rpartition(":")
            target = parse_target(name, inputs.model) if colon else None
            wanted = (False, True) if field is FLOW else (True, False)
            if not target or (bool(target.compartments), bool(target.flows)) != wanted:
                raise InputError(f"Write {quoted(entry)} like {example}.")
            indices = target.flows or target.compartments
            if indices in prices:
                raise InputError(f"{quoted(name)} is given twice; give it once.")
            value = check_range(parse_number(amount, field.name), *bounds, name, field.name)
            prices[indices] = Price(indices, value)
    return tuple(prices.values())


@dataclass(frozen=True)
class CostRequest:
    """`warnings` say what had to be supposed, or left out."""

    prices: Prices
    warnings: tuple[str, ...]

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        scenario, query = inputs.scenario, inputs.query
        if not any(field.given(query) for field in PRICES if field is not DISCOUNT):
            return cls(Prices(), ())
        unit = scenario.clock.unit
        death = HEALTH_DEATH.optional(query)
        prices = Prices(
            states=_read_prices(inputs, STATE, _MONEY),
            flows=_read_prices(inputs, FLOW, _MONEY),
            running=RUNNING.optional(query),
            health_states=_read_prices(inputs, HEALTH_STATE, (0, 1)),
            health_death=death if scenario.model.death_flows else None,
            discount=DISCOUNT.read(query),
            people=read_people(scenario, query),
            years=scenario.clock.years(1) if unit else 1.0,
        )
        warnings = []
        if death is not None and prices.health_death is None:
            warnings.append(
                "The model has no addiction deaths, so the weight of a death is unused."
            )
        if not unit and (prices.discount or prices.health_states):
            warnings.append(
                "The model's time has no unit. For discounting and healthy years, one unit is "
                "taken to be a year."
            )
        if scenario.in_shares and prices.people == 1:
            warnings.append(
                "The model is in shares, so costs and healthy years are those of a population of "
                "one. Give the size of the population."
            )
        return cls(prices, tuple(warnings))


def given_prices(query: Query) -> list[tuple[str, str, str, str]]:
    """For listing: each price's field and whole entry, what it prices, and its amount as typed."""
    given = []
    for field in (STATE, FLOW, RUNNING, HEALTH_STATE, HEALTH_DEATH):
        for entry in query.all(field.name):
            target, _, amount = entry.rpartition(":")
            given.append((field.name, entry, target.strip(), amount))
    return given
