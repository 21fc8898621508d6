"""The state in which nobody is affected, for many parameter sets at once."""

import math
from functools import lru_cache

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.faces import small_state
from models.analysis.newton import approach
from models.analysis.structure import Structure
from models.base import budget
from models.base.arrays import Array, Mask, Values, finite, least_step, solve_each, spectra
from models.errors import SolveError
from models.model import Model
from models.scenario import Segment
from models.solvers import ode
from models.solvers.problem import Problem, explained_failures

_SETTLED, _SETTLING_ITERATIONS = 1e-14, 30
FAR_GROWN = 1e15  # times its start, at which a growing population stands for its limit


@lru_cache(maxsize=16)
def susceptible(model: Model) -> Mask:
    """Where new cases come from, leaving out the recovered if anyone else is at risk."""
    sources = {model.flows[flow].source for flow in model.new_case_flows} - {""}
    recovered = {flow.target for flow in model.flows if flow.source in model.affected}
    return np.array([name in (sources - recovered or sources) for name in model.compartment_names])


def everyone_susceptible(conditions: Conditions) -> Array:
    return _gathered(conditions.model, conditions.structure, conditions.anchor)


@lru_cache(maxsize=16)
def _gathered(model: Model, structure: Structure, start: Values) -> Array:
    anchor = np.array(start)
    state, at_risk = np.zeros(len(anchor)), susceptible(model)
    for joined in structure.groups:
        group = joined & ~structure.tallies
        members = group & at_risk if (group & at_risk).any() else group & ~model.affected_mask
        if members.any():
            shares = anchor[members] if anchor[members].any() else np.ones(members.sum())
            state[members] = shares / shares.sum() * anchor[group].sum()
    return state if state.any() or structure.depends_on_start else at_risk * 1.0


def _totals(conditions: Conditions) -> Array:
    """Those of a population that never had a case.

    They are the start's, except for such sums as deaths plus the share of cases who will die.
    """
    return conditions.structure.laws @ everyone_susceptible(conditions)


def settling(conditions: Conditions) -> Mask:
    """The compartments that a drug-free state has to settle."""
    return ~conditions.model.affected_mask & ~conditions.structure.tallies


def newton_step(conditions: Conditions, states: Array, sets: Array) -> tuple[Array, Array]:
    """The step of the free compartments towards rest, and the linearisation it used."""
    free, laws = settling(conditions), conditions.structure.laws
    linear = conditions.system.linearisation()(states, sets)
    matrix, residual = linear[:, free, :-2][..., free].real, linear[:, free, -1]
    if not conditions.structure.depends_on_start:
        return solve_each(matrix, residual[..., None])[..., 0], linear
    matrix = np.concatenate([matrix, np.repeat(laws[None, :, free], len(states), 0)], axis=1)
    residual = np.concatenate([residual, states @ laws.T - _totals(conditions)], axis=1)
    return least_step(matrix, residual), linear


def _approach_by_least_steps(conditions: Conditions, states: Array, sets: Array) -> None:
    """In place. Where the states at rest form a continuum, the shortest step picks the nearest."""
    free, rows = np.flatnonzero(settling(conditions)), np.arange(len(states))
    for _ in range(_SETTLING_ITERATIONS):
        step = newton_step(conditions, states[rows], sets[rows])[0]
        size = np.abs(states[rows]).max(axis=1, keepdims=True)
        moving = (np.abs(step) > _SETTLED * size).any(axis=1)
        if not moving.any():
            break
        rows = rows[moving]
        states[rows[:, None], free] -= step[moving]


def _settle(conditions: Conditions, states: Array, sets: Array) -> Array:
    """Newton's method. NaN where it finds no non-negative state that the unaffected keep to."""
    free, states = settling(conditions), states.copy()
    if conditions.structure.depends_on_start:
        _approach_by_least_steps(conditions, states, sets)
    else:
        approach(conditions, states, sets, free, _SETTLED, _SETTLING_ITERATIONS)
    linear = conditions.system.linearisation()(states, sets)
    size = np.abs(states).max(axis=1, keepdims=True)
    block = finite(linear[:, free, :-2][..., free])
    speed = np.abs(block).max(axis=(1, 2))[:, None]
    if conditions.structure.depends_on_start:
        # Where births balance deaths the slopes cancel, and only the flows tell what is small.
        flows = np.abs(conditions.system.rates()(states, sets))
        speed = np.fmax(speed, flows.max(axis=1, keepdims=True) / size)
    good = (np.abs(linear[:, free, -1]) <= 1e-11 * speed * size).all(axis=1)
    good &= (states >= -1e-12 * size).all(axis=1)
    good &= (spectra(block).real <= 1e-9 * speed).all(axis=1)
    if conditions.structure.laws.size:
        totals = _totals(conditions)
        good &= (
            np.abs(states @ conditions.structure.laws.T - totals) <= 1e-8 + 1e-5 * np.abs(totals)
        ).all(1)
    return np.where(good[:, None], np.where(states > 1e-14 * size, states, 0.0), np.nan)


def drug_free_states(conditions: Conditions, sets: Array) -> Array:
    """One state for each row of `sets`; NaN where there is none."""
    guess = everyone_susceptible(conditions)
    states = guess[None].repeat(len(sets), axis=0)
    if not settling(conditions).any():
        states *= np.nan if conditions.totals.any() else 0.0
        states[_start_unprompted(conditions, states, sets)] = np.nan
        return states
    with np.errstate(all="ignore"):
        possible = np.ones(len(sets), bool)
        if not conditions.structure.single_route:
            possible = can_stay_drug_free(conditions, sets)
            if not possible.any():
                return states * np.nan
        states = _settle(conditions, states, sets)
        rows = np.flatnonzero(np.isnan(states[:, 0]) & possible)
        if rows.size and not conditions.structure.single_route:
            # With nonlinear births Newton's method may find the empty population instead.
            rows = rows[np.isnan(grown(conditions, sets[rows])[:, 0])]
            if rested := [_run_to_rest(conditions, guess, values) for values in sets[rows]]:
                states[rows] = _settle(conditions, rested * settling(conditions), sets[rows])
    states[_start_unprompted(conditions, states, sets)] = np.nan
    return states


def shared_drug_free_state(conditions: Conditions) -> Array:
    """As `drug_free_states`, for the conditions' own values.

    Most sliders move a rate that nobody feels while nobody is affected, and so keep one state.
    """
    model = conditions.model
    felt = zip(_felt_without_cases(model), conditions.values, model.values, strict=True)
    values = tuple([value if matters else usual for matters, value, usual in felt])
    state, structure = _state_under(model, values, conditions.anchor, conditions.time)
    # An idle rate can still spoil the state, as when it is divided by zero.
    slopes = conditions.system.rhs()(state, conditions.values)
    if structure is conditions.structure and math.isfinite(sum(slopes.tolist(), state[0])):
        return state
    return drug_free_states(conditions, np.array([conditions.values]))[0]


@lru_cache(maxsize=16)
def _felt_without_cases(model: Model) -> list[bool]:
    read = model.system.rhs().parameters_read(np.flatnonzero(model.affected_mask).tolist())
    return [index in read for index in range(len(model.parameters))]


@lru_cache(maxsize=16)
def _state_under(
    model: Model, values: Values, anchor: Values, time: float
) -> tuple[Array, Structure]:
    conditions = Conditions(model, values, 1.0, anchor, time)
    return drug_free_states(conditions, np.array([values]))[0], conditions.structure


def can_stay_drug_free(conditions: Conditions, sets: Array) -> Mask:
    """Where people in some one compartment, or in none, would never lead to anybody affected."""
    affected, size = conditions.model.affected_mask, len(conditions.anchor)
    seeds = np.eye(size, dtype=bool)[settling(conditions)]
    if not conditions.totals.any():
        seeds = np.vstack([seeds, np.zeros(size, bool)])
    filled = np.tile(seeds, (len(sets), 1, 1))
    probe = small_state(conditions)
    while True:
        budget.check()
        # 0/0 is no inflow: it arises where a total is empty.
        filling = ~filled & (conditions.system.rhs()(filled * probe, sets[:, None]) > 0)
        if not filling.any():
            return np.asarray(np.all(~filled[..., affected], axis=2).any(axis=-1))
        filled |= filling


def _start_unprompted(conditions: Conditions, states: Array, sets: Array) -> Mask:
    """Where new cases arise although nobody is affected."""
    return conditions.system.rhs()(states, sets)[:, conditions.model.affected_mask].max(axis=1) > 0


def _run_to_rest(conditions: Conditions, start: Array, values: Array) -> Array:
    model = conditions.model
    horizon = 100.0 * model.t_end
    problem = Problem(
        model, start, [Segment(0, horizon, tuple(values.tolist()))], (), conditions.time
    )
    try:
        with explained_failures(problem):
            return ode.solve(problem, 1e-5)(np.array([horizon]))[0]
    except SolveError:
        return start * np.nan


def grown(conditions: Conditions, sets: Array, size: float = FAR_GROWN) -> Array:
    """A drug-free population of `size` times its start, in the proportions to which it tends.

    NaN unless it grows by a constant number, or changes in proportion to itself.
    """
    free = settling(conditions)
    start = np.tile(everyone_susceptible(conditions), (len(sets), 1))
    total, rhs = size * (start[0].sum() or 1.0), conditions.system.rhs()
    with np.errstate(all="ignore"):
        drift = rhs(start, sets) * ~conditions.structure.tallies
        pushed = start + drift / drift.sum(axis=1, keepdims=True) * total
        steady = (np.isclose(rhs(pushed, sets), drift, atol=0) & (drift >= 0))[:, free].all(axis=1)
        proportional = np.isclose(rhs(size * start, sets), size * drift, atol=0)[:, free].all(1)
        states = np.where(steady[:, None], pushed, np.nan)
        if proportional.any() and free.any():
            leading = _leading_proportions(conditions, start[proportional], sets[proportional])
            states[proportional] = total * leading
    states[_start_unprompted(conditions, states, sets)] = np.nan
    return states


def _leading_proportions(conditions: Conditions, starts: Array, sets: Array) -> Array:
    """Of a linear population: the mode that outgrows all others that its start contains."""
    free = settling(conditions)
    jacobians = conditions.system.jacobian()(starts, sets)[:, free][..., free]
    rates, modes = np.linalg.eig(np.nan_to_num(jacobians, posinf=0, neginf=0))
    amounts = solve_each(modes, starts[:, free, None].astype(modes.dtype))[..., 0]
    contained = np.abs(amounts) > 1e-9 * starts.sum(axis=1, keepdims=True)
    leader = np.where(contained, rates.real, -np.inf).argmax(axis=1)
    proportions = np.zeros_like(starts)
    proportions[:, free] = np.abs(modes[np.arange(len(sets)), :, leader])
    return proportions / proportions.sum(axis=1, keepdims=True)
