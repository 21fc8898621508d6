"""The briefing, previewed on the page. `compose` puts it together, for the exports too."""

from components.forms.briefing import briefing_tools
from components.views.appraisal import full_table
from components.views.base import Content, Context, Option, View, people_option
from components.views.briefing.compose import article, compose, default_title
from components.views.comparison import Comparison
from models.requests.adopted import read_adopted
from models.requests.briefing import SAMPLES, TITLE
from models.requests.common import SPREAD
from models.requests.data import SAVED
from models.requests.uncertainty import read_uncertainty


def options(context: Context) -> list[Option]:
    sampling = read_uncertainty(context, SAMPLES)
    return [
        Option.of(TITLE, TITLE.read(context.query), hint=default_title(context)),
        *people_option(context),
        *([] if sampling.draws else [Option.of(SPREAD, sampling.spread, label="Uncertainty ±")]),
    ]


def draw(context: Context) -> Content:
    comparison = Comparison.read(context)
    warnings = comparison.warnings()
    if read_adopted(context.scenario, context.query) and not SAVED.given(context.query):
        warnings.append(
            "To have your data on the chart, keep them with the scenario, under Fit data."
        )
    return Content(
        body=article(compose(context)),
        tables={"comparison": full_table(comparison)},
        warnings=warnings,
    )


VIEW = View("briefing", "Briefing", draw, options, briefing_tools)
