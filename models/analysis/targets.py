"""What in a model a column of data can count."""

import re
from dataclasses import dataclass

from models.base.numbers import quoted
from models.errors import InputError
from models.model import Model

_EVER = "ever."
_DEATHS = "flow.deaths"


@dataclass(frozen=True)
class Target:
    """The `compartments` at the start of a row's period, plus the `flows` during it."""

    text: str
    label: str
    compartments: tuple[int, ...] = ()
    flows: tuple[int, ...] = ()


def targets(model: Model) -> list[Target]:
    """What the page offers; the API takes any sum of compartments."""
    names = list(model.compartment_names)
    sums = ["+".join(group) for group in (model.focus, model.affected, names) if len(group) > 1]
    texts = ["flow.new"] * bool(model.new_case_flows) + [_DEATHS] * bool(model.death_flows)
    dying = dict.fromkeys(model.flows[index].source for index in model.death_flows)
    texts += [f"{_DEATHS}.{name}" for name in dying if name and len(dying) > 1]
    texts += names + sums
    texts += [f"{flow.source}->{flow.target}" for flow in model.flows]
    texts += [_EVER + text for text in (*names, "+".join(model.focus)) if text]
    return [parse_target(text, model) for text in dict.fromkeys(texts)]


def parse_target(text: str, model: Model) -> Target:
    """Read `A`, `E+A`, `ever.A`, `A->Q`, `flow.new`, `flow.deaths` or `flow.deaths.A`."""
    text = text.strip()
    if "->" in text or text in ("flow.new", _DEATHS) or text.startswith(f"{_DEATHS}."):
        label, flows = _flows(text, model)
        if not flows:
            raise InputError(f"This model has no flow {quoted(text)}.", "observe")
        return Target(text, f"{label} per period", flows=flows)

    names = list(dict.fromkeys(re.split(r"[+\s]+", text.removeprefix(_EVER))))
    indices = tuple(model.index(name, "observe") for name in names)
    own_label = model.compartments[indices[0]].label if len(names) == 1 else ""
    label = f"{own_label} ({names[0]})" if own_label else " + ".join(names)
    if not text.startswith(_EVER):
        return Target("+".join(names), label, indices)
    entering = tuple(
        index
        for index, flow in enumerate(model.flows)
        if flow.target in names and flow.source not in names
    )
    return Target(_EVER + "+".join(names), f"{label}, at any time in the period", indices, entering)


def _flows(text: str, model: Model) -> tuple[str, tuple[int, ...]]:
    if "->" in text:
        source, target = (end.strip() for end in text.split("->", 1))
        found = [i for i, f in enumerate(model.flows) if (f.source, f.target) == (source, target)]
        labels = " and ".join(filter(None, (model.flows[index].label for index in found)))
        arrow = f"{source} → {target}".strip()
        return f"{arrow} ({labels})" if labels else arrow, tuple(found)
    if text == "flow.new":
        return "New cases", model.new_case_flows
    if text == _DEATHS:
        return "Addiction deaths", model.death_flows
    source = text.removeprefix(f"{_DEATHS}.")
    flows = tuple(index for index in model.death_flows if model.flows[index].source == source)
    return f"Addiction deaths from {source}", flows
