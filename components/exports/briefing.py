"""The briefing as a file: HTML with no scripts and nothing to fetch, or slides."""

from pathlib import Path

from markupsafe import Markup

from components.charts import palette
from components.markup import render
from components.views.base import Context
from components.views.briefing.compose import article, compose
from models.base import budget

_STYLES = Path(__file__).parents[2] / "assets" / "briefing.css"


def document(context: Context) -> bytes:
    briefing = compose(context)
    styles = Markup(palette.css_variables() + _STYLES.read_text(encoding="utf-8"))
    return render(
        "briefing_document.html", title=briefing.title, styles=styles, article=article(briefing)
    ).encode()


def slides(context: Context) -> bytes:
    budget.expect_long()
    from components.exports.slides import deck  # its library is slow to import

    return deck(compose(context))
