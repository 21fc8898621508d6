"""The briefing, previewed on the page."""

from components.comparison import Comparison
from components.exports import briefing
from components.markup import render
from components.views.base import Content, Context, Option, View, people_option
from models import limits
from models.analysis.summary import read_comparison
from models.numbers import exact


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
