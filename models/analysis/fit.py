"""A scenario's quantities, estimated from observations by bounded searches from several starts."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from models.analysis import fit_quality, holdout
from models.analysis.conditions import Conditions
from models.analysis.fit_quality import Spread
from models.analysis.likelihood import LOG_DISPERSION, Counts, Normal, weights
from models.analysis.observations import Observations, predict, predict_many
from models.analysis.posterior import Posterior, sample_posterior
from models.analysis.reproduction import reproduction_numbers
from models.analysis.search_space import Free, Space
from models.base import budget
from models.base.arrays import Array
from models.base.numbers import quoted
from models.errors import InputError, ModelError, SolveError
from models.scenario import Scenario

DRAWS = 200
_SETS = 2_000
# Trials lie within these distances of the scenario, in log units: near, and far for data of
# another scale.
_SCATTERS = np.array([[2.0], [8.0]])
_FAILED = 1e3  # the residual of a trial that cannot be solved
_DISPERSION_ROUNDS = 8


@dataclass(frozen=True)
class Method:
    """`errors` is "normal" or "counts". Data after `until` are held back to test the fit."""

    starts: int = 8
    seed: int = 0
    errors: str = "normal"
    sample: bool = False
    until: float | None = None


@dataclass(frozen=True)
class Estimate:
    """With a 95% interval, cut off at the bounds of the search."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fit:
    """`sets` has a column for each estimate, and is empty where the data do not bound them all.

    The first of them are the `draws` that go with the scenario.
    """

    scenario: Scenario
    estimates: dict[str, Estimate]
    predictions: list[Array]
    warnings: tuple[str, ...]
    sets: Array
    dispersions: dict[str, float] = field(default_factory=dict)
    holdouts: tuple[holdout.Holdout, ...] = ()
    posterior: Posterior | None = None

    @property
    def draws(self) -> Array:
        return self.sets[:DRAWS]


class _Misfit:
    """Residuals by search coordinates."""

    def __init__(
        self, scenario: Scenario, observations: Observations, space: Space, errors: str
    ) -> None:
        self.base = replace(scenario, solver="auto", h=None)
        self.observations, self.space = observations, space
        self.noise = Counts(observations) if errors == "counts" else Normal(observations)
        self.weights = weights(observations)
        self._shares = np.sqrt(self.weights / self.weights.max())

    def predictions(self, points: Array) -> Array:
        budget.check()
        rows = self.space.values(points)
        return predict_many(self.base, self.observations, self.space.names, rows)

    def many(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            residuals = self.noise.residuals(self.predictions(points)) * self._shares
        # Compressed far from the data, where a start would otherwise see nothing but one outlier.
        compressed = _FAILED / 10 * np.arcsinh(residuals * 10 / _FAILED)
        return np.where(np.isfinite(compressed), compressed, _FAILED)

    def slopes(self, point: Array) -> Array:
        """Central differences, over a step well above the solvers' own error."""
        shifts = np.diag(np.where(self.space.log, 1e-3, 1e-4))
        up = np.minimum(point + shifts, self.space.high)
        down = np.maximum(point - shifts, self.space.low)
        above, below = np.split(self.many(np.vstack([up, down])), 2)
        return (above - below).T / (up - down).diagonal()

    def descend(self, start: Array) -> OptimizeResult:
        return least_squares(
            lambda point: self.many(point[None])[0],
            start,
            self.slopes,
            (self.space.low, self.space.high),
            ftol=1e-7,
            xtol=1e-8,
            gtol=1e-12,
            max_nfev=60,
        )

    def log_density(self, points: Array) -> Array:
        """Of the posterior. A point has the noise's own coordinates after the quantities'."""
        own, nuisance = np.hsplit(points, [len(self.space.names)])
        inside = ((own >= self.space.low) & (own <= self.space.high)).all(axis=1)
        inside &= ((nuisance >= LOG_DISPERSION[0]) & (nuisance <= LOG_DISPERSION[1])).all(axis=1)
        densities = np.full(len(points), -np.inf)
        if inside.any():
            found = self.noise.log_likelihood(self.predictions(own[inside]), nuisance[inside])
            densities[inside] = np.where(np.isfinite(found), found, -np.inf)
        return densities


def fit(scenario: Scenario, observations: Observations, free: list[Free], method: Method) -> Fit:
    until = method.until
    fitted = observations if until is None else holdout.before(observations, until)
    warnings = [*observations.warnings, *_check_data(fitted, free, method)]
    budget.expect_long()
    space = Space(free)
    spoken = list(map(fit_quality.spoken, space.names))
    misfit = _Misfit(scenario, fitted, space, method.errors)
    best, *others = _search(scenario, misfit, method)
    quantities = dict(zip(space.names, space.values(best.x).tolist(), strict=True))

    least_variance = 1.0 if method.errors == "counts" else 0.0
    spread = fit_quality.spread(best.jac, best.fun, misfit.weights, least_variance)
    random = np.random.default_rng(method.seed)
    posterior = _sample(misfit, best.x, spread, random, method.seed) if method.sample else None
    if posterior:
        points = posterior.points[:, : len(free)]
        ends = np.percentile(points, (2.5, 97.5), axis=0)
        points = points[random.choice(len(points), _SETS)]
        warnings += fit_quality.unconverged(posterior, spoken)
    else:
        ends = best.x + np.outer((-1, 1), spread.half_widths)
        points = best.x + spread.offsets(random, _SETS if np.isfinite(ends).all() else 0)
    low, high = space.values(ends).tolist()
    estimates = dict(zip(space.names, map(Estimate, quantities.values(), low, high), strict=True))

    solved = misfit.base.set(quantities)
    rivals = [r.x - best.x for r in others if r.cost <= best.cost * spread.equally_good]
    warnings += fit_quality.poor_fit(fitted, predict(solved, fitted), method.errors == "counts")
    warnings += fit_quality.undetermined(spoken, space.log.tolist(), spread, rivals)
    warnings += fit_quality.on_bounds(space, best.x)
    if best.status == 0:
        warnings.append("The search stopped before it converged. Adopt these values and fit again.")
    predictions = predict(solved, observations)
    columns = [item.column for item in fitted.series]
    return Fit(
        scenario=scenario.set(quantities),
        estimates=estimates,
        predictions=predictions,
        warnings=tuple(warnings),
        sets=space.values(points),
        dispersions=dict(zip(columns, np.exp(misfit.noise.nuisance).tolist(), strict=False)),
        holdouts=() if until is None else tuple(holdout.tested(observations, predictions, until)),
        posterior=posterior,
    )


def least_misfit(
    scenario: Scenario, observations: Observations, free: list[Free], method: Method
) -> tuple[float, Scenario]:
    """The search alone: what it leaves, which is infinite if it fails, and where it ends."""
    space = Space(free)
    try:
        best = _search(scenario, _Misfit(scenario, observations, space, method.errors), method)[0]
        values = space.values(best.x).tolist()
        return best.cost, scenario.set(dict(zip(space.names, values, strict=True)))
    except ModelError:
        return np.inf, scenario


def r0_estimate(result: Fit) -> Estimate | None:
    """None where R0 is not defined, or does not follow from the parameters that were fitted."""
    conditions = Conditions.of(result.scenario)
    # A closed population's R0 depends on its size, which a fitted start would vary too.
    moves_start = any(name.startswith("init.") for name in result.estimates)
    if not len(result.sets) or moves_start or result.scenario.changes:
        return None
    sets = np.tile(conditions.values, (len(result.sets) + 1, 1))
    for name, column in zip(result.estimates, result.sets.T, strict=True):
        if name != "order" and not name.startswith("init."):
            sets[1:, conditions.model.parameter_index(name)] = column
    try:
        own, *drawn = reproduction_numbers(conditions, sets).tolist()
    except ModelError:
        return None
    if not np.isfinite([own, *drawn]).all() or np.ptp(drawn) <= 1e-9 * own:
        return None
    return Estimate(own, *np.percentile(drawn, (2.5, 97.5)).tolist())


def _check_data(observations: Observations, free: list[Free], method: Method) -> list[str]:
    count = len(observations.values)
    if count <= len(free):
        raise InputError(
            f"{count} observations cannot determine {len(free)} quantities. Free fewer.", "free"
        )
    warnings = []
    for item in observations.series if method.errors == "counts" else ():
        if item.per or item.values.max() < 1:
            raise InputError(
                f"{quoted(item.column)} holds rates or shares, not counts. Fit it with normal "
                "errors, or observe the counts.",
                "fit.errors",
            )
        if (item.values % 1).any():
            warnings.append(f"{quoted(item.column)} is fitted as counts, but holds fractions.")
    return warnings


def _search(scenario: Scenario, misfit: _Misfit, method: Method) -> list[OptimizeResult]:
    """The end of each search, best first."""
    from scipy.stats import qmc  # slow to import

    space = misfit.space
    own = space.point(np.array([scenario.get(name) for name in space.names]))
    scatter = np.tile(_SCATTERS, (5 * method.starts, 1))
    low, high = np.maximum(space.low, own - scatter), np.minimum(space.high, own + scatter)
    # Many cheap trials choose where the few expensive searches begin.
    cube = qmc.LatinHypercube(len(own), rng=method.seed).random(10 * method.starts)
    trials = low + cube * (high - low)
    ranked = trials[np.argsort((misfit.many(trials) ** 2).sum(axis=1))]
    starts = [own, *ranked[: method.starts - 1]]
    # Sampling takes far longer, so it is the one whose progress is shown.
    results = [misfit.descend(x) for x in (starts if method.sample else budget.progress(starts))]
    results.sort(key=lambda result: result.cost)
    if (results[0].fun == _FAILED).all():
        raise SolveError(f"No trial of the fit could be solved. {_failure(misfit)}", "free")

    if isinstance(misfit.noise, Counts):
        for _ in range(_DISPERSION_ROUNDS):
            earlier = misfit.noise.nuisance.copy()
            misfit.noise.fit_dispersions(misfit.predictions(results[0].x[None])[0])
            results[0] = misfit.descend(results[0].x)
            if np.allclose(earlier, misfit.noise.nuisance, atol=1e-3):
                break
        for result in results[1:]:
            result.cost = (misfit.many(result.x[None]) ** 2).sum() / 2
    return results


def _failure(misfit: _Misfit) -> str:
    try:
        predict(misfit.base, misfit.observations)
    except ModelError as error:
        return error.message
    return "Narrow the bounds of the search."


def _sample(
    misfit: _Misfit, peak: Array, spread: Spread, random: np.random.Generator, seed: int
) -> Posterior:
    space, nuisance = misfit.space, misfit.noise.nuisance
    low = np.append(space.low, np.full(len(nuisance), LOG_DISPERSION[0]))
    high = np.append(space.high, np.full(len(nuisance), LOG_DISPERSION[1]))

    def near(count: int) -> Array:
        offsets = spread.offsets(random, count, widest=np.where(space.log, 0.5, 0.1))
        noise = nuisance + 0.3 * random.standard_normal((count, len(nuisance)))
        points = np.hstack([peak + offsets, noise])
        # Mirrored at the bounds, since walkers that start on one spot cannot spread out.
        points = low + np.abs(points - low)
        return np.maximum(high - np.abs(high - points), low)

    return sample_posterior(misfit.log_density, near, seed)
