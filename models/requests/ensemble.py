"""Runs with chance."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple, Self

from models.analysis.ensemble import SIDE_BY_SIDE, Ensemble, EnsembleSettings, ensemble
from models.base import budget, limits
from models.base.arrays import Array, Values
from models.base.fields import Choice, Integer, Number, Numbers
from models.base.result_table import Cell, ResultTable, rows_of
from models.errors import blame
from models.requests.base import Analysis, Answer, Inputs, Json, by_compartment
from models.requests.common import SEED
from models.scenario import Scenario

POPULATION = Integer(
    "population",
    "Population",
    "The number of people at the start",
    1,
    limits.POPULATION,
    hint="10⁴, 10⁵, 10⁶",
    size=11,
)
RUNS = Integer("runs", "Runs", "The number of runs", 1, limits.RUNS, EnsembleSettings.runs, size=5)
STEP = Number(
    "dt",
    "Step",
    "A fixed step; by default it adapts",
    1e-9,
    limits.HORIZON,
    hint="automatic",
    size=8,
)
STARTS = Numbers(
    "ensemble.starts",
    "Starts",
    "Starting values of the first compartment in the level of addiction",
    limits.ENSEMBLE_STARTS,
    hint="as set",
    size=9,
)
PER = Choice(
    "ensemble.per",
    "In",
    "Report in the model's units, or as shares of those alive",
    {"model": "The model's units", "living": "Share of those alive"},
    "model",
)
_CURVES = ("mean", "p05", "p95", "deterministic")


class Case(NamedTuple):
    """`start` is None where it is the scenario's own."""

    start: float | None
    population: int
    result: Ensemble


def _own_population(scenario: Scenario) -> int:
    if scenario.in_shares:
        return scenario.model.population or SIDE_BY_SIDE[0]
    return min(max(round(sum(scenario.start)), 1), limits.POPULATION)


@dataclass(frozen=True)
class EnsembleRequest(Analysis):
    """Stochastic runs, beside the deterministic curve."""

    name = "ensemble"
    fields = (POPULATION, RUNS, SEED, STEP, STARTS, PER)
    returns = (
        "`t`, `mean`, `p05`, `p95`, `deterministic`, `extinct`, `end_levels`. With "
        "`ensemble.starts` these are the first start's, and `starts` lists each with its `start`"
    )

    scenario: Scenario
    settings: EnsembleSettings
    starts: Values = ()

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        query = inputs.query
        settings = EnsembleSettings(
            population=POPULATION.read(query, _own_population(inputs.scenario)),
            runs=RUNS.read(query),
            seed=SEED.read(query),
            dt=STEP.optional(query),
            per_living=PER.read(query) == "living",
        )
        return cls(inputs.scenario, settings, STARTS.read(query))

    def _starting_at(self, start: float | None) -> Scenario:
        if start is None:
            return self.scenario
        with blame(STARTS.name):
            return self.scenario.starting_from({self.scenario.model.focus[0]: start})

    def run(self, populations: Sequence[int] = ()) -> list[Case]:
        """Every start at each of the `populations`, which default to the request's own."""
        sizes = populations or (self.settings.population,)
        starts: Sequence[float | None] = self.starts or (None,)
        cases = [(start, self._starting_at(start), size) for start in starts for size in sizes]
        advice = "Give one population." if len(sizes) > 1 else "Use fewer runs or starts."
        runs = len(cases) * self.settings.runs
        limits.require(runs, limits.RUNS, "runs over all panels", RUNS.name, advice)
        # A single case leaves the progress to its own loop.
        steps = budget.progress(cases) if len(cases) > 1 else cases
        return [
            Case(start, size, ensemble(scenario, replace(self.settings, population=size)))
            for start, scenario, size in steps
        ]

    def answer(self) -> Answer:
        cases = self.run()
        json = self._described(cases[0].result) | asdict(self.settings)
        if self.starts:
            json["starts"] = [{"start": c.start} | self._described(c.result) for c in cases]
        warnings = [text for case in cases for text in case.result.warnings]
        return Answer(json, lambda: self._table(cases), warnings)

    def _described(self, result: Ensemble) -> Json:
        model = self.scenario.model
        curves = {name: by_compartment(model, values) for name, values in _curves(result).items()}
        return {"t": result.t, **curves, "extinct": result.extinct, "end_levels": result.ends}

    def _table(self, cases: list[Case]) -> ResultTable:
        model = self.scenario.model
        columns = ["t", *(f"{kind} {name}" for kind in _CURVES for name in model.compartment_names)]
        rows: list[list[Cell]] = []
        for start, _, result in cases:
            rows += rows_of(
                result.t, *_curves(result).values(), lead=[start] if self.starts else []
            )
        return ResultTable([f"init.{model.focus[0]}", *columns] if self.starts else columns, rows)


def _curves(result: Ensemble) -> dict[str, Array]:
    """Without their last column, the level of addiction."""
    return {name: getattr(result, name)[:, :-1] for name in _CURVES}
