"""Bounded multi-start least squares: a scenario's quantities, estimated from observations."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from models.analysis import fit_quality
from models.analysis.observations import Observations, predict
from models.base import budget, limits
from models.base.arrays import Array
from models.base.numbers import check_range, parse_number, quoted
from models.base.query import Query, blame
from models.errors import InputError, ModelError, SolveError
from models.scenario import Scenario, quantity_bounds

_REACH = 1e6  # by default an estimate stays within this factor of the scenario's value
# Trials lie within these distances of it, in log units: near, and far for data of another scale.
_SCATTERS = np.array([[2.0], [8.0]])
_FAILED = 1e3  # the residual of a trial that cannot be solved


@dataclass(frozen=True)
class Free:
    """A quantity to estimate. One that is sure to be positive is searched on a log scale."""

    name: str
    low: float
    high: float

    @property
    def log(self) -> bool:
        return self.low > 0 and self.name != "order"

    def coordinate(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return math.log(value) if self.log else (value - self.low) / (self.high - self.low)

    def value(self, coordinate: float) -> float:
        if self.log:
            value = math.exp(min(coordinate, 700))
        else:
            value = self.low + coordinate * (self.high - self.low)
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Estimate:
    """With a 95% interval, cut off at the bounds of the search."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fit:
    scenario: Scenario
    estimates: dict[str, Estimate]
    predictions: list[Array]
    warnings: tuple[str, ...]


def _default_bounds(
    scenario: Scenario, observations: Observations, name: str
) -> tuple[float, float]:
    low, high = quantity_bounds(scenario.model, name, "free")
    value = scenario.get(name)
    if name == "order":
        return low, high
    if name.startswith("init."):
        # A start may have to reach the data's size, however far the paper's is from it.
        seen = max(float(item.values.max()) for item in observations.series) / observations.people
        return value / _REACH, min(high, max(value, seen) * (_REACH if value else 10) or 1.0)
    if value > 0:
        return max(low, value / _REACH), min(high, value * _REACH)
    return scenario.model.parameter(name).slider if value == 0 else (10 * value, -10 * value)


def read_free(scenario: Scenario, observations: Observations, query: Query) -> list[Free]:
    names = query.names("free")
    if not names or "t_end" in names:
        raise InputError(
            "Choose parameters, starting values or the order to fit, as in free=beta,gamma.", "free"
        )
    limits.require(len(names), limits.FREE_QUANTITIES, "free quantities", "free")
    bounds = {name: _default_bounds(scenario, observations, name) for name in names}
    for entry in query.all("fit.bound"):
        with blame("fit.bound", entry):
            name, *ends = entry.split(":")
            if len(ends) != 2 or name not in names:
                raise InputError(f"Write {quoted(entry)} as name:low:high, for a free quantity.")
            allowed = quantity_bounds(scenario.model, name)
            low, high = (check_range(parse_number(end, name), *allowed, name, name) for end in ends)
            if not low < high:
                raise InputError(f"The lower bound of {name} must be below the upper.")
            bounds[name] = (low, high)
    return [Free(name, *bounds[name]) for name in names]


class _Misfit:
    """Residuals by search coordinates. Each column is divided by its size, so all count alike."""

    def __init__(self, scenario: Scenario, observations: Observations, free: list[Free]) -> None:
        self.base = replace(scenario, solver="auto", h=None)
        self.observations, self.free = observations, free
        series = observations.series
        self.data = np.concatenate([item.values for item in series])
        self.sizes = np.concatenate(
            [np.full(len(s.values), s.values.mean() or 1.0) for s in series]
        )
        self.low, self.high = np.array(
            [(f.coordinate(f.low), f.coordinate(f.high)) for f in free]
        ).T
        self.failure: ModelError | None = None

    def quantities(self, point: Array) -> dict[str, float]:
        return {f.name: f.value(x) for f, x in zip(self.free, point.tolist(), strict=True)}

    def __call__(self, point: Array) -> Array:
        budget.check()
        try:
            predictions = predict(self.base.set(self.quantities(point)), self.observations)
        except (SolveError, InputError) as error:
            self.failure = error
            return np.full(len(self.data), _FAILED)
        # Compressed far from the data, where a start would otherwise see nothing but one outlier.
        return (
            _FAILED
            / 10
            * np.arcsinh((np.concatenate(predictions) - self.data) / self.sizes * 10 / _FAILED)
        )

    def slopes(self, point: Array) -> Array:
        """Central differences, over a step well above the solvers' own error."""
        columns = []
        for shift in 1e-3 * np.diag([1.0 if f.log else 0.1 for f in self.free]):
            up, down = np.minimum(point + shift, self.high), np.maximum(point - shift, self.low)
            columns.append((self(up) - self(down)) / (up - down).sum())
        return np.column_stack(columns)


def fit(
    scenario: Scenario, observations: Observations, free: list[Free], starts: int = 8, seed: int = 0
) -> Fit:
    misfit = _Misfit(scenario, observations, free)
    if len(misfit.data) <= len(free):
        raise InputError(
            f"{len(misfit.data)} observations cannot determine {len(free)} quantities. Free fewer.",
            "free",
        )
    budget.expect_long()
    from scipy.stats import qmc  # slow to import

    own = np.array([item.coordinate(scenario.get(item.name)) for item in free])
    scatter = np.tile(_SCATTERS, (5 * starts, 1))
    low, high = np.maximum(misfit.low, own - scatter), np.minimum(misfit.high, own + scatter)
    # Many cheap trials choose where the few expensive searches begin.
    trials = low + qmc.LatinHypercube(len(free), rng=seed).random(10 * starts) * (high - low)
    ranked = sorted(trials, key=lambda point: float((misfit(point) ** 2).sum()))
    results = [
        least_squares(
            misfit, point, misfit.slopes, (misfit.low, misfit.high),
            ftol=1e-7, xtol=1e-8, gtol=1e-12, max_nfev=60,
        )
        for point in budget.progress([own, *ranked[: starts - 1]])
    ]  # fmt: skip
    results.sort(key=lambda result: result.cost)
    best = results[0]
    if (best.fun == _FAILED).all():
        raise SolveError(f"No trial of the fit could be solved. {misfit.failure}", "free")

    fitted = scenario.set(misfit.quantities(best.x))
    predictions = predict(misfit.base.set(misfit.quantities(best.x)), observations)
    names, spread = [item.name for item in free], fit_quality.spread(best.jac, best.fun)
    estimates = {
        item.name: Estimate(item.value(x), item.value(x - half), item.value(x + half))
        for item, x, half in zip(free, best.x.tolist(), spread.half_widths.tolist(), strict=True)
    }
    on_bound = np.minimum(best.x - misfit.low, misfit.high - best.x) < 1e-3
    rivals = [
        result.x - best.x
        for result in results[1:]
        if result.cost <= best.cost * spread.equally_good
    ]
    warnings = [
        *fit_quality.poor_fit(observations, predictions),
        *fit_quality.undetermined(names, [item.log for item in free], spread, rivals),
        *(
            f"The estimate of {name} sits on a bound of the search, {estimates[name].value:.4g}. "
            "The data would push it further, so neither it nor its interval can be trusted."
            for name in np.array(names)[on_bound].tolist()
        ),
    ]
    if best.status == 0:
        warnings.append("The search stopped before it converged. Adopt these values and fit again.")
    return Fit(fitted, estimates, predictions, tuple(warnings))
