"""The drug-free state and the next-generation R0, for many parameter sets at once.

The method is that of van den Driessche and Watmough: R0 is the spectral radius of F V⁻¹, where F
holds the slopes of the new-case flows at the drug-free state and V those of all other flows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig

from models.analysis.conditions import Conditions
from models.base import budget
from models.base.arrays import Array, Mask, least_step, solve_each
from models.base.cache import cached
from models.errors import NotApplicableError, SolveError
from models.model import Model
from models.scenario import Segment
from models.solvers import lsoda
from models.solvers.problem import Problem, explained_failures

_FAR_GROWN = 1e15  # times its start, at which a growing population stands for its limit


def susceptible(model: Model) -> Mask:
    """Where new cases come from, leaving out the recovered if anyone else is at risk."""
    sources = {model.flows[flow].source for flow in model.new_case_flows} - {""}
    recovered = {flow.target for flow in model.flows if flow.source in model.affected}
    return np.array([name in (sources - recovered or sources) for name in model.compartment_names])


def _everyone_susceptible(conditions: Conditions) -> Array:
    model, anchor = conditions.model, np.array(conditions.anchor)
    state, at_risk = np.zeros(len(anchor)), susceptible(model)
    for group in conditions.structure.groups:
        members = group & at_risk if (group & at_risk).any() else group & ~model.affected_mask
        if members.any():
            shares = anchor[members] if anchor[members].any() else np.ones(members.sum())
            state[members] = shares / shares.sum() * anchor[group].sum()
    return state if state.any() or conditions.structure.depends_on_start else at_risk * 1.0


def _newton_step(conditions: Conditions, states: Array, sets: Array) -> tuple[Array, Array]:
    """The step of the unaffected compartments towards rest, and the linearisation it used."""
    free, laws = ~conditions.model.affected_mask, conditions.structure.laws
    linear = conditions.model.system.linearisation()(states, sets)
    matrix, residual = linear[:, free, :-2][..., free].real, linear[:, free, -1]
    if not conditions.structure.depends_on_start:
        return solve_each(matrix, residual[..., None])[..., 0], linear
    matrix = np.concatenate([matrix, np.repeat(laws[None, :, free], len(states), 0)], axis=1)
    residual = np.concatenate([residual, states @ laws.T - conditions.totals], axis=1)
    return least_step(matrix, residual), linear


def _settle(conditions: Conditions, states: Array, sets: Array) -> Array:
    """Newton's method. NaN where it finds no non-negative state that the unaffected keep to."""
    free, states = ~conditions.model.affected_mask, states.copy()
    for _ in range(30):
        step, linear = _newton_step(conditions, states, sets)
        size = np.abs(states).max(axis=1, keepdims=True)
        if not (np.abs(step) > 1e-14 * size).any():
            break
        states[:, free] -= step
    block = np.nan_to_num(linear[:, free, :-2][..., free], posinf=0, neginf=0)
    speed = np.abs(block).max(axis=(1, 2), initial=0)[:, None]
    good = (np.abs(linear[..., -1]) <= 1e-11 * speed * size).all(axis=1)
    good &= (states >= -1e-12 * size).all(axis=1)
    if not conditions.structure.single_route:
        good &= (np.linalg.eigvals(block).real <= 1e-9 * speed).all(axis=1)
    if conditions.structure.laws.size:
        good &= np.isclose(states @ conditions.structure.laws.T, conditions.totals).all(axis=1)
    return np.where(good[:, None], np.where(states > 1e-14 * size, states, 0.0), np.nan)


def drug_free_states(conditions: Conditions, sets: Array) -> Array:
    """One state for each row of `sets`; NaN where there is none."""
    guess = _everyone_susceptible(conditions)
    with np.errstate(all="ignore"):
        states = _settle(conditions, np.tile(guess, (len(sets), 1)), sets)
        if not conditions.structure.single_route:
            # With nonlinear births Newton's method may find the empty population instead.
            for row in np.flatnonzero(np.isnan(states[:, 0])):
                budget.check()
                rested = _run_to_rest(conditions.model, guess, sets[row])
                states[row] = _settle(conditions, rested[None], sets[row : row + 1])[0]
    return states


def _run_to_rest(model: Model, start: Array, values: Array) -> Array:
    horizon = 100.0 * model.t_end
    problem = Problem(model, start, [Segment(0, horizon, tuple(values.tolist()))])
    try:
        with explained_failures(problem):
            return lsoda.solve(problem, 1e-5)(np.array([horizon]))[0] * ~model.affected_mask
    except SolveError:
        return start * np.nan


def _next_generation(model: Model, states: Array, sets: Array) -> Array:
    affected, new = model.affected_mask, list(model.new_case_flows)
    slopes = model.system.rate_gradients()(states, sets)[..., affected]
    moves = model.stoichiometry[affected]
    f = moves[:, new] @ slopes[:, new]
    v = -np.delete(moves, new, 1) @ np.delete(slopes, new, 1)
    matrix = solve_each(v.mT, f.mT).mT
    trapped = np.isnan(matrix).any(axis=(1, 2))
    if trapped.any():
        # Nobody leaves some compartment. R0 is still finite if those people recruit nobody.
        leak = 1e-15 * (np.abs(v) + np.abs(f)).max(axis=(1, 2), keepdims=True) + 1e-300
        loose = solve_each((v + leak * np.eye(affected.sum())).mT, f.mT).mT
        looser = solve_each((v + 4 * leak * np.eye(affected.sum())).mT, f.mT).mT
        endless = np.abs(loose) > 2 * np.abs(looser)
        matrix[trapped] = np.where(endless, np.inf, loose)[trapped]
    return matrix


def reproduction_numbers(conditions: Conditions, sets: Array, states: Array | None = None) -> Array:
    """R0 for each row of `sets`; NaN or infinite where it is not defined."""
    if not conditions.model.new_case_flows:
        return np.full(len(sets), np.nan)
    states = drug_free_states(conditions, sets) if states is None else states
    numbers, restless = _spectral_radii(conditions.model, states, sets), np.isnan(states[:, 0])
    if restless.any():
        # With births but no exits, those at risk grow for ever. R0 is then its limit, if it has
        # one, as when contacts are divided by the total.
        far, further = (
            _spectral_radii(
                conditions.model, _grown(conditions, sets[restless], size), sets[restless]
            )
            for size in (_FAR_GROWN / 1000, _FAR_GROWN)
        )
        numbers[restless] = np.where(np.isclose(far, further, rtol=1e-9, atol=0), further, np.nan)
    return numbers


def _grown(conditions: Conditions, sets: Array, size: float = _FAR_GROWN) -> Array:
    """A drug-free population that has grown `size`-fold at a constant rate; NaN if it does not."""
    model, start = conditions.model, _everyone_susceptible(conditions)
    with np.errstate(all="ignore"):
        drift = model.system.rhs()(np.tile(start, (len(sets), 1)), sets)
        states = start + drift / drift.sum(axis=1, keepdims=True) * size * (start.sum() or 1.0)
    steady = np.isclose(model.system.rhs()(states, sets), drift, atol=0) & (drift >= 0)
    steady &= (drift == 0) | ~model.affected_mask
    return np.where(steady.all(axis=1, keepdims=True), states, np.nan)


def _spectral_radii(model: Model, states: Array, sets: Array) -> Array:
    with np.errstate(all="ignore"):
        matrix = _next_generation(model, states, sets)
    finite = np.isfinite(matrix).all(axis=(1, 2)) & ~np.isnan(states[:, 0])
    numbers = np.where(np.isinf(matrix).any(axis=(1, 2)), np.inf, np.nan)
    numbers[finite] = np.abs(np.linalg.eigvals(matrix[finite])).max(axis=1)
    return numbers


@dataclass(frozen=True)
class Threshold:
    """`r0` is None where it is undefined, and `reason` then says why."""

    drug_free: Array | None
    r0: float | None
    reason: str = ""

    def required_r0(self) -> float:
        if self.r0 is None:
            raise NotApplicableError(self.reason)
        return self.r0


@cached
def threshold(conditions: Conditions) -> Threshold:
    return find_threshold(conditions)


def find_threshold(conditions: Conditions) -> Threshold:
    sets = np.array([conditions.values])
    states = drug_free_states(conditions, sets)
    r0 = float(reproduction_numbers(conditions, sets, states)[0])
    state = None if np.isnan(states[0, 0]) else states[0]
    if np.isfinite(r0):
        return Threshold(state, r0)
    if not conditions.model.new_case_flows:
        cause = "no flow leads into the affected compartments from outside them"
    elif state is None:
        cause = (
            "there is no drug-free steady state. The population grows without bound or "
            "vanishes, or new cases arrive even when nobody is affected"
        )
    elif np.isinf(r0):
        cause = "nobody ever leaves the affected compartments, so each case recruits without end"
    else:
        cause = "a rate or its slope has no value at the drug-free state, as when dividing by zero"
    return Threshold(state, None, f"R0 is not defined here: {cause}.")


def elasticities(conditions: Conditions) -> dict[str, float]:
    """The normalised indices (p/R0) dR0/dp, exact to rounding by complex-step differentiation."""
    model, found = conditions.model, threshold(conditions)
    r0 = found.required_r0()
    if r0 == 0:
        raise NotApplicableError("R0 is zero here, so its relative changes are not defined.")
    tiny, values = 1e-30, np.array(conditions.values)
    sets = values * (1 + 1j * tiny * np.eye(len(values)))
    rest = _grown(conditions, values[None])[0] if found.drug_free is None else found.drug_free
    states = np.tile(rest, (len(values), 1)).astype(complex)
    with np.errstate(all="ignore"):
        if found.drug_free is not None:
            states[:, ~model.affected_mask] -= 1j * _newton_step(conditions, states, sets)[0].imag
        matrices = np.nan_to_num(_next_generation(model, states, sets))
    if not len(values):
        return {}
    roots, lefts, rights = eig(matrices[0].real, left=True)
    dominant = roots.real.argmax()
    left, right = lefts[:, dominant].real, rights[:, dominant].real
    slopes = left @ matrices.imag @ right / (left @ right) / tiny / r0
    slopes[np.abs(slopes) < 1e-13] = 0.0
    return dict(zip(model.parameter_names, slopes.tolist(), strict=True))
