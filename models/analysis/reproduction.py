"""The drug-free state and the next-generation R0, for many parameter sets at once.

The method is that of van den Driessche and Watmough: R0 is the spectral radius of F V⁻¹, where F
holds the slopes of the new-case flows at the drug-free state and V those of all other flows.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import eig

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.faces import small_state
from models.analysis.newton import approach
from models.analysis.structure import Structure
from models.base import budget
from models.base.arrays import Array, Mask, Values, finite, least_step, solve_each
from models.base.cache import cached
from models.base.numbers import beside_threshold
from models.errors import NotApplicableError, SolveError
from models.model import Model
from models.scenario import Segment
from models.solvers import ode
from models.solvers.problem import Problem, dormant, explained_failures

AT_THRESHOLD = 1e-12  # nearer to 1 than this, rounding decides which side R0 is on
_SETTLED, _SETTLING_ITERATIONS = 1e-14, 30
_FAR_GROWN = 1e15  # times its start, at which a growing population stands for its limit


@lru_cache(maxsize=16)
def susceptible(model: Model) -> Mask:
    """Where new cases come from, leaving out the recovered if anyone else is at risk."""
    sources = {model.flows[flow].source for flow in model.new_case_flows} - {""}
    recovered = {flow.target for flow in model.flows if flow.source in model.affected}
    return np.array([name in (sources - recovered or sources) for name in model.compartment_names])


def _everyone_susceptible(conditions: Conditions) -> Array:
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
    return conditions.structure.laws @ _everyone_susceptible(conditions)


def _free(conditions: Conditions) -> Mask:
    """The compartments that a drug-free state has to settle."""
    return ~conditions.model.affected_mask & ~conditions.structure.tallies


def _newton_step(conditions: Conditions, states: Array, sets: Array) -> tuple[Array, Array]:
    """The step of the free compartments towards rest, and the linearisation it used."""
    free, laws = _free(conditions), conditions.structure.laws
    linear = conditions.system.linearisation()(states, sets)
    matrix, residual = linear[:, free, :-2][..., free].real, linear[:, free, -1]
    if not conditions.structure.depends_on_start:
        return solve_each(matrix, residual[..., None])[..., 0], linear
    matrix = np.concatenate([matrix, np.repeat(laws[None, :, free], len(states), 0)], axis=1)
    residual = np.concatenate([residual, states @ laws.T - _totals(conditions)], axis=1)
    return least_step(matrix, residual), linear


def _approach_by_least_steps(conditions: Conditions, states: Array, sets: Array) -> None:
    """In place. Where the states at rest form a continuum, the shortest step picks the nearest."""
    free, rows = np.flatnonzero(_free(conditions)), np.arange(len(states))
    for _ in range(_SETTLING_ITERATIONS):
        step = _newton_step(conditions, states[rows], sets[rows])[0]
        size = np.abs(states[rows]).max(axis=1, keepdims=True)
        moving = (np.abs(step) > _SETTLED * size).any(axis=1)
        if not moving.any():
            break
        rows = rows[moving]
        states[rows[:, None], free] -= step[moving]


def _settle(conditions: Conditions, states: Array, sets: Array) -> Array:
    """Newton's method. NaN where it finds no non-negative state that the unaffected keep to."""
    free, states = _free(conditions), states.copy()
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
    good &= (np.linalg.eigvals(block).real <= 1e-9 * speed).all(axis=1)
    if conditions.structure.laws.size:
        totals = _totals(conditions)
        good &= (
            np.abs(states @ conditions.structure.laws.T - totals) <= 1e-8 + 1e-5 * np.abs(totals)
        ).all(1)
    return np.where(good[:, None], np.where(states > 1e-14 * size, states, 0.0), np.nan)


def drug_free_states(conditions: Conditions, sets: Array) -> Array:
    """One state for each row of `sets`; NaN where there is none."""
    guess = _everyone_susceptible(conditions)
    states = guess[None].repeat(len(sets), axis=0)
    if not _free(conditions).any():
        states *= np.nan if conditions.totals.any() else 0.0
        states[_start_unprompted(conditions, states, sets)] = np.nan
        return states
    with np.errstate(all="ignore"):
        possible = np.ones(len(sets), bool)
        if not conditions.structure.single_route:
            possible = _can_stay_drug_free(conditions, sets)
            if not possible.any():
                return states * np.nan
        states = _settle(conditions, states, sets)
        rows = np.flatnonzero(np.isnan(states[:, 0]) & possible)
        if rows.size and not conditions.structure.single_route:
            # With nonlinear births Newton's method may find the empty population instead.
            rows = rows[np.isnan(_grown(conditions, sets[rows])[:, 0])]
            if rested := [_run_to_rest(conditions, guess, values) for values in sets[rows]]:
                states[rows] = _settle(conditions, rested * _free(conditions), sets[rows])
    states[_start_unprompted(conditions, states, sets)] = np.nan
    return states


def _can_stay_drug_free(conditions: Conditions, sets: Array) -> Mask:
    """Where people in some one compartment, or in none, would never lead to anybody affected."""
    affected, size = conditions.model.affected_mask, len(conditions.anchor)
    seeds = np.eye(size, dtype=bool)[_free(conditions)]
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


def _next_generation(conditions: Conditions, states: Array, sets: Array) -> Array:
    model = conditions.model
    affected, new = model.affected_mask, list(model.new_case_flows)
    slopes = conditions.system.rate_gradients()(states, sets)[..., affected]
    moves = model.stoichiometry[affected]
    f = moves[:, new] @ slopes[:, new]
    others = [flow for flow in range(len(model.flows)) if flow not in new]
    v = -moves[:, others] @ slopes[:, others]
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
    numbers = _unchecked_numbers(conditions, sets, states)
    numbers[_contradicted(conditions, sets, states, numbers)] = np.nan
    return numbers


def _unchecked_numbers(conditions: Conditions, sets: Array, states: Array) -> Array:
    numbers = _spectral_radii(conditions, states, sets)
    restless = np.isnan(numbers) & ~(states > 0).any(axis=1)
    if restless.any():
        restless[restless] = _can_stay_drug_free(conditions, sets[restless])
    if restless.any():
        # A population may grow or shrink for ever. R0 is then its limit, if it has one, as when
        # contacts are divided by the total.
        far, further = (
            _spectral_radii(conditions, _grown(conditions, sets[restless], size), sets[restless])
            for size in (_FAR_GROWN / 1000, _FAR_GROWN)
        )
        numbers[restless] = np.where(np.isclose(far, further, rtol=1e-9, atol=0), further, np.nan)
    return numbers


def _contradicted(conditions: Conditions, sets: Array, states: Array, numbers: Array) -> Mask:
    """Where R0 and the eigenvalues of the drug-free state disagree on its stability.

    That happens when the affected compartments leave out somebody who passes addiction on.
    """
    rows = np.isfinite(numbers) & (np.abs(numbers - 1) > 1e-6) & (states > 0).any(axis=1)
    if not rows.any():
        return rows
    spectra = stability.eigenvalues(conditions, states[rows], sets[rows])
    growth = spectra.real.max(axis=1, initial=-np.inf)
    noise = 1e-12 * np.abs(spectra).max(axis=1, initial=0)
    rows[rows] = np.where(numbers[rows] < 1, growth > noise, growth < -noise)
    return rows


def _grown(conditions: Conditions, sets: Array, size: float = _FAR_GROWN) -> Array:
    """A drug-free population of `size` times its start, in the proportions to which it tends.

    NaN unless it grows by a constant number, or changes in proportion to itself.
    """
    free = _free(conditions)
    start = np.tile(_everyone_susceptible(conditions), (len(sets), 1))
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
    free = _free(conditions)
    jacobians = conditions.system.jacobian()(starts, sets)[:, free][..., free]
    rates, modes = np.linalg.eig(np.nan_to_num(jacobians, posinf=0, neginf=0))
    amounts = solve_each(modes, starts[:, free, None].astype(modes.dtype))[..., 0]
    contained = np.abs(amounts) > 1e-9 * starts.sum(axis=1, keepdims=True)
    leader = np.where(contained, rates.real, -np.inf).argmax(axis=1)
    proportions = np.zeros_like(starts)
    proportions[:, free] = np.abs(modes[np.arange(len(sets)), :, leader])
    return proportions / proportions.sum(axis=1, keepdims=True)


def _spectral_radii(conditions: Conditions, states: Array, sets: Array) -> Array:
    exists = ~np.isnan(states[:, 0])
    if not exists.any():
        return np.full(len(sets), np.nan)
    with np.errstate(all="ignore"):
        matrix = _next_generation(conditions, states, sets)
    defined = np.isfinite(matrix).all(axis=(1, 2)) & exists
    numbers = np.where(np.isinf(matrix).any(axis=(1, 2)), np.inf, np.nan)
    numbers[defined] = np.abs(np.linalg.eigvals(matrix[defined])).max(axis=1)
    return numbers


@dataclass(frozen=True)
class Threshold:
    """`r0` is None where it is undefined, and `reason` then says why.

    With `unprompted`, people become affected without contact.
    """

    drug_free: Array | None
    r0: float | None
    reason: str = ""
    unprompted: bool = False

    def required_r0(self) -> float:
        if self.r0 is None:
            raise NotApplicableError(self.reason)
        return self.r0


@cached
def threshold(conditions: Conditions) -> Threshold:
    return find_threshold(conditions)


def _starts_without_contact(conditions: Conditions) -> bool:
    """Whether a population in which nobody is affected comes to have cases all the same."""
    model = conditions.model
    empty = dormant(conditions.system.rhs(), conditions.values, _everyone_susceptible(conditions))
    return not empty[model.affected_mask].all()


def find_threshold(conditions: Conditions) -> Threshold:
    model, sets = conditions.model, np.array([conditions.values])
    states = drug_free_states(conditions, sets)
    state = None if np.isnan(states[0, 0]) else states[0]
    at_risk = state is not None and (state * susceptible(model)).any()
    unprompted = bool(model.new_case_flows) and not at_risk and _starts_without_contact(conditions)
    numbers = _unchecked_numbers(conditions, sets, states) if model.new_case_flows else None
    if unprompted:
        cause = "people start without contact"
        cause += ", so there is no drug-free steady state" if state is None else ""
    elif model.affected_mask.all():
        cause = "every compartment counts as affected, so nobody is there to become a new case"
    elif numbers is None:
        cause = "no flow leads into the affected compartments from outside them"
    elif _contradicted(conditions, sets, states, numbers)[0]:
        cause = (
            f"it would be {beside_threshold(numbers[0])}, yet the drug-free state is "
            f"{'unstable' if numbers[0] < 1 else 'stable'}. The affected compartments should be "
            "those who recruit, and all who can come to do so without new contact"
        )
    elif np.isfinite(numbers[0]):
        return Threshold(state, float(numbers[0]))
    elif state is None:
        cause = "there is no drug-free steady state, as the population never comes to rest"
    elif np.isinf(numbers[0]):
        cause = (
            "while cases are rare, either nobody ever leaves the affected compartments or a rate "
            "has an infinite slope, so each case recruits without end"
        )
    else:
        cause = "a rate or its slope has no value at the drug-free state, as when dividing by zero"
    return Threshold(state, None, f"R0 is not defined here: {cause}.", unprompted)


def elasticities(conditions: Conditions) -> dict[str, float]:
    """The normalised indices (p/R0) dR0/dp, exact to rounding by complex-step differentiation."""
    model, found = conditions.model, threshold(conditions)
    r0 = found.required_r0()
    if r0 == 0:
        raise NotApplicableError("R0 is zero here, so its relative changes are not defined.")
    tiny, values = 1e-30, np.array(conditions.values)
    sets = values * (1 + 1j * tiny * np.eye(len(values)))
    rest = found.drug_free
    at_rest = rest is not None and rest.any()
    if rest is None or not at_rest:
        rest = _grown(conditions, values[None])[0]
    if (not at_rest or conditions.structure.depends_on_start) and (rest > 0).sum() > 1:
        return _elasticities_by_differences(conditions)
    states = np.tile(rest, (len(values), 1)).astype(complex)
    with np.errstate(all="ignore"):
        if at_rest:
            states[:, _free(conditions)] -= 1j * _newton_step(conditions, states, sets)[0].imag
        matrices = np.nan_to_num(_next_generation(conditions, states, sets))
    if not len(values):
        return {}
    roots, lefts, rights = eig(matrices[0].real, left=True)
    dominant = roots.real.argmax()
    left, right = lefts[:, dominant].real, rights[:, dominant].real
    slopes = left @ matrices.imag @ right / (left @ right) / tiny / r0
    slopes[np.abs(slopes) < 1e-13] = 0.0
    return dict(zip(model.parameter_names, slopes.tolist(), strict=True))


def _elasticities_by_differences(conditions: Conditions) -> dict[str, float]:
    """Where a parameter shifts the drug-free proportions in a way that Newton's step misses."""
    step, values = 1e-4, np.array(conditions.values)
    up, down = (
        np.log(reproduction_numbers(conditions, values * np.exp(shift * np.eye(len(values)))))
        for shift in (step, -step)
    )
    slopes = ((up - down) / (2 * step)).round(7).tolist()
    names = conditions.model.parameter_names
    return {name: slope for name, slope in zip(names, slopes, strict=True) if np.isfinite(slope)}
