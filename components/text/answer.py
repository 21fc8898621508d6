"""The headline: what the model implies for this scenario, in plain words."""

import math

from markupsafe import Markup

from components.text.labels import Units, moment
from components.text.markup import render
from components.views.base import Context
from models.analysis.conditions import Conditions
from models.analysis.outcome import Outcome, outcome
from models.analysis.reproduction import threshold
from models.analysis.trajectory import peak, trajectory
from models.base.numbers import beside_threshold, rounded
from models.errors import SolveError
from models.paper import Remarks
from models.scenario import Scenario


def r0_text(r0: float | None) -> str:
    return "undefined" if r0 is None else beside_threshold(r0)


def verdict(ending: Outcome, r0: float | None, units: Units) -> tuple[str, str]:
    """The outcome in a few words, and the reason for it."""
    if ending.level is None:
        return (
            "Addiction does not settle.",
            "It keeps cycling or growing, so there is no long-run level.",
        )
    reason = ""
    if r0 is not None:
        reason = f"While it is rare, each case causes {r0_text(r0)} new ones"
    other = ending.other_levels[-1] if ending.other_levels else None
    if ending.kind == "endemic":
        lead = f"Addiction persists, at {units.phrase(ending.level)}."
        if other == 0:
            reason += ", too few to spread it; but this start is past a tipping point"
        elif other is not None:
            reason += f"; past a tipping point it would settle at {units.amount(other, 3)} instead"
    else:
        lead = "Addiction dies out."
        if other:
            reason += (
                f"; but from past a tipping point it would persist, at {units.amount(other, 3)}"
            )
        elif r0 is not None and r0 > 1 + 1e-12:
            reason += ", but nobody is left to recruit or to be recruited"
    return lead, f"{reason}." if r0 is not None else ""


def _peak(scenario: Scenario, units: Units) -> tuple[str, str]:
    run = trajectory(scenario)
    time, height = peak(scenario, run.t, run.states @ scenario.model.focus_weights)
    when = {0: "the start", scenario.t_end: "the horizon"}.get(time) or moment(scenario.model, time)
    return f"Peak, at {when}", units.amount(height)


def answer(context: Context) -> Markup:
    scenario, units = context.scenario, context.units
    first, last = (threshold(Conditions.of(scenario, time)) for time in (0, math.inf))
    remarks = context.paper.remarks(scenario) if context.paper else Remarks()
    cautions = ([last.reason] if last.reason else []) + list(remarks.cautions)
    if scenario.in_shares and abs(sum(scenario.start) - 1) > 1e-6:
        cautions.append(f"The starting shares sum to {rounded(sum(scenario.start), 6)}, not to 1.")
    try:
        highest = _peak(scenario, units)
    except SolveError:  # the view says why, if it needs the run
        highest = ("Peak", "unknown")
    ending = outcome(scenario)
    lead, reason = verdict(ending, last.r0, units)
    r0 = ("R0", r0_text(first.r0))
    if last.r0 != first.r0:
        r0 = ("R0 before → after", f"{r0[1]} → {r0_text(last.r0)}")
    level = "none" if ending.level is None else units.amount(ending.level)
    return render(
        "answer.html",
        kind=ending.kind,
        lead=lead,
        reason=reason,
        subject=scenario.model.focus_label,
        figures=[r0, ("Long-run level", level), highest],
        remarks=remarks.figures,
        changed=bool(scenario.changes),
        cautions=cautions,
    )
