"""Uncertainty in the parameters: Latin hypercube samples, PRCC and bands."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from models.analysis.batch import Batch, simulate_many
from models.analysis.conditions import Conditions
from models.analysis.curves import peaks
from models.analysis.draws import Draws, Range
from models.analysis.outcome import find_outcome
from models.analysis.reproduction import reproduction_numbers, threshold
from models.analysis.summary import COUNTED_IN_PEOPLE, counters
from models.analysis.trajectory import peak, simulate, trajectory
from models.base import budget, limits
from models.base.arrays import Array, quantiles
from models.base.cache import cached
from models.errors import InputError, ModelError, NotApplicableError, SolveError
from models.model.system import Counters
from models.scenario import Scenario
from models.solvers.problem import Problem

OUTPUTS = {
    "R0": "R0",
    "peak": "the peak",
    "end": "the level at the horizon",
    "long-run": "the long-run level",
}
_BATCH = 500
_NUMBERS_TOGETHER = 100_000  # of samples that are solved in one go, which fit the processor's cache


@dataclass(frozen=True)
class Sampling:
    """Each nonzero parameter is drawn evenly within ±`spread` of its value, and its bounds.

    `ranges` replace that spread for their parameters. A fit's `draws` replace it altogether.
    """

    samples: int = 1000
    spread: float = 0.1
    seed: int = 0
    ranges: tuple[Range, ...] = ()
    draws: Draws | None = None

    @property
    def level(self) -> int:
        """The percentage of the runs that a band or a range holds."""
        return 95 if self.draws else 90


@dataclass(frozen=True)
class Correlation:
    value: float
    p: float


@dataclass(frozen=True)
class Sensitivity:
    """`outputs` has one value for each sample. `note` explains missing correlations or samples."""

    outputs: Array
    prcc: dict[str, Correlation]
    note: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Band:
    """The ends of the sampling's level, and each sample's peak.

    The columns are the compartments, then the level of addiction.
    """

    t: Array
    low: Array
    high: Array
    peaks: Array
    warnings: tuple[str, ...] = ()


def draw(conditions: Conditions, sampling: Sampling) -> Array:
    """Parameter sets, one row each."""
    budget.expect_long()
    from scipy.stats import qmc  # slow to import, and only needed here

    values = np.array(conditions.values)
    if not values.any() and not sampling.ranges:
        raise NotApplicableError("There is no nonzero parameter to vary.")
    bounds = np.array([parameter.bounds for parameter in conditions.model.parameters])
    low = np.maximum(values - sampling.spread * np.abs(values), bounds[:, 0])
    high = np.minimum(values + sampling.spread * np.abs(values), bounds[:, 1])
    for item in sampling.ranges:
        index = conditions.model.parameter_index(item.name)
        low[index], high[index] = item.ends(conditions.model, values[index])
    cube = qmc.LatinHypercube(len(values), rng=sampling.seed).random(sampling.samples)
    return low + cube * (high - low)


def prcc(inputs: Array, outputs: Array) -> list[Correlation]:
    """Partial rank correlation of each column with the outputs, and its two-sided p-value.

    One regression on all ranks gives them all: a coefficient's t statistic is that of the
    partial correlation.
    """
    from scipy.stats import rankdata

    count, size = inputs.shape
    freedom = count - size - 1
    if freedom < 2:
        raise InputError(
            f"With {size} parameters, at least {size + 3} samples are needed.", "samples"
        )
    ranks, target = rankdata(inputs, axis=0) - (count + 1) / 2, rankdata(outputs) - (count + 1) / 2
    precision = np.linalg.inv(ranks.T @ ranks)
    slopes = precision @ ranks.T @ target
    variance = max(float(((target - ranks @ slopes) ** 2).sum()) / freedom, 1e-12)
    t = slopes / np.sqrt(variance * precision.diagonal())
    values, chances = t / np.sqrt(t * t + freedom), 2 * stdtr(freedom, -np.abs(t))
    return list(map(Correlation, values.tolist(), chances.tolist()))


def _correlate(conditions: Conditions, sets: Array, outputs: Array, what: str) -> Sensitivity:
    usable, varied = np.isfinite(outputs), np.flatnonzero(np.ptp(sets, axis=0))
    if usable.sum() < 0.5 * len(outputs):
        raise NotApplicableError(f"In most samples {what} is not defined, so it cannot be ranked.")
    note = ""
    if not usable.all():
        note = f"{(~usable).sum()} samples in which {what} is not defined are left out."
    sets, outputs = sets[usable], outputs[usable]
    if np.ptp(outputs) <= 1e-9 * np.abs(outputs).max():
        return Sensitivity(
            outputs,
            {},
            f"Every sample gives the same value of {what}, so no parameter ranks above another.",
        )
    names = [conditions.model.parameter_names[index] for index in varied]
    return Sensitivity(outputs, dict(zip(names, prcc(sets[:, varied], outputs), strict=True)), note)


@cached
def r0_sensitivity(conditions: Conditions, sampling: Sampling) -> Sensitivity:
    threshold(conditions).required_r0()
    sets = draw(conditions, sampling)
    firsts = budget.progress(range(0, len(sets), _BATCH))
    r0 = [reproduction_numbers(conditions, sets[first : first + _BATCH]) for first in firsts]
    return _correlate(conditions, sets, np.concatenate(r0), "R0")


def _base(scenario: Scenario) -> Conditions:
    return Conditions.of(replace(scenario, changes=()))


def _automatic(scenario: Scenario) -> Scenario:
    """Samples use the automatic solver: a fixed step that suits one may not suit the next."""
    return replace(scenario, solver="auto", h=None)


def _quantities(scenario: Scenario, sampling: Sampling) -> tuple[list[str], Array]:
    """What the samples set, and a row of values for each."""
    if not sampling.draws:
        names = [parameter.field for parameter in scenario.model.parameters]
        return names, draw(_base(scenario), sampling)
    budget.expect_long()
    columns = sampling.draws.around(scenario)
    return list(columns), np.column_stack(list(columns.values()))


def _failed(error: ModelError) -> ModelError:
    if isinstance(error, InputError):
        return NotApplicableError(f"In one of the samples: {error} Lower the spread.", "spread")
    return SolveError(f"One of the samples could not be solved. {error}", error.field)


def sampled_scenarios(scenario: Scenario, sampling: Sampling) -> list[Scenario]:
    names, rows = _quantities(scenario, sampling)
    base = _automatic(scenario)
    try:
        return [base.set(dict(zip(names, row, strict=True))) for row in rows.tolist()]
    except InputError as error:
        raise _failed(error) from None


def _sampled_runs(
    scenario: Scenario, sampling: Sampling, grid: Array, counters: Counters = ()
) -> Iterator[tuple[Batch, Array, Array]]:
    """Some of the samples at a time: their runs, levels of addiction and peaks."""
    names, rows = _quantities(scenario, sampling)
    base, model = _automatic(scenario), scenario.model
    edges = Problem.of(base).edges
    together = 1 + _NUMBERS_TOGETHER // (len(grid) * len(scenario.start))
    for first in budget.progress(range(0, len(rows), together)):
        part = rows[first : first + together]
        batch = simulate_many(base, names, part, grid, counters)
        for error in batch.failures.values():
            raise _failed(error)
        levels = batch.states[..., : len(scenario.start)] @ model.focus_weights
        heights = peaks(grid, levels, edges)[:, 1]
        if model.system.switches():
            # A peak can lie at a corner that moves with the parameters, and so off the grid.
            samples = (base.set(dict(zip(names, row, strict=True))) for row in part.tolist())
            heights = np.array([_own_peak(sample) for sample in samples])
        yield batch, levels, heights


def _own_peak(scenario: Scenario) -> float:
    run = simulate(scenario)
    return peak(scenario, run.t, run.states @ scenario.model.focus_weights)[1]


@cached
def band(scenario: Scenario, sampling: Sampling) -> Band:
    grid = trajectory(scenario).t
    kept = np.union1d(
        np.linspace(0, len(grid) - 1, 146).astype(int),
        np.searchsorted(grid, [t for t in scenario.change_times if t < scenario.t_end]),
    )
    kept = kept.astype(int).clip(max=len(grid) - 1)
    shape = (len(scenario.start) + 1, len(kept), sampling.samples)
    limits.require(
        math.prod(shape), limits.STORED_VALUES, "stored values", "samples", "Use fewer samples."
    )
    states, tops, done = np.empty(shape, np.float32), [], 0
    warnings: dict[str, None] = {}
    for batch, levels, heights in _sampled_runs(scenario, sampling, grid):
        part = states[..., done : done + len(levels)]
        part[:-1], part[-1] = batch.states[:, kept].T, levels[:, kept].T
        done += len(levels)
        tops.append(heights)
        warnings |= dict.fromkeys(batch.warnings)
    tails = (0.5 - sampling.level / 200, 0.5 + sampling.level / 200)
    low, high = (ends.T for ends in quantiles(states[..., :done], tails))
    return Band(grid[kept], low, high, np.concatenate(tops), tuple(warnings))


@cached
def run_sensitivity(scenario: Scenario, sampling: Sampling, output: str) -> Sensitivity:
    """For any output but R0, from the same samples as the band."""
    warnings: tuple[str, ...] = ()
    if output == "peak":
        spread = band(scenario, sampling)
        outputs, warnings = spread.peaks, spread.warnings
    elif output == "end":
        outputs, warnings = (
            sampled_measures(scenario, sampling)["end"],
            trajectory(scenario).warnings,
        )
    else:
        samples = budget.progress(sampled_scenarios(scenario, sampling))
        outputs = np.array([find_outcome(sample).level for sample in samples], dtype=float)
    conditions = _base(scenario)
    result = _correlate(conditions, draw(conditions, sampling), outputs, OUTPUTS[output])
    return replace(result, warnings=warnings)


def sensitivity(
    scenario: Scenario, sampling: Sampling, output: str = "R0", time: float = 0.0
) -> Sensitivity:
    if output == "R0":
        return r0_sensitivity(Conditions.of(scenario, time), sampling)
    return run_sensitivity(scenario, sampling, output)


@cached
def sampled_measures(scenario: Scenario, sampling: Sampling) -> dict[str, Array]:
    """Each sample's summary. Scenarios under one `sampling` are paired sample by sample."""
    model, size = scenario.model, len(scenario.start)
    runs = _sampled_runs(scenario, sampling, trajectory(_automatic(scenario)).t, counters(model))
    table = np.concatenate(
        [
            np.column_stack([heights, levels[:, -1], batch.states[:, -1, size:]])
            for batch, levels, heights in runs
        ]
    )
    measures = dict(zip(COUNTED_IN_PEOPLE, table.T, strict=True))
    for name, flows in zip(("new_cases", "deaths"), counters(model), strict=True):
        if not flows:
            del measures[name]
    return measures
