"""A model's parts in everyday words: by their labels, and by a symbol only where there is none."""

import re

from models.base.numbers import percent, rounded
from models.model import Model, Parameter
from models.requests.costs import FLOW, HEALTH_DEATH, HEALTH_STATE, RUNNING, STATE
from models.scenario import Scenario
from models.scenario.changes import Change

_LARGEST_MULTIPLE = 1_000
_FOLLOWS_PEOPLE = ("with ", "in ", "at ", "on ", "using ", "who ")


def uncapitalised(text: str) -> str:
    """An abbreviation keeps its capitals."""
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]


def listed(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def group_words(labels: list[str]) -> str:
    """The words that follow "people" for those in compartments with these labels."""
    words = [uncapitalised(label).removeprefix("people ") for label in labels]
    if all(each.startswith(_FOLLOWS_PEOPLE) for each in words):
        return " or ".join(words)
    return "in " + " or ".join(f"“{label}”" for label in labels)


def who(model: Model) -> str:
    """The words that follow "people" for those who are counted, such as "with addiction"."""
    labels = [model.compartments[model.index(name)].label for name in model.focus]
    if model.text and all(labels) and len(labels) < 3:
        return group_words(labels)
    label = model.focus_label
    return label.removeprefix("People ") if label.startswith("People ") else f"in “{label}”"


def parameter_words(model: Model, parameter: Parameter) -> str:
    if parameter.lever and not model.text:
        return parameter.lever
    return uncapitalised(parameter.label) or parameter.name


def in_words(model: Model, change: Change, text: str) -> str:
    """`text` is the change's action or sentence, which may name its parameter by a symbol."""
    parameter = model.parameter(change.parameter)
    if not change.by_percent and re.fullmatch(r"per \w+", parameter.unit):
        amount = f" to {rounded(change.amount, 6)}"
        text = text.replace(amount, f"{amount} {parameter.unit}", 1)
    named = re.escape(parameter.lever or parameter.symbol)
    return re.sub(
        rf"(?<= ){named}(?= |$)", lambda _: parameter_words(model, parameter), text, count=1
    )


def change_words(model: Model, change: Change) -> str:
    return in_words(model, change, change.sentence(model))


def multiple(ratio: float) -> str:
    """Beside a baseline of next to nothing, a ratio's digits would be noise."""
    return f"over {_LARGEST_MULTIPLE:,}" if ratio > _LARGEST_MULTIPLE else rounded(ratio, 2)


def _moved(new: float, old: float) -> str:
    if old <= 0 or new <= 0:
        return f"{rounded(new, 3)} instead of {rounded(old, 3)}"
    if new > 3 * old:
        return f"{multiple(new / old)} times as high"
    size = percent(abs(new / old - 1), 3 if new < old / 10 else 2)
    return f"{size} {'higher' if new > old else 'lower'}"


def plain_differences(scenario: Scenario, baseline: Scenario) -> list[str]:
    model = scenario.model
    names = {item.field: parameter_words(model, item) for item in model.parameters}
    names |= {
        f"init.{item.name}": f"the start of “{item.label or item.name}”"
        for item in model.compartments
    }
    found = [change_words(model, c) for c in scenario.changes if c not in baseline.changes]
    found += [
        f"do not {change_words(model, c)}" for c in baseline.changes if c not in scenario.changes
    ]
    found += [
        f"{name} {_moved(scenario.get(field), baseline.get(field))}"
        for field, name in names.items()
        if scenario.get(field) != baseline.get(field)
    ]
    if scenario.order != baseline.order:
        found.append("more memory" if scenario.order < baseline.order else "less memory")
    return found


def price_words(model: Model, field: str, target: str) -> str:
    """What a unit cost or health weight is for."""
    period = f"a {model.clock.unit.removesuffix('s') or 'unit of time'}"
    labels = {item.name: f"“{item.label}”" for item in model.compartments if item.label}
    group = labels.get(target, target)
    if field == FLOW.name:
        source, _, end = (labels.get(part, part) for part in target.partition("->"))
        move = " ".join(filter(None, (source and f"from {source}", end and f"to {end}")))
        totals = {"flow.new": "new case", "flow.deaths": "addiction death"}
        return f"Cost of each {totals.get(target, f'move {move}' if '->' in target else target)}"
    return {
        STATE.name: f"Cost {period} of each person in {group}",
        RUNNING.name: f"Cost {period} of running the interventions",
        HEALTH_STATE.name: f"Healthy years lost for each year in {group}",
        HEALTH_DEATH.name: "Healthy years lost for each addiction death",
    }[field]
