"""What would it take to end addiction?"""

from components.forms.edit import Edit
from components.markup import render
from components.text.labels import capitalised
from components.text.verdict import r0_text
from components.views.base import Content, Context, Option, View, moment_option
from models.analysis.levers import Requirement, present_time
from models.base.numbers import percent, rounded
from models.base.query import page_link
from models.base.result_table import ResultTable
from models.model import Model
from models.requests.common import AT_TIME
from models.requests.levers import LeversRequest
from models.requests.scenario import CHANGE
from models.requests.scenario import VIEW as VIEW_FIELD
from models.scenario import Scenario
from models.scenario.changes import Change


def change_phrase(need: Requirement) -> str:
    if need.needed is None:
        return "No change was found to end it" if need.unsure else "Cannot end it alone"
    if need.needed == 0:
        return "Stop it altogether"
    verb = "Cut" if need.needed < need.present else "Raise"
    if not need.present:
        return f"{verb} to {rounded(need.needed)}"
    ratio = need.needed / need.present
    size = f"{rounded(ratio, 3)}-fold" if ratio > 3 else f"by {percent(abs(ratio - 1))}"
    return f"{verb} {size}, to {rounded(need.needed)}"


def lever_name(model: Model, need: Requirement) -> str:
    parameter = model.parameter(need.parameter)
    if model.text:
        return f"{parameter.label} {parameter.symbol}".strip()
    return f"{capitalised(parameter.lever.removeprefix('the '))} ({parameter.symbol})"


def _trial(context: Context, time: float, need: Requirement) -> str:
    """The link that adds this change as an intervention, and compares."""
    if need.needed is None:
        return ""
    change = str(Change(time, need.parameter, need.needed))
    edit = Edit({VIEW_FIELD.name: "compare", AT_TIME.name: ""}, add={CHANGE.name: change})
    return page_link("", edit.applied_to(context.query))


def options(context: Context) -> list[Option]:
    return moment_option(context, present_time(context.scenario), "Act")


def draw(context: Context) -> Content:
    model = context.model
    result = LeversRequest.read(context).run()
    groups = {f"From the present state, {model.clock.at(result.time)}": result.from_present}
    if [need.needed for need in result.established] != [
        need.needed for need in result.from_present
    ]:
        groups["Once addiction is established"] = result.established
    groups = {title: needs for title, needs in groups.items() if needs}
    sections = {
        title: [
            {
                "name": lever_name(model, need),
                "need": need,
                "phrase": change_phrase(need),
                "r0": r0_text(need.r0),
                "link": _trial(context, result.time, need) if needs is result.from_present else "",
            }
            for need in needs
        ]
        for title, needs in groups.items()
    }
    rows = [
        (title, lever_name(model, need), need.present, need.needed, need.r0, *need.tried)
        for title, needs in groups.items()
        for need in needs
    ]
    columns = ["From", "Lever", "Now", "Needed", "R0 then", "Lowest tried", "Highest tried"]
    body = render("levers.html", sections=sections, already=not result.from_present)
    tables = {"levers": ResultTable(columns, rows)}
    return Content(body=body, tables=tables, warnings=result.warnings)


def _applies(scenario: Scenario) -> bool:
    """A model that changes with time has no long run to end."""
    return bool(scenario.model.levers) and not scenario.model.system.depends_on_time


VIEW = View("levers", "What would it take?", draw, options, applies=_applies)
