"""The end of the briefing: assumptions, parameters and symbols."""

from components.text.plain_words import price_words, uncapitalised
from components.views.briefing.doubts import caveats, has_symbols
from components.views.briefing.parts import Appendix, Picture
from components.views.evidence import Evidence
from models.analysis.summary import differences
from models.base.numbers import parse_number, rounded
from models.base.result_table import ResultTable
from models.requests.costs import given_prices


def _source(evidence: Evidence, field: str, own: str | None) -> str:
    """`own` is the model's source of the value, or None where the value has been changed."""
    estimate = evidence.fit.estimates.get(field) if evidence.fit else None
    if estimate:
        return f"fitted; 95% from {rounded(estimate.low, 3)} to {rounded(estimate.high, 3)}"
    return own or "set by the user"


def _parameters(evidence: Evidence) -> ResultTable:
    baseline = evidence.baseline.scenario
    rows = [
        (
            f"{item.label} {item.symbol}".strip(),
            rounded(value),
            item.unit,
            _source(evidence, item.field, item.source if value == item.value else None),
        )
        for item, value in zip(baseline.model.parameters, baseline.values, strict=True)
    ]
    estimates = evidence.fit.estimates if evidence.fit else {}
    rows += [
        (
            "Order of the derivative"
            if name == "order"
            else f"Start of {name.removeprefix('init.')}",
            rounded(baseline.get(name)),
            "",
            _source(evidence, name, None),
        )
        for name in estimates
        if name == "order" or name.startswith("init.")
    ]
    columns = ["Parameter", "Baseline value", "Unit", "Source"]
    if not any(row[2] for row in rows):
        return ResultTable([*columns[:2], columns[3]], [(*row[:2], row[3]) for row in rows])
    return ResultTable(columns, rows)


def _details(evidence: Evidence) -> list[str]:
    context, comparison = evidence.context, evidence.comparison
    baseline = evidence.baseline.scenario
    starts = [
        f"{item.label or item.name} {context.units.amount(value)}"
        for item, value in zip(context.model.compartments, baseline.start, strict=True)
    ]
    details = [f"Start: {'; '.join(starts)}."]
    if baseline.order < 1:
        details.append(f"The model has memory, of order {rounded(baseline.order)}.")
    for entry in comparison.entries[1:]:
        if (entry.scenario.values, entry.scenario.start) != (baseline.values, baseline.start):
            details.append(f"{entry.name}: {'; '.join(differences(entry.scenario, baseline))}.")
    r0 = [value for value, _ in comparison.cells("r0")]
    if set(r0) != {"undefined"} and not context.model.system.depends_on_time:
        named = [
            f"{value} {uncapitalised(entry.condition)}"
            for value, entry in zip(r0, comparison.entries, strict=True)
        ]
        values = r0[0] if len(set(r0)) == 1 else "; ".join(named)
        details.append(f"R0, the new cases that one case causes while addiction is rare: {values}.")
    entered = [
        f"{price_words(context.model, field, target)}: {rounded(parse_number(amount, field), 6)}."
        for field, _, target, amount in given_prices(context.query)
    ]
    if entered:
        details.append(" ".join(entered))
    if paper := context.paper:
        details += [f"Data: {data.source}" for data in paper.datasets if not data.fitted]
        details.append(f"Model: {paper.citation}")
    return details


def appendix(evidence: Evidence, picture: Picture | None) -> Appendix:
    model, paper = evidence.context.model, evidence.context.paper
    if paper:
        assumptions = [*paper.assumptions, *filter(has_symbols, caveats(evidence))]
    else:
        assumptions = [
            f"{flow.label or 'Flow'}: {flow.source or 'outside'} → {flow.target or 'outside'}, at "
            f"{flow.rate}"
            for flow in model.flows
        ]
        assumptions += [f"{name} is {rule}" for name, rule in model.definitions]
    return Appendix(picture, assumptions, _parameters(evidence), _details(evidence))
