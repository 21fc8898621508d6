"""The briefing, previewed on the page."""

from components.exports import briefing
from components.forms.briefing import briefing_tools
from components.views.base import Content, Context, Option, View, people_option
from components.views.comparison import Comparison
from models.requests.briefing import TITLE
from models.requests.common import SPREAD


def options(context: Context) -> list[Option]:
    return [
        Option.of(TITLE, TITLE.read(context.query), hint=briefing.default_title(context)),
        *people_option(context),
        Option.of(SPREAD, briefing.read_sampling(context).spread, label="Uncertainty ±"),
    ]


def draw(context: Context) -> Content:
    comparison = Comparison.read(context)
    return Content(
        body=briefing.article(context),
        tables={"comparison": comparison.table()},
        warnings=comparison.warnings(),
    )


VIEW = View("briefing", "Briefing", draw, options, briefing_tools)
