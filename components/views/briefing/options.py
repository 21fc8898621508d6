"""The scenarios side by side, and what else might be done."""

import math

from components.text.labels import capitalised
from components.text.plain_words import parameter_words, plain_differences, uncapitalised, who
from components.text.verdict import verdict
from components.views.appraisal import Appraisal
from components.views.briefing.parts import Entry, Options, Picture
from components.views.evidence import Evidence
from models.analysis.levers import Requirement, present_time, what_it_takes
from models.analysis.outcome import outcome
from models.base.numbers import percent
from models.errors import NotApplicableError

_LARGEST_FACTOR = 3  # no policy moves a rate further than this, up or down
_MOST_DIFFERENCES = 4
_MOST_LEVERS = 3


def _what_differs(evidence: Evidence) -> list[Entry]:
    entries = [Entry("Baseline")]
    for entry in evidence.comparison.entries[1:]:
        found = plain_differences(entry.scenario, evidence.baseline.scenario)
        if len(found) > _MOST_DIFFERENCES:
            found[_MOST_DIFFERENCES - 1 :] = [
                f"{len(found) - _MOST_DIFFERENCES + 1} more, in the appendix"
            ]
        entries.append(Entry(capitalised("; ".join(found)) or "Nothing"))
    return entries


def _effect_labels(evidence: Evidence) -> dict[str, str]:
    comparison, scenario = evidence.comparison, evidence.subject.scenario
    labels = {"end": f"People {who(scenario.model)}, {scenario.clock.words(scenario.t_end)}"}
    if any(map(comparison.has_peak, range(len(comparison.entries)))):
        labels["peak"] = "At the peak"
    return labels | {"new_cases": "New cases in all", "deaths": "Addiction deaths in all"}


def _cost_labels(evidence: Evidence) -> dict[str, str]:
    prices = evidence.comparison.prices
    if not prices.has_money and not prices.has_health:
        return {}
    return {
        "person_time": evidence.comparison.measures["person_time"],
        "years_lost": "Healthy years lost in all",
        "cost": "Cost in all",
    }


def _measures(evidence: Evidence, labels: dict[str, str]) -> dict[str, list[Entry]]:
    """Only those in which the scenarios differ."""
    comparison = evidence.comparison
    rows = {}
    for measure, label in labels.items():
        cells = comparison.cells(measure) if measure in comparison.measures else []
        if len({value for value, _ in cells}) > 1:
            rows[label] = [
                Entry(value, change, evidence.range_text(measure, place))
                for place, (value, change) in enumerate(cells)
            ]
    return rows


def _long_run(evidence: Evidence) -> tuple[dict[str, list[Entry]], list[str]]:
    """A row where the scenarios end differently, and otherwise a sentence. Doubt is explained."""
    if evidence.context.model.system.depends_on_time:
        return {}, []
    entries = evidence.comparison.entries
    verdicts = [verdict(entry.scenario, evidence.comparison.units) for entry in entries]
    doubts = [
        f"{entry.condition}, the long run is unknown. {found.reason}"
        for entry, found in zip(entries, verdicts, strict=True)
        if outcome(entry.scenario).kind == "unknown"
    ]
    if len({found.lead for found in verdicts}) > 1:
        return {
            "In the long run": [Entry(found.lead.removesuffix(".")) for found in verdicts]
        }, doubts
    alike = ", in every scenario" if len(entries) > 1 else ""
    return {}, doubts or [f"In the long run{alike}, {uncapitalised(verdicts[0].lead)}"]


def _factor(need: Requirement) -> float:
    """By how much a lever must be multiplied or divided; infinite if that would not do."""
    if not need.needed or need.needed * need.present <= 0:
        return math.inf
    return max(need.needed / need.present, need.present / need.needed)


def _at_least(share: float) -> str:
    """Two digits, rounded up: a change just short of a threshold would not do."""
    unit = 10.0 ** (math.floor(math.log10(share)) - 1)
    return percent(math.ceil(share / unit - 1e-9) * unit)


def _levers(evidence: Evidence) -> list[str]:
    scenario = evidence.subject.scenario
    model = scenario.model
    try:
        needs = what_it_takes(scenario, present_time(scenario)).from_present
    except NotApplicableError:
        return []
    moves = [
        f"{'cut' if abs(need.needed) < abs(need.present) else 'raise'} "
        f"{parameter_words(model, model.parameter(need.parameter))} by "
        f"{_at_least(abs(need.needed / need.present - 1))}"
        for need in sorted(needs, key=_factor)[:_MOST_LEVERS]
        if need.needed and 1 < _factor(need) <= _LARGEST_FACTOR
    ]
    further = f"{evidence.subject.condition}, one further" if evidence.place else "One"
    if moves:
        return [f"{further} change would end addiction in the long run: {'; or '.join(moves)}."]
    if not needs or outcome(scenario).kind == "unknown":
        return []
    finding = "was found to end" if any(need.unsure for need in needs) else "would end"
    change = "further change" if evidence.place else "change"
    return [f"No single {change} of up to threefold {finding} addiction."]


def options(evidence: Evidence) -> Options:
    comparison = evidence.comparison
    names = [entry.name for entry in comparison.entries]
    long_run, remarks = _long_run(evidence)
    remarks += _levers(evidence)
    if len(names) == 1:
        return Options(names, {}, remarks)
    effects = _measures(evidence, _effect_labels(evidence))
    rows = {"What changes": _what_differs(evidence)} | effects | long_run
    costs = _measures(evidence, _cost_labels(evidence))
    appraisal = Appraisal.of(comparison)
    if appraisal is None:
        return Options(names, rows, remarks, costs)
    costs |= {label: [Entry(*cell) for cell in cells] for label, cells in appraisal.rows()}
    plane = Picture("Cost against gain", appraisal.plane())
    return Options(names, rows, remarks, costs, plane, (*appraisal.findings(), appraisal.basis()))
