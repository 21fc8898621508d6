"""What the briefing rests on, how sure it is, and what could make it wrong."""

import re

from components.text.plain_words import listed, who
from components.text.verdict import verdict
from components.views.evidence import Evidence
from models.analysis.outcome import outcome
from models.base.numbers import percent
from models.requests.warnings import all_warnings

_SYMBOL = re.compile(r"[Α-ω]|\w\(0\)")
_NO_FORECAST = "Results are what the model implies, not a forecast."


def basis(evidence: Evidence) -> str:
    """Stands at the top: whether the model has met any data."""
    paper = evidence.context.paper
    if fit := evidence.fit:
        source = f" Source: {fit.source.rstrip('.')}." if fit.source else ""
        return f"The model was fitted to {fit.covers or 'data'}.{source} {_NO_FORECAST}"
    if sources := [
        data.source.rstrip(".") for data in (paper.datasets if paper else ()) if data.fitted
    ]:
        return f"The model was fitted to data. Source: {listed(sources)}. {_NO_FORECAST}"
    return (
        f"This model illustrates a mechanism: it has not been fitted to data here. {_NO_FORECAST}"
    )


def alerts(evidence: Evidence) -> list[str]:
    """Whatever casts doubt on the numbers themselves."""
    context = evidence.context
    return all_warnings(context.scenario, evidence.comparison.warnings(), context.query)


def sureness(evidence: Evidence) -> list[str]:
    said = [evidence.origin()]
    differences = evidence.differences("end") if evidence.place else None
    if differences is not None and differences.any():
        fewer, more = float((differences < 0).mean()), float((differences > 0).mean())
        share = max(fewer, more)
        runs = "every run" if share == 1 else f"{percent(share)} of the runs"
        said.append(
            f"Scenarios are compared run by run: in {runs}, “{evidence.subject.name}” ends with "
            f"{'fewer' if fewer >= more else 'more'} people {who(evidence.context.model)} than "
            f"“{evidence.baseline.name}”."
        )
    return said + list(evidence.fit.tests if evidence.fit else ())


def has_symbols(text: str) -> bool:
    return bool(_SYMBOL.search(text))


def caveats(evidence: Evidence) -> list[str]:
    """The paper's own. What they say of fitting no longer holds once the user has fitted it."""
    paper, scenario = evidence.context.paper, evidence.context.scenario
    if paper is None:
        return []
    said = [*paper.remarks(scenario).cautions, *paper.caveats]
    return [text for text in said if not (evidence.fit and "fitted" in text)]


def risks(evidence: Evidence) -> list[str]:
    context, scenario = evidence.context, evidence.subject.scenario
    found = []
    if not scenario.model.system.depends_on_time and outcome(scenario).other_levels:
        reason = verdict(scenario, context.units).reason
        found.append(
            f"The model has a tipping point, so small errors can change the ending. {reason}"
        )
    if scenario.changes:
        found.append("The size and timing of each intervention are assumptions, not estimates.")
    if evidence.fit:
        found.append(
            "Beyond the data, the model supposes that what drove them carries on unchanged."
        )
    if context.paper:
        found += [text for text in caveats(evidence) if not has_symbols(text)]
    else:
        found.append(
            "The model was typed by its user, and has no published source here. Whatever its flows "
            "leave out, the ranges leave out too."
        )
    return found
