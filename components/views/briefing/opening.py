"""The top of the briefing: the answer in one sentence, and at most three key numbers."""

from dataclasses import replace

from components.text.plain_words import change_words, listed, uncapitalised, who
from components.views.appraisal import Appraisal
from components.views.briefing.parts import KeyNumber
from components.views.comparison import large, relative_change
from components.views.evidence import Evidence, span_text
from models.base.numbers import percent

_MOST_NUMBERS = 3
_LONGEST_CONDITION = 120  # characters
_TOTALS = {"deaths": "addiction deaths", "new_cases": "new cases"}


def _condition(evidence: Evidence) -> str:
    """The interventions themselves, where they are briefly said and all that differs."""
    subject, baseline = evidence.subject.scenario, evidence.baseline.scenario
    added = [change for change in subject.changes if change not in baseline.changes]
    kept = tuple(change for change in subject.changes if change in baseline.changes)
    words = listed([change_words(subject.model, change) for change in added])
    if 0 < len(words) <= _LONGEST_CONDITION and replace(subject, changes=kept) == baseline:
        return f"If we {words}"
    return evidence.subject.condition


def _against_baseline(evidence: Evidence) -> str:
    summaries, units = evidence.comparison.summaries, evidence.comparison.units
    own, other = summaries[evidence.place]["end"] or 0, summaries[0]["end"] or 0
    by_changes = _condition(evidence) != evidence.subject.condition
    baseline = "otherwise" if by_changes else uncapitalised(evidence.baseline.condition)
    change = relative_change(own, other)
    if change == 0 or units.amount(own) == units.amount(other):
        return f"{'about ' if change else ''}the same as {baseline}"
    # A percentage of next to nobody, or of almost everybody, says less than the other number.
    if (
        change is None
        or not -0.99 < change < 2
        or units.amount(other).startswith(("under", "about"))
    ):
        return f"against {units.amount(other)} {baseline}"
    return f"{percent(abs(change), 2)} {'higher' if change > 0 else 'lower'} than {baseline}"


def _against_start(evidence: Evidence) -> str:
    scenario, units = evidence.subject.scenario, evidence.comparison.units
    start = float(scenario.model.focus_weights @ scenario.start)
    end = evidence.comparison.summaries[0]["end"] or 0
    when = scenario.clock.at(0) if scenario.clock.start else "at the start"
    if units.amount(start) == units.amount(end):
        return f"as many as {when}"
    return f"{'up' if end > start else 'down'} from {units.amount(start)} {when}"


def answer(evidence: Evidence) -> str:
    scenario, comparison = evidence.subject.scenario, evidence.comparison
    level = comparison.units.phrase(comparison.summaries[evidence.place]["end"] or 0)
    span = evidence.range_text("end", evidence.place)
    return (
        f"{_condition(evidence)}, the model has {level} {who(scenario.model)} "
        f"{scenario.clock.at(scenario.t_end)}{f' (range {span})' if span else ''}, "
        f"{_against_baseline(evidence) if evidence.place else _against_start(evidence)}."
    )


def _period(evidence: Evidence) -> str:
    scenario = evidence.subject.scenario
    return f"by {scenario.clock.words(scenario.t_end)}"


def _difference(evidence: Evidence, measure: str, meaning: str) -> KeyNumber | None:
    comparison = evidence.comparison
    units = evidence.units
    own, baseline = (comparison.summaries[place][measure] for place in (evidence.place, 0))
    if own is None or baseline is None or relative_change(own, baseline) == 0:
        return None
    if abs(own - baseline) <= units.floor:
        return None

    def signed(difference: float) -> str:
        size = large(100 * abs(difference)) if units.shares else units.amount(abs(difference))
        return (
            f"{size} {'more' if difference > 0 else 'fewer'}"
            if abs(difference) > units.floor
            else "0"
        )

    span = ""
    if (drawn := evidence.differences(measure)) is not None:
        span = span_text(*map(signed, sorted(evidence.ends(drawn).tolist(), key=abs)))
    per = ", for every 100 in the population" if units.shares else ""
    return KeyNumber(signed(own - baseline), meaning + per, span)


def _value_for_money(evidence: Evidence) -> KeyNumber | None:
    appraisal = Appraisal.of(evidence.comparison)
    if appraisal is None:
        return None
    standing = appraisal.standings[evidence.place]
    extra, lost = evidence.differences("cost"), evidence.differences(appraisal.gain.measure)
    if standing.gain > 0 and standing.extra_cost > 0:
        span = ""
        # Where a draw gains nothing its ratio has no meaning, and neither has a range of them.
        if extra is not None and lost is not None and (lost < 0).all():
            low, high = evidence.ends(extra / (-lost * appraisal.scale)).tolist()
            span = span_text(large(low) if low > 0 else "a saving", large(high))
        meaning = f"extra cost for each {appraisal.gain.one}"
        return KeyNumber(appraisal.ratio_text(standing), meaning, span)
    if not standing.extra_cost:
        return None
    saved = standing.extra_cost < 0
    span = ""
    if extra is not None:
        span = span_text(*map(large, evidence.ends(-extra if saved else extra).tolist()))
    meaning = f"{'saved' if saved else 'extra cost'} {_period(evidence)}"
    return KeyNumber(large(abs(standing.extra_cost)), meaning, span)


def _gains(evidence: Evidence) -> list[KeyNumber | None]:
    scenario = evidence.subject.scenario
    level = f"people {who(scenario.model)} {scenario.clock.at(scenario.t_end)}"
    deaths, cases = (
        _difference(evidence, measure, f"{name} {_period(evidence)}")
        for measure, name in _TOTALS.items()
    )
    found = [each for each in (_difference(evidence, "end", level), deaths, cases) if each]
    money = _value_for_money(evidence)
    return [*found[: _MOST_NUMBERS - 1], money] if money else [*found]


def _totals(evidence: Evidence) -> list[KeyNumber | None]:
    comparison, place = evidence.comparison, evidence.place
    scenario, summary = evidence.subject.scenario, comparison.summaries[place]
    meanings = {measure: f"{name} {_period(evidence)}" for measure, name in _TOTALS.items()}
    meanings["cost"] = f"cost {_period(evidence)}"
    meanings["years_lost"] = f"healthy years lost {_period(evidence)}"
    if comparison.has_peak(place):
        when = scenario.clock.at(summary["peak_time"] or 0)
        meanings = {"peak": f"{who(scenario.model)} at the peak, {when}"} | meanings
    return [
        KeyNumber(comparison.shown(measure, value), meaning, evidence.range_text(measure, place))
        for measure, meaning in meanings.items()
        if (value := summary.get(measure)) is not None
    ]


def key_numbers(evidence: Evidence) -> list[KeyNumber]:
    """What the subject changes; or, with nothing to compare, what it comes to."""
    found = _gains(evidence) if evidence.place else []
    return [number for number in found or _totals(evidence) if number][:_MOST_NUMBERS]
