"""The sliders and number boxes, built from a model's declaration."""

import hashlib
import math
from dataclasses import dataclass

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.text.markup import attributes
from models.base import limits
from models.base.numbers import exact, round_up
from models.language.symbols import symbol_parts
from models.model import Model


@dataclass(frozen=True)
class Control:
    """Without a `default`, the box may stay empty and there is no slider."""

    field: str
    symbol: str
    label: str
    unit: str
    default: float | None
    span: tuple[float, float]
    log: bool = False
    ours: bool = False


def structure_key(model: Model) -> str:
    """Changes whenever the controls have to be built anew."""
    return hashlib.sha256(repr((model.id, model.variant, model.text)).encode()).hexdigest()[:12]


def opening_sliders(model: Model) -> tuple[str, ...]:
    names = model.openings.sliders
    return tuple(
        model.parameter(n).field
        if n in model.parameter_names and (model.text or n != "order")
        else n
        for n in names
    )


def _start_controls(model: Model) -> list[Control]:
    total, found = sum(model.start) or 1.0, []
    for item in model.compartments:
        tiny = 0 < item.start < 1e-3 * total
        top = 1.0 if model.shares else min(round_up(max(2 * item.start, 0.3 * total)), limits.VALUE)
        span = (10.0 ** math.floor(math.log10(item.start) - 1) if tiny else 0.0, top)
        label = f"{item.label}, at the start" if item.label else "At the start"
        unit = "share of population" if model.shares else "people"
        found.append(
            Control(f"init.{item.name}", item.name, label, unit, item.start, span, tiny, item.ours)
        )
    return found


def control_groups(model: Model) -> dict[str, list[Control]]:
    """The few that matter come first, under an empty heading."""
    h_span = (model.h / 100, model.h * 10) if model.h else (0.0, 0.0)
    groups = {
        "Other parameters": [
            Control(
                p.field,
                p.name,
                p.label,
                p.unit,
                p.value,
                p.slider,
                p.log,
                p.source.startswith("ours"),
            )
            for p in model.parameters
        ],
        "Starting values": _start_controls(model),
        "Time, memory and solver": [
            Control(
                "t_end",
                "",
                "Horizon",
                model.time_unit or "model units",
                model.t_end,
                (model.t_end / 100, model.t_end * 10),
                True,
                model.ours_horizon,
            ),
            Control(
                "order",
                "alpha",
                "Order of the derivative",
                "1 is no memory; lower is more",
                model.order,
                (limits.LOWEST_ORDER, 1),
            ),
            Control("h", "h", "Step", "for Adams-Bashforth-Moulton", model.h, h_span, True),
        ],
    }
    by_field = {control.field: control for group in groups.values() for control in group}
    first = opening_sliders(model)
    rest = {title: [c for c in group if c.field not in first] for title, group in groups.items()}
    return {"": [by_field[name] for name in first]} | {
        title: group for title, group in rest.items() if group
    }


def _slider(control: Control, default: float) -> dmc.Slider:
    low, high, mark = (math.log10(x) if control.log else x for x in (*control.span, default))
    step = 0.01
    if not control.log:
        decade = 10.0 ** math.floor(math.log10((high - low) / 100))
        step = max(m * decade for m in (1, 2, 5) if m * decade <= (high - low) / 100 * 1.001)
    else:
        low, high = round(low, 2), round(high, 2)
    return dmc.Slider(
        id={"slider": control.field},
        value=mark,
        min=low,
        max=high,
        step=step,
        precision=max(0, -math.floor(math.log10(step) + 1e-9)),
        marks=([{"value": mark}] if low <= mark <= high else []),
        label=None,
        updatemode="mouseup",  # assets/controls.js follows the drag itself
        thumbLabel=f"{control.label} {control.symbol}".strip(),
        size="sm",
        thumbSize=16,
    )


def _control(control: Control) -> html.Div:
    base, subscript = symbol_parts(control.symbol)
    name = f"{control.label} {control.symbol}".strip()
    unit = " · ".join(
        filter(
            None,
            (
                control.unit,
                ("log scale" if control.log and bool(control.default) else ""),
                ("our value" if control.ours else ""),
            ),
        )
    )
    default = "" if control.default is None else exact(control.default)
    head = [
        html.Div(
            [
                html.Var([base, html.Sub(subscript)] if subscript else base),
                control.label,
                html.Small(unit),
            ],
            className="control-name",
        ),
        dmc.TextInput(
            value=default,
            placeholder=("automatic" if not default else ""),
            debounce=True,
            size="xs",
            autoComplete="off",
            spellCheck=False,
            **attributes(aria_label=f"{name}, exact value"),
        ),
        html.Button(
            "↺",
            className="reset",
            title=f"Reset to {default or 'automatic'}",
            **attributes(aria_label=f"Reset {name}"),
        ),
    ]
    slider = [] if control.default is None else [_slider(control, control.default)]
    data = attributes(
        data_control=control.field, data_default=default, data_log=str(int(control.log))
    )
    return html.Div(
        [*head, *slider, html.P(className="field-error", role="alert")], className="control", **data
    )


def controls(model: Model) -> html.Div:
    # The key is in the id so that React builds new controls instead of recycling the old.
    key = structure_key(model)
    sections: list[Component] = []
    for title, group in control_groups(model).items():
        children: list[Component] = list(map(_control, group))
        if title == "Starting values" and model.shares:
            children.append(
                html.P(
                    f"{model.compartment_names[0]} makes room for the others, so that the shares "
                    "sum to 1.",
                    className="hint",
                )
            )
        if title == "Time, memory and solver":
            children.append(html.Div(id="solver"))
        sections.append(
            html.Details([html.Summary(title), *children]) if title else html.Div(children)
        )
    return html.Div(sections, id={"controls": key}, **attributes(data_structure=key))
