"""A briefing, put together from its parts."""

from markupsafe import Markup

from components.charts.svg import panel_svg
from components.markup import render
from components.text.plain_words import in_words
from components.views.base import Context
from components.views.briefing import doubts, opening
from components.views.briefing.appendix import appendix
from components.views.briefing.options import options
from components.views.briefing.parts import Briefing
from components.views.briefing.pictures import pictures
from components.views.evidence import Evidence
from models.base.query import Query, page_link
from models.requests.briefing import NOTES, TITLE
from models.requests.page import LESSON, MODE
from models.requests.scenario import VIEW


def default_title(context: Context) -> str:
    model, changes = context.model, context.scenario.changes
    if changes:
        more = ", and more" if len(changes) > 1 else ""
        return f"What if we {in_words(model, changes[0], changes[0].action(model))}{more}?"
    return context.paper.question if context.paper else "Briefing on our model"


def compose(context: Context) -> Briefing:
    query = context.query
    title, notes = TITLE.read(query), NOTES.read(query)
    evidence = Evidence.gather(context)
    large, small = pictures(evidence)
    live = query.without(MODE.name, LESSON.name).updated(Query([(VIEW.name, "compare")]))
    return Briefing(
        title=title or default_title(context),
        basis=doubts.basis(evidence),
        alerts=doubts.alerts(evidence),
        answer=opening.answer(evidence),
        numbers=opening.key_numbers(evidence),
        notes=notes,
        picture=large,
        options=options(evidence),
        sureness=doubts.sureness(evidence),
        risks=doubts.risks(evidence),
        appendix=appendix(evidence, small),
        link=page_link(context.address, live),
    )


def article(briefing: Briefing) -> Markup:
    return render("briefing.html", briefing=briefing, svg=panel_svg)
