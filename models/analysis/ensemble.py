"""Many stochastic runs of one scenario, summarised beside the deterministic curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.analysis.trajectory import simulate
from models.base import budget, limits
from models.base.arrays import Array, quantiles
from models.base.cache import cached
from models.base.numbers import exact, rounded
from models.errors import InputError, NotApplicableError
from models.model import Model
from models.scenario import Scenario
from models.solvers.leaps import TURNOVER
from models.solvers.poisson import PoissonRuns

SIDE_BY_SIDE = (10**4, 10**5, 10**6)
_REPORTS = 200
_PATHS = 5
_REPORTS_TOGETHER = 20
_NUMBERS_TOGETHER = 500_000


@dataclass(frozen=True)
class EnsembleSettings:
    """`population` is the number of people at the start, or to one unit if the start is empty.

    Without `dt`, steps adapt. With `per_living`, results are shares of those alive in each run,
    not the model's units.
    """

    population: int
    runs: int = 100
    seed: int = 0
    dt: float | None = None
    per_living: bool = False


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
    if not start.any():
        return start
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
    slopes = np.nan_to_num(model.system.rate_gradients()(states, sets, t), posinf=0, neginf=0)
    turnover, growth = (
        np.einsum("cf,tfc->tc", model.stoichiometry * sign > 0, np.abs(slopes)).max(axis=1)
        for sign in (-1, 1)
    )
    fastest_growth = float(growth.max())
    if model.system.depends_on_time:
        gaps = np.diff(run.t, append=scenario.t_end)[::every]
        fastest_growth = max(fastest_growth, _drift(model, states, sets, t + gaps / 2, gaps))
    return float(turnover.max()), float(np.trapezoid(turnover, t)), fastest_growth


def _drift(model: Model, states: Array, sets: Array, t: Array, gaps: Array) -> float:
    """How fast the clock alone moves any flow, as a share of its largest size.

    The times lie within their gaps, as the grid has a point at every jump.
    """
    wide = gaps > 1e-6 * t
    states, sets, t, nudge = states[wide], sets[wide], t[wide], 1e-3 * gaps[wide]
    now, later = (model.system.rates()(states, sets, time) for time in (t, t + nudge))
    change = np.abs(later - now) / nudge[:, None] / np.maximum(np.abs(now).max(axis=0), 1e-300)
    return float(change[np.isfinite(change)].max(initial=0))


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


def _plan(scenario: Scenario, settings: EnsembleSettings) -> tuple[Array, float, list[str]]:
    """The times to report, the longest step, and warnings. Too much work is refused."""
    fastest, turnovers, growth = _pace(scenario)
    warnings = _check_step(settings.dt, fastest) if settings.dt else []
    longest = settings.dt or TURNOVER / max(growth, 1e-300)
    reports = min(_REPORTS, math.ceil(scenario.t_end / settings.dt)) if settings.dt else _REPORTS
    steps = max(reports, scenario.t_end / longest, 0 if settings.dt else turnovers / TURNOVER)
    shorter = "Use fewer runs, a longer step or a shorter horizon."
    limits.require(
        steps, limits.STOCHASTIC_STEPS, "steps", "dt" if settings.dt else "t_end", shorter
    )
    draws = steps * settings.runs * len(scenario.model.flows)
    limits.require(draws, limits.STOCHASTIC_DRAWS, "draws (runs × steps × flows)", "runs", shorter)
    stops = [time for time in scenario.change_times if time < scenario.t_end]
    return np.union1d(np.linspace(0, scenario.t_end, reports + 1), stops), longest, warnings


@cached
def ensemble(scenario: Scenario, settings: EnsembleSettings) -> Ensemble:
    if scenario.order < 1:
        raise NotApplicableError(
            "Stochastic runs are not offered below order 1: random events have no memory, so "
            "they would not describe this model. Set the order to 1.",
            "order",
        )
    scenario, model = replace(scenario, solver="auto", h=None), scenario.model
    t, longest, warnings = _plan(scenario, settings)
    budget.expect_long()

    start = whole_people(np.array(scenario.start), settings.population)
    if np.array(scenario.start)[model.affected_mask].any() and not start[model.affected_mask].any():
        warnings.append("In so small a population the affected round to nobody at the start.")
    scale = settings.population / (sum(scenario.start) or 1.0)
    runs = PoissonRuns(scenario, start, scale, settings.runs, settings.seed)

    def reported(states: Array) -> Array:
        if settings.per_living:
            states = states / np.maximum(states.sum(axis=-1, keepdims=True), 1e-300)
        return np.concatenate([states, (states @ model.focus_weights)[..., None]], axis=-1)

    # Only summaries are kept, so memory does not grow with runs times steps.
    summaries, paths = [], []
    together = min(_REPORTS_TOGETHER, 1 + _NUMBERS_TOGETHER // runs.people.size)
    for first in budget.progress(range(0, len(t), together)):
        now = reported(runs.advance(t[first : first + together], longest, not settings.dt) / scale)
        by_run = now.transpose(0, 2, 1).copy()
        summaries.append([by_run.mean(axis=-1), *quantiles(by_run, (0.05, 0.95))])
        paths.append(now[:, :_PATHS, -1].copy())
    mean, p05, p95 = np.concatenate(summaries, axis=1)
    deterministic = simulate(scenario, t)
    return Ensemble(
        t=t,
        mean=mean,
        p05=p05,
        p95=p95,
        deterministic=reported(deterministic.states),
        paths=np.concatenate(paths).T,
        ends=now[-1, :, -1].copy(),
        extinct=float((runs.people[:, model.affected_mask].sum(axis=1) == 0).mean()),
        warnings=(*deterministic.warnings, *warnings),
    )
