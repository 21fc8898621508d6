"""Each analysis of the API: the fields that it takes, and its result as JSON and as a table."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from components.charts.table import Cell, Table
from components.views.base import Context
from components.views.checks import checks_table
from components.views.comparison import Comparison
from components.views.model import parameter_table
from models.analysis import bifurcation, fit, levers, regimes, sweep
from models.analysis.conditions import read_moment
from models.analysis.ensemble import Settings, ensemble
from models.analysis.equilibria import equilibria
from models.analysis.formula import r0_formula
from models.analysis.outcome import outcome
from models.analysis.reproduction import elasticities, threshold
from models.analysis.sensitivity import OUTPUTS, Sampling, sensitivity
from models.analysis.summary import differences, read_comparison
from models.analysis.trajectory import read_times, trajectory
from models.base.arrays import Array
from models.base.query import Query
from models.catalogue import paper_checks
from models.catalogue.custom import to_text
from models.data import observations
from models.errors import InputError, NotApplicableError
from models.language import expression
from models.model import Model
from models.paper import Paper

Json = dict[str, Any]


@dataclass(frozen=True)
class Result:
    json: Json
    table: Callable[[], Table]


@dataclass(frozen=True)
class Analysis:
    run: Callable[[Context], Result]
    fields: frozenset[str]


ANALYSES: dict[str, Analysis] = {}


def _analysis(name: str, fields: str = "") -> Callable[[Callable[[Context], Result]], None]:
    def register(run: Callable[[Context], Result]) -> None:
        ANALYSES[name] = Analysis(run, frozenset(fields.split()))

    return register


def _by_compartment(model: Model, states: Array) -> dict[str, Array]:
    return dict(zip(model.compartment_names, np.ascontiguousarray(states.T), strict=False))


def _rows(*columns: Array, lead: tuple[Cell, ...] = ()) -> list[list[Cell]]:
    return [[*lead, *row] for row in np.column_stack(columns).tolist()]


def _parameter_set(context: Context) -> Json:
    values = dict(zip(context.model.parameter_names, context.conditions.values, strict=True))
    return {
        "at_time": read_moment(context.query),
        "parameters": values,
        "affected": context.model.affected,
    }


def describe_model(model: Model, paper: Paper | None) -> Json:
    described: Json = {
        "id": model.id,
        "name": model.id,
        "parameters": [
            {
                "name": p.name,
                "default": p.value,
                "label": p.label,
                "unit": p.unit,
                "min": p.bounds[0],
                "max": p.bounds[1],
            }
            for p in model.parameters
        ],
        "compartments": [
            {"name": c.name, "label": c.label, "start": c.start} for c in model.compartments
        ],
        "flows": [
            {"from": f.source or None, "to": f.target or None, "rate": f.rate, "label": f.label}
            for f in model.flows
        ],
        "affected": model.affected,
        "t_end": model.t_end,
        "order": model.order,
        "solver": model.solver,
        "h": model.h,
        "presets": [],
    }
    if paper:
        described |= {
            "title": paper.title,
            "question": paper.question,
            "citation": str(paper.citation),
        }
        described |= {"variants": list(paper.variants), "presets": list(map(asdict, paper.presets))}
    return described


def _require_data(data: bytes | None) -> bytes:
    if data is None:
        raise InputError("Send the table as the field data, with POST.", "data")
    return data


def table_result(data: bytes | None, query: Query) -> Json:
    return dict(vars(observations.read_upload(_require_data(data), query)))


@_analysis("trajectory", "times")
def _trajectory(context: Context) -> Result:
    scenario, times = read_times(context.scenario, context.query)
    run, model = trajectory(scenario, times) if times else trajectory(scenario), context.model
    json = {
        "t": run.t,
        "series": _by_compartment(model, run.states),
        "solver": scenario.method,
        "warnings": run.warnings,
    }
    return Result(json, lambda: Table(["t", *model.compartment_names], _rows(run.t, run.states)))


@_analysis("equilibria")
def _equilibria(context: Context) -> Result:
    model, found = context.model, equilibria(context.conditions)
    if (
        found.r0 is None
        and (not found.feasible or found.threshold.drug_free is not None)
        and model.new_case_flows
    ):
        raise NotApplicableError(found.threshold.reason)
    listed = [
        {
            "state": model.named(point.state),
            "stable": point.stable,
            "marginal": point.marginal,
            "endemic": point.endemic,
            "eigenvalues": [[root.real, root.imag] for root in point.eigenvalues.tolist()],
        }
        for point in found.feasible
    ]
    json = {
        "R0": found.r0,
        "equilibria": listed,
        "warnings": ([found.threshold.reason] if found.r0 is None else []),
    }
    rows = [
        [found.r0, p.stable, max(p.eigenvalues.real.tolist(), default=None), *p.state.tolist()]
        for p in found.feasible
    ]
    columns = ["R0", "stable", "largest real part", *model.compartment_names]
    return Result(json | _parameter_set(context), lambda: Table(columns, rows))


@_analysis("sweep", "vary values from to times")
def _sweep(context: Context) -> Result:
    scenario, times = read_times(context.scenario, context.query)
    result, model = (
        sweep.sweep(scenario, *sweep.read_request(scenario, context.query), times),
        context.model,
    )
    pairs = list(zip(result.values, result.runs, strict=True))
    runs = [
        {
            "value": value,
            "t": run.t,
            "series": _by_compartment(model, run.states),
            "warnings": run.warnings,
        }
        for value, run in pairs
    ]
    return Result(
        {"vary": result.vary, "runs": runs},
        lambda: Table(
            [result.vary, "t", *model.compartment_names],
            [row for value, run in pairs for row in _rows(run.t, run.states, lead=(value,))],
        ),
    )


@_analysis("bifurcation", "vary from to")
def _bifurcation(context: Context) -> Result:
    model = context.model
    diagram = bifurcation.bifurcation(
        context.conditions, *bifurcation.read_request(model, context.query)
    )
    json = {
        "vary": diagram.parameter,
        "branches": [
            {
                "stable": b.stable,
                "endemic": b.endemic,
                "value": b.values,
                "R0": b.r0,
                "state": _by_compartment(model, b.states),
            }
            for b in diagram.branches
        ],
        "points": [
            {"kind": p.kind, "value": p.value, "R0": p.r0, "state": model.named(p.state)}
            for p in diagram.points
        ],
        "warnings": diagram.warnings,
    }

    def table() -> Table:
        rows = [
            row
            for n, b in enumerate(diagram.branches, start=1)
            for row in _rows(b.values, b.r0, b.states, lead=("branch", n, b.stable))
        ]
        rows += [[p.kind, None, None, p.value, p.r0, *p.state.tolist()] for p in diagram.points]
        return Table(
            ["kind", "branch", "stable", diagram.parameter, "R0", *model.compartment_names], rows
        )

    return Result(json | _parameter_set(context), table)


@_analysis("sensitivity", "samples spread seed")
def _sensitivity(context: Context) -> Result:
    output, sampling = (
        context.query.choice("sensitivity.of", OUTPUTS, "R0"),
        Sampling.from_query(context.query),
    )
    indices = (
        elasticities(context.conditions)
        if output == "R0" or threshold(context.conditions).r0
        else {}
    )
    result = sensitivity(context.scenario, sampling, output, read_moment(context.query))
    json: Json = {
        "of": output,
        "elasticity": indices,
        "prcc": {name: asdict(correlation) for name, correlation in result.prcc.items()},
        "outputs": result.outputs,
        "warnings": ([result.note] if result.note else []),
    }
    if output == "R0":
        json["share_above_1"] = float((result.outputs > 1).mean())
    rows = [
        [
            name,
            indices.get(name),
            *(asdict(result.prcc[name]).values() if name in result.prcc else (None, None)),
        ]
        for name in context.model.parameter_names
    ]
    return Result(
        json, lambda: Table(["parameter", "elasticity of R0", f"prcc with {output}", "p"], rows)
    )


@_analysis("ensemble", "population runs seed dt")
def _ensemble(context: Context) -> Result:
    model, settings = context.model, Settings.from_query(context.scenario, context.query)
    result = ensemble(context.scenario, settings)
    curves = {
        name: getattr(result, name)[:, :-1] for name in ("mean", "p05", "p95", "deterministic")
    }
    json = {
        "t": result.t,
        **{name: _by_compartment(model, values) for name, values in curves.items()},
    }
    json |= {
        "extinct": result.extinct,
        "end_levels": result.ends,
        "warnings": result.warnings,
        **asdict(settings),
    }
    columns = ["t", *(f"{kind} {name}" for kind in curves for name in model.compartment_names)]
    return Result(json, lambda: Table(columns, _rows(result.t, *curves.values())))


@_analysis("regimes")
def _regimes(context: Context) -> Result:
    x, y = regimes.read_axes(context.model, context.query)
    result = regimes.regime_map(context.conditions, x, y)
    json = {
        "x": x.parameter,
        "y": y.parameter,
        "regime": regimes.regime_of(equilibria(context.conditions)),
        "rows": list(map(asdict, result.rows)),
        "curves": [
            {"kind": kind, "x": line[:, 0], "y": line[:, 1]} for kind, line in result.curves
        ],
        "warnings": result.warnings,
    }
    rows: list[list[Cell]] = [
        [row.y, *row.edges[at : at + 2], regime]
        for row in result.rows
        for at, regime in enumerate(row.regimes)
    ]
    columns = [y.parameter, f"{x.parameter} from", f"{x.parameter} to", "regime"]
    return Result(json | _parameter_set(context), lambda: Table(columns, rows))


@_analysis("checks")
def _checks(context: Context) -> Result:
    model_id = context.model.id
    return Result(
        {"checks": list(map(asdict, paper_checks(model_id)))}, lambda: checks_table(model_id)
    )


@_analysis("equations")
def _equations(context: Context) -> Result:
    formula = r0_formula(context.conditions)
    text = None if formula.expression is None else expression.to_text(formula.expression)
    json = {"text": to_text(context.scenario), "R0_formula": text, "note": formula.note}
    return Result(json, lambda: parameter_table(context))


@_analysis("compare")
def _compare(context: Context) -> Result:
    entries = read_comparison(context.scenario, context.query)
    comparison = Comparison(entries, context.units)
    listed = [
        {
            "name": e.name,
            "differences": differences(e.scenario, entries[0].scenario),
            **summary,
            "long_run": outcome(e.scenario).level,
        }
        for e, summary in zip(entries, comparison.summaries, strict=True)
    ]
    return Result({"scenarios": listed}, comparison.table)


@_analysis("levers")
def _levers(context: Context) -> Result:
    time = read_moment(context.query, levers.present_time(context.scenario))
    result = levers.what_it_takes(context.scenario, time)
    groups = {"from_present": result.from_present, "established": result.established}
    rows = [
        [group, n.parameter, n.present, n.needed, n.r0]
        for group, needs in groups.items()
        for n in needs
    ]
    return Result(
        asdict(result), lambda: Table(["from", "parameter", "present", "needed", "R0"], rows)
    )


@_analysis("fit", "data free observe seed")
def _fit(context: Context) -> Result:
    scenario, query = context.scenario, context.query
    table = observations.read_upload(_require_data(context.data), query)
    data = observations.align(table, scenario, query)
    result = fit.fit(scenario, data, fit.read_free(scenario, data, query), *fit.read_effort(query))
    json = {
        "estimates": {name: asdict(estimate) for name, estimate in result.estimates.items()},
        "warnings": result.warnings,
        "notes": table.notes + data.notes,
        "series": [
            {"column": item.column, "t": item.t, "observed": item.values, "fitted": fitted}
            for item, fitted in zip(data.series, result.predictions, strict=True)
        ],
        "query": result.scenario.link(),
    }
    rows: list[list[Cell]] = [
        [name, e.value, e.low, e.high] for name, e in result.estimates.items()
    ]
    return Result(json, lambda: Table(["quantity", "value", "low", "high"], rows))
