"""Samples a fit's posterior with emcee, and checks that the sampler has converged.

Foreman-Mackey and others, "emcee: The MCMC Hammer". The check is the split R-hat of Gelman and
others, "Bayesian Data Analysis", together with the number of effective draws.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array

_WALKERS_PER_QUANTITY = 6
_LEAST_WALKERS = 32
_ROUND = 100  # steps between two checks
_WARM_UP_ROUNDS = 2
_LEAST_ROUNDS = 5
_MOST_ROUNDS = 40
_MOST_SECONDS = 0.6 * limits.JOB_SECONDS
# Sampling aims at the first of each pair, and warns if it ends beyond the second.
_R_HAT = (1.04, 1.1)
_EFFECTIVE_DRAWS = (1_500, 400)
_STRANDED = 20  # how far a walker's log density may lie below the typical one's after warming up


@dataclass(frozen=True)
class Posterior:
    """`points` has a row for each draw. The checks have a value for each coordinate."""

    points: Array
    r_hat: Array
    effective_draws: Array

    def unsettled(self, strictly: bool = False) -> list[int]:
        level = 0 if strictly else 1
        sound = (self.r_hat < _R_HAT[level]) & (self.effective_draws > _EFFECTIVE_DRAWS[level])
        return np.flatnonzero(~sound).tolist()


def split_r_hat(chain: Array) -> Array:
    """How far the halves of all walkers' paths disagree. The axes are step, walker, coordinate."""
    half = len(chain) // 2
    paths = np.concatenate([chain[:half], chain[half : 2 * half]], axis=1)
    within = paths.var(axis=0, ddof=1).mean(axis=0)
    between = paths.mean(axis=0).var(axis=0, ddof=1)
    return np.sqrt((half - 1) / half + between / np.maximum(within, 1e-300))


def _checked(chain: Array) -> Posterior:
    from emcee.autocorr import integrated_time

    with np.errstate(invalid="ignore", divide="ignore"):
        steps = np.nan_to_num(integrated_time(chain, tol=0), nan=len(chain))
    points = chain.reshape(-1, chain.shape[-1])
    return Posterior(points, split_r_hat(chain), len(points) / np.maximum(steps, 1))


def sample_posterior(
    log_density: Callable[[Array], Array], near: Callable[[int], Array], seed: int
) -> Posterior:
    """`log_density` takes many points at once. `near` gives that many points about the peak."""
    import emcee

    size = near(1).shape[1]
    walkers = max(_LEAST_WALKERS, _WALKERS_PER_QUANTITY * size)
    moves = [(emcee.moves.DEMove(), 0.85), (emcee.moves.StretchMove(), 0.15)]
    sampler = emcee.EnsembleSampler(walkers, size, log_density, moves=moves, vectorize=True)
    random = np.random.RandomState(seed)
    trials = near(4 * walkers)
    state = emcee.State(trials[np.argsort(-log_density(trials))[:walkers]])
    state.random_state = random.get_state()
    deadline = time.thread_time() + _MOST_SECONDS

    for done in budget.progress(range(1, _MOST_ROUNDS + 1)):
        for step in sampler.sample(state, iterations=_ROUND, skip_initial_state_check=True):
            state = step
            budget.check()
            if out_of_time := (time.thread_time() > deadline and sampler.iteration >= 8):
                break
        if done <= _WARM_UP_ROUNDS and not out_of_time:
            _rescue(state.coords, state.log_prob, size, random)
        if done >= _LEAST_ROUNDS or out_of_time:
            warm_up = min(_WARM_UP_ROUNDS * _ROUND, sampler.iteration // 2)
            posterior = _checked(sampler.get_chain(discard=max(warm_up, sampler.iteration // 4)))
            if out_of_time or not posterior.unsettled(strictly=True):
                break
    return posterior


def _rescue(points: Array, densities: Array, size: int, random: np.random.RandomState) -> None:
    """A walker that starts in a pit of negligible probability may never find its way out."""
    stranded = densities < np.median(densities) - _STRANDED - size
    others = random.choice(np.flatnonzero(~stranded), stranded.sum())
    points[stranded], densities[stranded] = points[others], densities[others]
