"""The flow diagram, laid out from a model's flows."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from markupsafe import Markup

from components.charts.palette import compartment_colors
from components.markup import render, symbols
from models.base.arrays import Array
from models.language.expression import NAME
from models.language.symbols import symbol_text
from models.model import Model

_HALF_BOX = np.array([58.0, 29.0])
_SPACING = np.array([212.0, 160.0])
_PER_ROW = 6
_BENDS = (0, 50, -50, 110, -110, 170, -170, 240, -240, 320, -320, 420)
_ALONG = np.linspace(0, 1, 121)[:, None]


@dataclass(frozen=True)
class Arrow:
    """All the flows between one pair of ends."""

    flows: tuple[int, ...]
    points: Array
    label: str
    title: str
    label_at: Array
    anchor: str


def _centres(model: Model) -> dict[str, Array]:
    centres = {}
    for index, item in enumerate(model.compartments):
        row, column = divmod(index, _PER_ROW)
        winding = (_PER_ROW - 1 - column if row % 2 else column, row)
        centres[item.name] = np.array(item.place or winding) * _SPACING
    return centres


def _inside(points: Array, centre: Array, margin: float) -> Array:
    return (np.abs(points - centre) < _HALF_BOX + margin).all(axis=1)


def _route(source: str, target: str, centres: dict[str, Array], taken: set[tuple]) -> Array:
    """The least bent curve that clears the other boxes and any arrow already between the two."""
    begin, end = centres[source], centres[target]
    chord = end - begin
    upward = (
        np.array([chord[1], -chord[0]]) / np.hypot(*chord) * (1 if tuple(chord) > (0, 0) else -1)
    )
    others = [centre for name, centre in centres.items() if name not in (source, target)]
    for bend in _BENDS:
        points = begin + _ALONG * chord + 2 * _ALONG * (1 - _ALONG) * bend * upward
        key = (frozenset((source, target)), bend)
        crowded = bend in (50, -50) and (key[0], 0) in taken
        if (
            key not in taken
            and not crowded
            and not any(_inside(points, c, 14).any() for c in others)
        ):
            break
    taken.add(key)
    return points[~(_inside(points, begin, 1) | _inside(points, end, 5))]


def _label_place(points: Array, placed: list[Arrow]) -> Array:
    """Above the middle of an arrow, or else the nearest place that is clear of other labels."""
    places = [points[int(share * len(points))] - [0, 9] for share in (0.5, 0.72, 0.28, 0.85)]
    clear = (
        p for p in places if not any((np.abs(p - a.label_at) < (60, 22)).all() for a in placed)
    )
    return next(clear, places[0])


def _lowered(text: str) -> Markup:
    """SVG has no <sub>."""
    opened = str(symbols(text)).replace("<sub>", '<tspan class="sub" baseline-shift="-3">')
    return Markup(opened.replace("</sub>", "</tspan>"))


def _rate_label(rates: list[str]) -> str:
    text = re.sub(rf"(?<![\d.]){NAME}", lambda name: symbol_text(name[0]), " + ".join(rates))
    text = text.replace("*", "·")
    return text if len(text) <= 22 else text[:21] + "…"


@lru_cache(maxsize=16)
def arrows(model: Model) -> tuple[Arrow, ...]:
    centres = _centres(model)
    found: list[Arrow] = []
    taken: set[tuple] = set()
    pairs = dict.fromkeys((flow.source, flow.target) for flow in model.flows)
    for source, target in sorted(pairs, key=all):  # fixed arrows first, so labels can avoid them
        flows = [i for i, f in enumerate(model.flows) if (f.source, f.target) == (source, target)]
        if source and target:
            points = _route(source, target, centres, taken)
            label_at, anchor = _label_place(points, found), "middle"
        else:
            drop = np.array([[0, 1], [0, 44]] if source else [[-30, -46], [-30, -5]])
            points = centres[source or target] + drop + [0, _HALF_BOX[1] * (1 if source else -1)]
            label_at, anchor = points.mean(axis=0) + np.array([9, 3]), "start"
        chosen = [model.flows[index] for index in flows]
        title = "; ".join(f"{flow.label or 'flow'}: {flow.rate}" for flow in chosen)
        label = _lowered(_rate_label([flow.rate for flow in chosen]))
        found.append(Arrow(tuple(flows), points, label, title, label_at, anchor))
    return tuple(found)


@lru_cache(maxsize=16)
def flow_diagram(model: Model) -> Markup:
    centres, colors = _centres(model), compartment_colors(model)
    corners = [centre + side * _HALF_BOX for centre in centres.values() for side in (-1, 1)]
    everything = np.vstack([*corners, *(arrow.points for arrow in arrows(model))])
    low, high = everything.min(axis=0) - [8, 24], everything.max(axis=0) + np.array([50, 10])
    boxes = [
        {
            "item": item,
            "symbol": _lowered(symbol_text(item.name)[:12]),
            "at": centres[item.name],
            "color": colors[item.name],
        }
        for item in model.compartments
    ]
    return render(
        "flow_diagram.html",
        model=model,
        boxes=boxes,
        arrows=arrows(model),
        low=low,
        size=high - low,
        half=_HALF_BOX,
    )
