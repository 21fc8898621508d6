"""The headline: what the model implies for this scenario, in plain words."""

import math
from dataclasses import dataclass

from components.text.labels import Units, capitalised
from components.text.verdict import r0_text, verdict
from models.analysis.conditions import Conditions
from models.analysis.destination import Kind
from models.analysis.outcome import outcome
from models.analysis.reproduction import Threshold, threshold
from models.analysis.trajectory import Trajectory, peak, trajectory
from models.base.numbers import rounded
from models.errors import SolveError
from models.model import Model
from models.paper import Remarks
from models.papers import PAPERS
from models.requests.base import Inputs
from models.requests.warnings import all_warnings, open_question
from models.scenario import Scenario

Figures = list[tuple[str, str]]


@dataclass(frozen=True)
class Headline:
    """`figures` are names with their values.

    On a typed model, `affected` says who is counted, and `question` asks where the text leaves
    that open and the user has not chosen.
    """

    kind: Kind
    lead: str
    reason: str
    figures: tuple[tuple[str, str], ...]
    cautions: tuple[str, ...]
    affected: str
    question: str


def _course(scenario: Scenario, run: Trajectory, long_run: float | None, units: Units) -> Figures:
    """A highest point is only a peak if the level then falls, and stays below it for good."""
    clock = scenario.clock
    level = run.states @ scenario.model.focus_weights
    time, height = peak(scenario, run.t, level)
    if time > 0 and height > 1.005 * max(level[-1], long_run or 0):
        when = clock.at(time if clock.start else float(f"{time:.3g}"))
        return [(f"Peak, {when}", units.amount(height))]
    if scenario.model.system.depends_on_time:
        return []  # the sentence itself is about the horizon
    return [(capitalised(clock.at(scenario.t_end)), units.amount(level[-1]))]


def _r0_figure(scenario: Scenario, last: Threshold) -> Figures:
    changing = scenario.changes or scenario.model.system.depends_on_time
    first = threshold(Conditions.of(scenario)) if changing else last
    if first.unprompted and last.unprompted:
        return []
    if first.r0 == last.r0:
        return [("R0", r0_text(first.r0))]
    name = "R0, start → horizon" if scenario.model.system.depends_on_time else "R0 before → after"
    return [(name, f"{r0_text(first.r0)} → {r0_text(last.r0)}")]


def _counted(model: Model) -> str:
    counted = f"Affected: {', '.join(model.affected)}."
    if model.focus != model.affected:
        counted += f" The level counts {' + '.join(model.focus)}."
    return counted


def headline(inputs: Inputs, units: Units) -> Headline:
    scenario, model = inputs.scenario, inputs.model
    remarks = PAPERS[model.id].remarks(scenario) if model.id in PAPERS else Remarks()
    ending, final = outcome(scenario), threshold(Conditions.of(scenario, math.inf))
    figures = _r0_figure(scenario, final)
    reason = final.reason if figures else ""
    cautions: list[str] = []
    try:
        run = trajectory(scenario)
        figures += _course(scenario, run, ending.level, units)
        cautions += run.warnings
    except SolveError as error:
        cautions.append(f"The run to the horizon failed. {error.message}")
    if reason:
        cautions.append(reason)
    if scenario.in_shares and abs(sum(scenario.start) - 1) > 1e-6:
        cautions.append(f"The starting shares sum to {rounded(sum(scenario.start), 6)}, not to 1.")
    return Headline(
        ending.kind,
        *verdict(scenario, units),
        figures=tuple(figures),
        cautions=tuple(all_warnings(scenario, [*cautions, *remarks.cautions])),
        affected=_counted(model) if model.text else "",
        question=open_question(model, inputs.query),
    )
