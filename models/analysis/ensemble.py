"""Many stochastic runs of one scenario, summarised beside the deterministic curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.analysis.sensitivity import SEED_LIMIT
from models.analysis.trajectory import simulate
from models.base import budget, limits
from models.base.arrays import Array
from models.base.cache import cached
from models.base.numbers import exact, rounded
from models.base.query import Query
from models.errors import InputError, NotApplicableError
from models.scenario import Scenario
from models.solvers.poisson import TURNOVER, PoissonRuns

SIDE_BY_SIDE = (10**4, 10**5, 10**6)
_REPORTS = 200
_PATHS = 5


@dataclass(frozen=True)
class Settings:
    """`population` is the number of people at the start. Without `dt`, steps adapt.

    With `per_living`, results are shares of those alive in each run, not the model's units.
    """

    population: int
    runs: int = 100
    seed: int = 0
    dt: float | None = None
    per_living: bool = False

    @classmethod
    def from_query(cls, scenario: Scenario, query: Query) -> "Settings":
        own = round(sum(scenario.start))
        if scenario.in_shares:
            own = scenario.model.population or SIDE_BY_SIDE[0]
        return cls(
            query.integer("population", min(max(own, 1), limits.POPULATION), 1, limits.POPULATION),
            query.integer("runs", cls.runs, 1, limits.RUNS),
            query.integer("seed", cls.seed, 0, SEED_LIMIT),
            query.optional_number("dt", 1e-9, limits.HORIZON),
            query.choice("ensemble.per", ("model", "living"), "model") == "living",
        )


@dataclass(frozen=True)
class Ensemble:
    """The columns of `mean`, `p05`, `p95` and `deterministic` are the compartments, then the
    level of addiction. `paths` and `ends` hold that level for single runs."""

    t: Array
    mean: Array
    p05: Array
    p95: Array
    deterministic: Array
    paths: Array
    ends: Array
    extinct: float
    warnings: tuple[str, ...]


def whole_people(start: Array, population: int) -> Array:
    """Round by largest remainder, so that the total is the population."""
    quota = start / start.sum() * population
    people = np.floor(quota + 1e-9)
    people[np.argsort(people - quota, kind="stable")[: population - int(people.sum())]] += 1
    return people


def _pace(scenario: Scenario) -> tuple[float, float, float]:
    """Along the deterministic run: the fastest turnover, its integral, and the fastest growth."""
    run, model = simulate(scenario), scenario.model
    every = 1 + len(run.t) // 400  # a large model has many slopes at each time
    t, states = run.t[::every], run.states[::every]
    sets = np.array([scenario.values_at(time) for time in t.tolist()]).reshape(len(t), -1)
    slopes = np.nan_to_num(model.system.rate_gradients()(states, sets), posinf=0, neginf=0)
    turnover, growth = (
        np.einsum("cf,tfc->tc", model.stoichiometry * sign > 0, np.abs(slopes)).max(axis=1)
        for sign in (-1, 1)
    )
    return float(turnover.max()), float(np.trapezoid(turnover, t)), float(growth.max())


def _check_step(dt: float, fastest: float) -> list[str]:
    advice = f"Use dt = {rounded(TURNOVER / max(fastest, 1e-300), 2)} or less, or leave it empty."
    if dt * fastest > 1:
        raise InputError(
            f"The step dt = {exact(dt)} is too coarse: a compartment would turn over more than "
            f"once within it. {advice}",
            "dt",
        )
    return (
        [f"The step dt = {exact(dt)} is coarse and biases the runs. {advice}"]
        if dt * fastest > 0.4
        else []
    )


@cached
def ensemble(scenario: Scenario, settings: Settings) -> Ensemble:
    if scenario.order < 1:
        raise NotApplicableError(
            "Stochastic runs are not offered below order 1: random events have no memory, so "
            "they would not describe this model. Set the order to 1.",
            "order",
        )
    if not sum(scenario.start) > 0:
        raise NotApplicableError("Stochastic runs need somebody at the start.")
    scenario, model = replace(scenario, solver="auto", h=None), scenario.model
    fastest, turnovers, growth = _pace(scenario)
    warnings = _check_step(settings.dt, fastest) if settings.dt else []
    longest = settings.dt or TURNOVER / max(growth, 1e-300)
    reports = min(_REPORTS, math.ceil(scenario.t_end / settings.dt)) if settings.dt else _REPORTS
    steps = max(reports, scenario.t_end / longest, 0 if settings.dt else turnovers / TURNOVER)
    shorter = "Use fewer runs, a longer step or a shorter horizon."
    limits.require(
        steps, limits.STOCHASTIC_STEPS, "steps", "dt" if settings.dt else "t_end", shorter
    )
    draws = steps * settings.runs * len(model.flows)
    limits.require(draws, limits.STOCHASTIC_DRAWS, "draws (runs × steps × flows)", "runs", shorter)
    budget.expect_long()

    start = whole_people(np.array(scenario.start), settings.population)
    if np.array(scenario.start)[model.affected_mask].any() and not start[model.affected_mask].any():
        warnings.append("In so small a population the affected round to nobody at the start.")
    scale = settings.population / sum(scenario.start)
    runs = PoissonRuns(scenario, start, scale, settings.runs, settings.seed)
    stops = [time for time in scenario.change_times if time < scenario.t_end]
    t = np.union1d(np.linspace(0, scenario.t_end, reports + 1), stops)

    def reported(states: Array) -> Array:
        if settings.per_living:
            states = states / np.maximum(states.sum(axis=1, keepdims=True), 1e-300)
        return np.column_stack([states, states @ model.focus_weights])

    # Only summaries are kept, so memory does not grow with runs times steps.
    means, spreads, paths = [], [], []
    position = np.array([0.05, 0.95]) * (settings.runs - 1)
    below, weight = position.astype(int), (position % 1)[:, None]
    for index in budget.progress(range(len(t))):
        if index:
            values = scenario.values_at(float(t[index - 1]))
            runs.advance(t[index] - t[index - 1], values, longest, adapt=not settings.dt)
        now = reported(runs.people / scale)
        ordered = np.sort(now, axis=0)
        above = ordered[np.minimum(below + 1, settings.runs - 1)]
        means.append(now.mean(axis=0))
        spreads.append(ordered[below] + weight * (above - ordered[below]))
        paths.append(now[:_PATHS, -1].copy())
    p05, p95 = np.transpose(spreads, (1, 0, 2))
    extinct = float((runs.people[:, model.affected_mask].sum(axis=1) == 0).mean())
    deterministic = reported(simulate(scenario, t).states)
    return Ensemble(
        t, np.array(means), p05, p95, deterministic, np.transpose(paths), now[:, -1].copy(),
        extinct, tuple(warnings),
    )  # fmt: skip
