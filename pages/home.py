"""What the product is, the five questions, and how the models compare."""

from functools import cache
from typing import Any

import dash
from dash import html

from components.markup import attributes
from components.page.thumbnail import thumbnail
from components.text.labels import capitalised
from components.text.prose import Prose
from components.text.verdict import r0_text
from models.analysis.conditions import Conditions
from models.analysis.outcome import outcome
from models.analysis.reproduction import threshold
from models.base.query import encode
from models.paper import Paper
from models.papers import PAPERS
from models.scenario import Scenario
from models.scenario.changes import Change

dash.register_page(__name__, path="/", title="Addiction Dynamics")

# What if recovery from heroin or fentanyl had been far more common from 2020 on?
_OPENING_BRIEFING = "view=briefing&change=7:nu:0.2"
_THEORETICAL = [paper for paper in PAPERS.values() if not paper.datasets]


def _link(text: str, path: str, query: str = "", **props: Any) -> html.A:
    return html.A(
        text, href=dash.get_relative_path(f"/{path}") + (f"?{query}" if query else ""), **props
    )


def _picture(paper: Paper) -> Prose:
    return Prose(thumbnail(Scenario.default(paper.models[0])), className="picture")


def _worked_example(paper: Paper) -> html.Article:
    buttons = [
        _link("Start with its briefing", paper.id, _OPENING_BRIEFING, className="button primary"),
        _link("Explore", paper.id, className="button"),
        _link("Lesson", paper.id, "page.lesson=1", className="button"),
    ]
    text = [
        html.P("A worked example: the one model here that was fitted to data", className="kicker"),
        html.H2(_link(paper.title, paper.id)),
        html.P(paper.question),
        html.P(paper.citation.authors, className="hint"),
        html.Div(buttons, className="buttons"),
    ]
    return html.Article([html.Div(text), _picture(paper)], className="card example")


def _card(paper: Paper) -> html.Article:
    model = paper.models[0]
    more_treatment = Change(float(f"{model.t_end / 20:.1g}"), paper.treatment, 50, by_percent=True)
    briefing = encode(
        [
            ("change", str(more_treatment)),
            ("view", "briefing"),
            ("brief.title", "What if we expand treatment?"),
        ]
    )
    return html.Article(
        [
            html.H2(_link(paper.title, paper.id)),
            html.P(paper.question, className="question"),
            _picture(paper),
            html.P(paper.citation.authors, className="hint"),
            html.Div(
                [
                    _link("Explore", paper.id, className="button primary"),
                    _link("Lesson", paper.id, "page.lesson=1", className="button"),
                    _link(
                        "Briefing: what if we expand treatment?",
                        paper.id,
                        briefing,
                        className="more",
                    ),
                ],
                className="buttons",
            ),
        ],
        className="card",
    )


def _row(paper: Paper) -> html.Tr:
    scenarios = [Scenario.default(model) for model in paper.models]
    model = paper.models[0]
    endings = []
    for ending in map(outcome, scenarios):
        tips = " (past a tipping point)" if ending.other_levels else ""
        endings.append(f"persists{tips}" if ending.kind == "persists" else "dies out")
    cells = [
        paper.feature,
        str(len(model.compartments)),
        f"{'Shares' if model.shares else 'People'}; {model.time_unit or 'time unit not stated'}",
        " or ".join(r0_text(threshold(Conditions.of(scenario)).r0) for scenario in scenarios),
        capitalised(" or ".join(endings)) + (", by the reading of N" if len(scenarios) > 1 else ""),
    ]
    return html.Tr([html.Th(_link(paper.title, paper.id), scope="row"), *map(html.Td, cells)])


@cache
def _page() -> html.Div:
    own = html.Article(
        [
            html.H2(_link("Your model", "custom", "view=model")),
            html.P(
                "Change a paper's model or write your own, then fit it to your data.",
                className="question",
            ),
            html.Div(
                _link("Open the editor", "custom", "view=model", className="button"),
                className="buttons",
            ),
        ],
        className="card own",
    )
    headers: list[Any] = [
        "Model",
        "What sets it apart",
        "Groups",
        "Units",
        ["R", html.Sub("0")],
        "With the paper's values, addiction",
    ]
    table = html.Table(
        [
            html.Thead(html.Tr([html.Th(text, scope="col") for text in headers])),
            html.Tbody(list(map(_row, _THEORETICAL))),
        ]
    )
    return html.Div(
        [
            html.H1("How does addiction spread, and what would end it?"),
            html.P(
                "Published mathematical models, live in your browser. Move a slider and see "
                "what follows, check each paper's numbers, or turn a question into a short "
                "briefing. Results are what a model implies, not a forecast.",
                className="lede",
            ),
            *(_worked_example(paper) for paper in PAPERS.values() if paper.datasets),
            html.H2("Five papers, each with one idea"),
            html.Div([*map(_card, _THEORETICAL), own], className="cards"),
            html.H2("The five compared"),
            html.P(
                "R0 is the number of new cases that one case causes while addiction is rare; "
                "above 1, it can take hold.",
                className="hint",
            ),
            html.Div(
                table,
                className="scroll",
                tabIndex=0,
                role="region",
                **attributes(aria_label="The five compared"),
            ),
        ],
        className="prose home",
    )


def layout(**_: object) -> html.Div:
    return _page()
