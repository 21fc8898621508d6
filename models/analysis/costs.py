"""What a scenario comes to over its whole period: person-time, money and healthy years lost.

Health is counted as losses. Some models replace each death with a healthy person, and a sum over
the living would reward that.
"""

import math
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.analysis.sensitivity import Sampling, sampled_scenarios
from models.analysis.trajectory import simulate, trajectory
from models.base import budget
from models.base.arrays import Array
from models.base.cache import cached
from models.scenario import Scenario

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# The discount factor may fall faster than the run changes, so it adds steps of its own: these,
# in multiples of the time in which it falls by a factor of e.
_DISCOUNT_STEPS = np.arange(0.25, 30, 0.25)


class Price(NamedTuple):
    """An amount for each person in some compartments, or on some flows, given by their indices."""

    indices: tuple[int, ...]
    amount: float


@dataclass(frozen=True)
class Prices:
    """The user's unit costs and health weights. None stands for one that is not given.

    `people` is the number of people to one unit of the model, and `years` the length of one unit
    of its time. `discount` is a rate a year.
    """

    states: tuple[Price, ...] = ()  # money for a unit of time
    flows: tuple[Price, ...] = ()
    running: float | None = None  # money for a unit of time in which an intervention holds
    health_states: tuple[Price, ...] = ()  # healthy years lost for a year
    health_death: float | None = None
    discount: float = 0.0
    people: float = 1.0
    years: float = 1.0

    @property
    def has_money(self) -> bool:
        return bool(self.states or self.flows) or self.running is not None

    @property
    def has_health(self) -> bool:
        return bool(self.health_states) or self.health_death is not None

    @property
    def decay(self) -> float:
        """The discount factor at model time t is exp(-decay·t)."""
        return math.log1p(self.discount) * self.years


@dataclass(frozen=True)
class Tally:
    """`person_time` is undiscounted and in the model's units. The others are discounted, count
    real people, and are None without the prices that they need."""

    person_time: float
    cost: float | None
    years_lost: float | None


@cached
def tally(scenario: Scenario, prices: Prices) -> Tally:
    return find_tally(scenario, prices, trajectory(scenario).t)


@cached
def sampled_tallies(scenario: Scenario, prices: Prices, sampling: Sampling) -> dict[str, Array]:
    """Each draw's tally, by the names of its parts. Scenarios are paired draw by draw."""
    grid = trajectory(scenario).t
    drawn = budget.progress(sampled_scenarios(scenario, sampling))
    rows = [asdict(find_tally(each, prices, grid)) for each in drawn]
    given = [name for name, value in rows[0].items() if value is not None]
    return {name: np.array([row[name] for row in rows]) for name in given}


def find_tally(scenario: Scenario, prices: Prices, grid: Array) -> Tally:
    """As `tally`, uncached. The run must be smooth between the times of `grid`."""
    model, end, decay = scenario.model, scenario.t_end, prices.decay
    times, weights = _quadrature(grid, decay)
    counters = (*(price.indices for price in prices.flows), model.death_flows)
    run = simulate(scenario, np.append(times, end), counters)
    discounted = weights * np.exp(-decay * times)
    time_in = discounted @ run.states[:-1]
    # By parts, from the solver's own running totals, so that a brief rush of people is not missed.
    *moves, deaths = math.exp(-decay * end) * run.totals[-1] + decay * discounted @ run.totals[:-1]

    def held(priced: tuple[Price, ...]) -> float:
        return sum(price.amount * time_in[list(price.indices)].sum() for price in priced)

    moved = sum(price.amount * count for price, count in zip(prices.flows, moves, strict=True))
    running = (prices.running or 0) * _time_intervening(scenario, decay)
    cost = prices.people * (held(prices.states) + moved) + running
    lost = prices.years * held(prices.health_states) + (prices.health_death or 0) * deaths
    return Tally(
        person_time=float(weights @ run.states[:-1] @ model.focus_weights),
        cost=float(cost) if prices.has_money else None,
        years_lost=float(prices.people * lost) if prices.has_health else None,
    )


def _quadrature(grid: Array, decay: float) -> tuple[Array, Array]:
    """The times and weights of Gauss-Legendre's rule on each step of the grid."""
    if decay:
        steps = _DISCOUNT_STEPS / decay
        grid = np.union1d(grid, steps[steps < grid[-1]])
    halves = np.diff(grid)[:, None] / 2
    return (grid[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()


def _time_intervening(scenario: Scenario, decay: float) -> float:
    """The discounted time in which at least one intervention holds."""
    edges = [time for time in scenario.change_times if time < scenario.t_end]
    total = 0.0
    for begin, end in pairwise([*edges, scenario.t_end]):
        if any(change.holds_at(begin) for change in scenario.changes):
            length = -math.expm1(-decay * (end - begin)) / decay if decay else end - begin
            total += math.exp(-decay * begin) * length
    return total
