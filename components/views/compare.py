"""Pinned scenarios, overlaid and tabulated."""

from components.charts.spec import Chart
from components.forms.edit import Edit
from components.forms.pin import pin_form
from components.forms.prices import price_form
from components.forms.ranges import ranges_form
from components.forms.widgets import Children
from components.markup import render
from components.views.appraisal import Appraisal, full_table
from components.views.base import Content, Context, View, people_option
from components.views.comparison import Comparison
from components.views.evidence import Evidence
from models.analysis.summary import differences
from models.base.query import Query, page_link
from models.requests.compare import PIN
from models.scenario import quantity_fields


def draw(context: Context) -> Content:
    comparison = Comparison.read(context)
    appraisal = Appraisal.of(comparison)
    entries = comparison.entries
    summary = " ".join(comparison.findings())
    if len(entries) == 1:
        summary += " To compare, move a slider or add an intervention."
    panels = comparison.panels()
    rows = comparison.rows() + (appraisal.rows() if appraisal else [])
    if evidence := Evidence.if_informed(context):
        summary += f" {evidence.origin()}"
        rows += evidence.rows()
        if evidence.draws:
            panels[0].series.insert(0, evidence.band(evidence.place))
    kept = context.query.without("solver", "h", "change", *quantity_fields(context.model))
    body = render(
        "compare.html",
        entries=entries,
        rows=rows,
        differences=[differences(entry.scenario, entries[0].scenario) for entry in entries],
        links=[page_link("", kept.updated(Query(entry.scenario.pairs()))) for entry in entries],
        unpinned=[
            page_link("", Edit(remove={PIN.name: entry.pin}).applied_to(context.query))
            for entry in entries
        ],
        fractional=any(entry.scenario.order < 1 for entry in entries),
    )
    charts = [Chart("compare", "Comparison", summary, panels, columns=2, size="short")]
    if appraisal:
        findings = " ".join([*appraisal.findings(), appraisal.basis()])
        charts.append(
            Chart("plane", "Cost against gain", findings, [appraisal.plane()], size="short")
        )
    return Content(
        charts,
        body=body,
        warnings=comparison.warnings(),
        tables={"comparison": full_table(comparison)},
    )


def form(context: Context) -> Children:
    return [*pin_form(context), *price_form(context), *ranges_form(context)]


VIEW = View("compare", "Compare", draw, people_option, form)
