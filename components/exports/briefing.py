"""A two-page briefing: one HTML file with no scripts and nothing to fetch."""

from pathlib import Path

import numpy as np
from markupsafe import Markup

from components.charts import palette
from components.charts.spec import Series
from components.charts.svg import panel_svg
from components.text.labels import capitalised
from components.text.markup import render
from components.text.verdict import verdict
from components.views.base import Context
from components.views.comparison import Comparison, relative_change, signed
from components.views.levers import change_phrase, lever_name
from models.analysis.levers import present_time, what_it_takes
from models.analysis.outcome import outcome
from models.analysis.sensitivity import Sampling, band, sampled_measures
from models.analysis.summary import MEASURES, differences
from models.base import budget, limits
from models.base.numbers import percent
from models.base.query import Query, page_link
from models.errors import NotApplicableError
from models.requests import common
from models.requests.briefing import SAMPLES
from models.requests.compare import read_comparison
from models.requests.warnings import all_warnings

_STYLES = Path(__file__).parents[2] / "assets" / "briefing.css"


def read_sampling(context: Context) -> Sampling:
    return common.read_sampling(context.query, SAMPLES)


def default_title(context: Context) -> str:
    if context.scenario.changes:
        return f"What if we {context.scenario.changes[0].action(context.model)}?"
    return f"Briefing on the {context.paper.title.lower() if context.paper else 'custom'} model"


def _outlook(context: Context, comparison: Comparison) -> list[str]:
    sentences = []
    for entry in comparison.entries:
        lead, reason = verdict(entry.scenario, context.units)
        sentences.append(f"{entry.condition}, in the long run {lead[0].lower()}{lead[1:]}")
        # The reason is worth its room for the scenario in question, and wherever there is doubt.
        if entry is comparison.entries[-1] or outcome(entry.scenario).kind == "unknown":
            sentences[-1] += f" {reason}"
    return sentences


def _levers(context: Context) -> str:
    if not context.model.levers:
        return ""
    needs = what_it_takes(context.scenario, present_time(context.scenario)).from_present
    able = [
        f"{lever_name(context.model, n)}: {change_phrase(n).lower()}"
        for n in needs
        if n.needed is not None
    ]
    if able:
        return (
            "Any one of these further changes would end addiction in the model. "
            f"{'. '.join(able[:4])}."
        )
    return "No single lever can end addiction in the model." if needs else ""


def _uncertainty(
    comparison: Comparison, sampling: Sampling
) -> list[tuple[str, list[tuple[str, str]]]]:
    """The middle 90% of each measure, and of its change from the baseline sample by sample."""
    samples = [
        sampled_measures(entry.scenario, sampling) for entry in budget.progress(comparison.entries)
    ]
    rows = []
    for measure, baseline in samples[0].items():
        cells = []
        for index, values in enumerate(each[measure] for each in samples):
            span = " to ".join(
                comparison.shown(measure, float(f"{end:.3g}"))
                for end in np.percentile(values, (5, 95))
            )
            change = ""
            # Changes relative to a level that has all but vanished would be noise.
            telling = baseline > 1e-6 * baseline.max()
            if index and telling.mean() > 0.95:
                ratios = np.percentile(values[telling] / baseline[telling], (5, 95))
                change = " to ".join(
                    dict.fromkeys(signed(relative_change(r, 1) or 0) for r in ratios)
                )
            cells.append((span, change))
        rows.append((MEASURES[measure], cells))
    return rows


def article(context: Context) -> Markup:
    scenario, paper, query = context.scenario, context.paper, context.query
    title = query.text("brief.title", longest=limits.TITLE) or default_title(context)
    notes = query.text("brief.notes", longest=limits.NOTES)
    comparison, sampling = (
        Comparison(read_comparison(scenario, query), context.units),
        read_sampling(context),
    )
    entries, panels, findings = comparison.entries, comparison.panels(), comparison.findings()
    try:
        uncertainty, unavailable = _uncertainty(comparison, sampling), ""
        spread, line = band(entries[-1].scenario, sampling), panels[0].series[-1]
        low, high = (edge[:, -1] * context.units.factor for edge in (spread.low, spread.high))
        name = f"Middle 90% with parameters within ±{percent(sampling.spread)}"
        panels[0].series.insert(0, Series(name, spread.t, high, line.color, "band", low=low))
    except NotApplicableError as error:
        uncertainty, unavailable = [], error.message
    live = query.without("page.mode", "page.lesson").updated(Query([("view", "compare")]))
    return render(
        "briefing.html",
        title=title,
        notes=notes,
        context=context,
        entries=entries,
        differences=[
            capitalised("; ".join(differences(e.scenario, entries[0].scenario))) for e in entries
        ],
        findings=[*findings, *_outlook(context, comparison), *filter(None, [_levers(context)])],
        cautions=[
            *all_warnings(scenario, comparison.warnings()),
            *(paper.remarks(scenario).cautions if paper else ()),
        ],
        charts=[(panel.title, panel_svg(panel, " ".join(findings))) for panel in panels],
        rows=comparison.rows(),
        uncertainty=uncertainty,
        unavailable=unavailable,
        sampling=sampling,
        spread=percent(sampling.spread),
        link=page_link(context.address, live),
    )


def document(context: Context) -> bytes:
    title = context.query.text("brief.title") or default_title(context)
    styles = Markup(palette.css_variables() + _STYLES.read_text(encoding="utf-8"))
    return render(
        "briefing_document.html", title=title, styles=styles, article=article(context)
    ).encode()
