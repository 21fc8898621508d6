"""Data and the model: a user's table or the model's own, what it observes, and the fit."""

from dataclasses import replace

from dash import html

from components.forms.data import data_form
from components.forms.fit import fit_form, keep_form, mapping_form
from components.forms.shaping import in_page_words
from components.forms.widgets import Children
from components.views.base import Content, Context, Option, View, people_option
from components.views.data_charts import fit_charts, overlay_chart, preview_chart
from components.views.data_estimates import (
    Estimates,
    adopted_estimates,
    estimates_form,
    estimates_of,
    estimates_table,
    keeping,
    kept_estimates,
)
from models.analysis.observations import line_up_dataset
from models.base.query import Query
from models.data.dataset import Dataset
from models.errors import ModelError
from models.requests.adopted import ESTIMATE, read_adopted
from models.requests.data import SAVED, read_series
from models.requests.fit import RUN, FitRequest
from models.requests.observe import OBSERVE, UNIT, read_observations


def _has_series(context: Context) -> bool:
    """A file that still waits for a choice gives empty `data`."""
    return bool(context.data) or (context.data is None and SAVED.given(context.query))


def _datasets(context: Context) -> tuple[Dataset, ...]:
    return context.paper.datasets if context.paper and context.data is None else ()


def _unit(context: Context) -> str:
    return UNIT.read(context.query) or context.scenario.clock.unit or "years"


def _scales(context: Context) -> list[Option]:
    # A calendar has its unit already.
    is_open = UNIT.given(context.query) or context.scenario.clock.start is None
    return [Option.of(UNIT, _unit(context))] * is_open + people_option(context)


def _draw_datasets(content: Content, context: Context) -> None:
    for number, dataset in enumerate(_datasets(context), start=1):
        data = line_up_dataset(dataset, context.scenario)
        title = "The data that it was fitted to" if dataset.fitted else "Later data, not fitted"
        scenario = replace(context.scenario, t_end=data.horizon)
        content.charts.append(overlay_chart(scenario, data, f"own-{number}", title, dataset.source))


def _draw_series(content: Content, context: Context) -> Estimates | None:
    """Step by step, so that what worked before a failure is still shown."""
    scenario, query = context.scenario, context.query
    series = read_series(context.data, query)
    content.warnings = series.warnings
    content.form_above = mapping_form(context, series, _scales(context))
    content.charts = [preview_chart(scenario, series, _unit(context))]
    if not OBSERVE.given(query):
        return None
    data = read_observations(series, scenario, query)
    content.warnings = data.warnings
    # Once the scenario is on the data's calendar, its horizon means something beside them.
    looks_ahead = data.clock.start is not None and data.clock == scenario.clock
    end = max(scenario.t_end, data.horizon) if looks_ahead else data.horizon
    content.form_below = fit_form(context, data)
    content.charts = [overlay_chart(replace(scenario, t_end=end), data, title=series.selection)]
    if not RUN.given(query):
        return None
    request = FitRequest.read(context)
    fitted = request.run()
    content.charts = fit_charts(fitted, data, request.method.until)
    content.warnings = ()  # they are among the fit's, beside the estimates
    return estimates_of(context, request, fitted)


def _shown_estimates(context: Context) -> Estimates | None:
    """The last fit, which once adopted is shown as the baseline."""
    kept, adopted = kept_estimates(context), read_adopted(context.scenario, context.query)
    is_adopted = kept and ESTIMATE.read(Query(kept["adopt"])) == ESTIMATE.read(context.query)
    if adopted and (is_adopted or not kept):
        return adopted_estimates(context.model, adopted)
    return kept


def draw(context: Context) -> Content:
    """Failures are shown within the view, so that the form to mend them stays on the page."""
    content = Content()
    fresh = None
    try:
        if _has_series(context):
            fresh = _draw_series(content, context)
        else:
            _draw_datasets(content, context)
    except ModelError as error:
        message = html.P(in_page_words(error.message), className="message error", role="alert")
        (content.form_below or content.form_above).append(message)
    if fresh:
        content.stores["kept"] = keeping(context, fresh)
    if estimates := fresh or _shown_estimates(context):
        content.form_below += estimates_form(estimates, earlier=not fresh)
        content.tables["estimates"] = estimates_table(estimates)
    if _has_series(context):
        content.form_below += keep_form(context)
    return content


def _form(context: Context) -> Children:
    has_data = context.data is not None or _has_series(context) or bool(_datasets(context))
    return data_form(context.data_name, introduce=not has_data)


VIEW = View("data", "Fit data", draw, form=_form, uses_table=True)
