"""How the fixed-step method starts, corrects itself and converges."""

from collections.abc import Mapping, Sequence

import numpy as np

from components.charts.palette import BLUE, compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.markup import render
from components.text.labels import compartment_label, time_axis
from components.views.base import Content, Context, Option, View, has_no_memory
from models.analysis.equilibria import infeasible_equilibria
from models.analysis.method import MethodStudy, study
from models.base.arrays import Array
from models.base.numbers import exact
from models.language.symbols import symbol_text
from models.requests.scenario import STEP
from models.solvers.abm import STARTING_STEPS


def options(context: Context) -> list[Option]:
    return [Option.of(STEP, context.scenario.h or context.model.h)]


def _beside(
    context: Context, computed: Array, printed: Mapping[str, Sequence[str]]
) -> list[tuple[str, list[tuple[str, str]]]]:
    """A row for each compartment; each cell holds the computed value and any printed one."""
    return [
        (
            symbol_text(name),
            [
                (
                    f"{value:.10f}" if abs(value) < 10 else f"{value:.10g}",
                    "".join(printed.get(name, ())[at : at + 1]),
                )
                for at, value in enumerate(column)
            ],
        )
        for name, column in zip(context.model.compartment_names, computed.T, strict=True)
    ]


def _convergence(context: Context, run: MethodStudy) -> Chart:
    own = run.step_sizes == run.h
    series = [
        Series("Measured error", run.step_sizes, run.errors, BLUE),
        Series("", run.step_sizes, run.errors, BLUE, "markers", width=1, follows="Measured error"),
        Series(
            "Fifth order",
            run.step_sizes,
            run.errors[own] * (run.step_sizes / run.h) ** 5,
            "muted",
            dash="dot",
        ),
        Series("This step", run.step_sizes[own], run.errors[own], "ink", "markers"),
    ]
    order = (
        f"The measured order is {run.order:.2f}."
        if run.order
        else "The errors are at rounding level, so no order can be measured."
    )
    summary = (
        f"{order} At h = {exact(run.h)} the largest error is {run.errors[own][0]:.2g} of a "
        "compartment's peak."
    )
    panel = Panel(
        Axis(f"Step h ({context.model.time_unit or 'model units'})", log=True),
        Axis("Error (share of peak)", log=True),
        series,
    )
    return Chart("convergence", "Error against the step", summary, [panel], size="half")


def _corrections(context: Context, run: MethodStudy) -> Chart:
    model = context.model
    colors = compartment_colors(model)
    every = max(1, len(run.t) // 500)
    gaps = np.abs(run.states - run.predicted)[STARTING_STEPS + 1 :]
    lines = [
        Series(
            compartment_label(model, name),
            run.t[STARTING_STEPS + 1 :: every],
            np.where(gap > 0, gap, np.nan)[::every],
            colors[name],
            width=1.5,
        )
        for name, gap in zip(model.compartment_names, gaps.T, strict=True)
    ]
    moved = (
        f"The corrector moves each predictor by at most {gaps.max(initial=0):.2g}, which estimates "
        "the error of one step."
    )
    correction = Panel(
        time_axis(context.scenario), Axis("Corrector minus predictor (size)", log=True), lines
    )
    return Chart("corrections", "Predictor, corrector", moved, [correction], size="half")


def draw(context: Context) -> Content:
    scenario, model = context.scenario, context.model
    run = study(scenario)
    printed = context.paper and context.paper.printed_steps
    as_printed = (scenario.values_at(0), scenario.start, run.h) == (
        model.values,
        model.start,
        model.h,
    )
    shown = printed if as_printed else None
    first = STARTING_STEPS + 1
    steps = np.vstack(
        [run.states[:first], run.predicted[first : first + 1], run.states[first : first + 1]]
    )
    body = render(
        "method.html",
        model=model,
        stages=_beside(context, run.stages, shown.stages if shown else {}),
        steps=_beside(context, steps, shown.steps if shown else {}),
        step_names=[*(f"y{n}" for n in range(first)), "y5 predicted", "y5 corrected"][: len(steps)],
        printed=bool(shown),
        withheld=bool(printed) and not shown,
        infeasible=infeasible_equilibria(context.conditions),
    )
    return Content(
        [_convergence(context, run), _corrections(context, run)], body=body, warnings=run.warnings
    )


VIEW = View("method", "Numerical method", draw, options, applies=has_no_memory)
