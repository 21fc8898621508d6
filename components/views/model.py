"""The model itself: diagram, equations, assumptions, limits and source."""

from markupsafe import Markup

from components.charts.flow_diagram import flow_diagram
from components.forms.editor import editor
from components.forms.widgets import Children, button
from components.markup import render
from components.text.verdict import r0_text
from components.views import series
from components.views.base import Content, Context, View, moment_option, parameter_set_note
from models.analysis.formula import r0_formula
from models.analysis.reproduction import threshold
from models.base.result_table import ResultTable
from models.errors import SolveError
from models.formats import mathml


def parameter_table(context: Context) -> ResultTable:
    rows = [
        (
            item.symbol,
            item.name,
            item.label,
            value,
            item.unit,
            item.source if value == item.value else "changed here",
        )
        for item, value in zip(context.model.parameters, context.scenario.values, strict=True)
    ]
    return ResultTable(["Symbol", "Name", "Meaning", "Value", "Unit", "Source"], rows)


def draw(context: Context) -> Content:
    model = context.model
    formula = r0_formula(context.conditions)
    value = r0_text(threshold(context.conditions).r0)
    r0 = f"<mn>{value}</mn>"
    if formula.expression is not None:
        r0 = f"{mathml.typeset(formula.expression)}<mo>=</mo>{r0}"
    content = Content(tables={"parameters": parameter_table(context)})
    content.body = render(
        "model.html",
        model=model,
        paper=context.paper,
        diagram=flow_diagram(model),
        equations=list(map(Markup, mathml.model_equations(model, context.scenario.order))),
        r0=Markup(mathml.equation(mathml.symbol("R0"), r0)),
        note=formula.note + parameter_set_note(context),
        fractional=context.scenario.order < 1,
        parameters=content.tables["parameters"],
    )
    if model.text:  # beside the editor, the effect of an edit shows at once
        try:
            drawn = series.draw(context)
            content.charts = drawn.charts
            content.warnings = drawn.warnings
            content.charts[0].size = "short"
        except SolveError as error:
            content.warnings = [error.message]
    return content


def form(context: Context) -> Children:
    if context.model.text:
        return editor(context.model.text, context.model, context.kept)
    return [button("Edit this model", "share", "editor")]


VIEW = View("model", "Model and equations", draw, moment_option, form)
