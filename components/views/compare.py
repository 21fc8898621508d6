"""Pinned scenarios, overlaid and tabulated."""

from components.charts.spec import Chart
from components.text.markup import render
from components.views.base import Content, Context, View, people_option
from components.views.comparison import Comparison
from models.analysis.summary import differences, pin_fields, read_comparison
from models.base import limits
from models.base.query import Query
from models.scenario import quantity_fields


def draw(context: Context) -> Content:
    scenario = context.scenario
    entries = read_comparison(scenario, context.query)
    comparison = Comparison(entries, context.units)
    summary = " ".join(comparison.findings())
    if len(entries) == 1:
        summary += " To compare, move a slider or add an intervention."
    kept = context.query.without("solver", "h", "change", *quantity_fields(context.model))
    lead = render(
        "pin.html",
        fields=pin_fields(scenario),
        full=len(context.query.all("compare.pin")) >= limits.PINS,
        most=limits.PINS,
    )
    body = render(
        "compare.html",
        entries=entries,
        rows=comparison.rows(),
        differences=[differences(entry.scenario, entries[0].scenario) for entry in entries],
        links=[str(kept.updated(Query(entry.scenario.pairs()))) for entry in entries],
        fractional=any(entry.scenario.order < 1 for entry in entries),
    )
    chart = Chart("compare", "Comparison", summary, comparison.panels(), columns=2, size="short")
    return Content([chart], lead, body, tables={"comparison": comparison.table()})


VIEW = View("compare", "Compare", draw, people_option)
