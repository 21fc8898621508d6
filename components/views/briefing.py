"""The briefing, previewed on the page."""

from components.exports import briefing
from components.text.markup import render
from components.views.base import Content, Context, Option, View, people_option
from components.views.comparison import Comparison
from models.analysis.summary import read_comparison
from models.base import limits
from models.base.numbers import exact


def options(context: Context) -> list[Option]:
    title = context.query.text("brief.title", longest=limits.TITLE)
    return [
        Option("brief.title", "Title", title, hint=briefing.default_title(context), size=38),
        *people_option(context),
        Option("spread", "Uncertainty ±", exact(briefing.read_sampling(context).spread), size=5),
    ]


def draw(context: Context) -> Content:
    notes = context.query.text("brief.notes", longest=limits.NOTES)
    comparison = Comparison(read_comparison(context.scenario, context.query), context.units)
    return Content(
        lead=render("briefing_tools.html", notes=notes, longest=limits.NOTES),
        body=briefing.article(context),
        tables={"comparison": comparison.table()},
    )


VIEW = View("briefing", "Briefing", draw, options)
