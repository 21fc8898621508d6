"""The sliders and number boxes, built from a model's declaration."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import dash_mantine_components as dmc
from dash import html
from markupsafe import Markup

from components.forms.edit import Edit
from components.forms.widgets import edit_id
from components.markup import attributes
from components.text.prose import Prose
from models.base import limits
from models.base.clock import Clock
from models.base.numbers import exact, round_up
from models.language.symbols import symbol_parts
from models.model import Model

STARTS = "Starting values"
SOLVING = "Time, memory and solver"
_BOX_LENGTH = 9

Props = dict[str, Any]


@dataclass(frozen=True)
class Reading:
    """The scenario's value. After a refusal the box shows the `error`, and keeps what was typed."""

    value: float | None
    error: str | None = None
    typed: str | None = None

    @property
    def text(self) -> str:
        return _shortened(self.value) if self.typed is None else self.typed


def _shortened(value: float | None) -> str:
    """Long decimals such as 1/70 are shortened for the box; the link keeps them whole."""
    if value is None:
        return ""
    if len(exact(value)) <= _BOX_LENGTH:
        return exact(value)
    return exact(float(f"{value:.{6 if value >= 1e-3 else 4}g}"))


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

    @property
    def name(self) -> str:
        return f"{self.label} {self.symbol}".strip()

    @property
    def _ends(self) -> tuple[float, float]:
        low, high = self.span
        return (round(math.log10(low), 2), round(math.log10(high), 2)) if self.log else self.span

    @property
    def _step(self) -> float:
        if self.log:
            return 0.01
        hundredth = (self.span[1] - self.span[0]) / 100
        decade = 10.0 ** math.floor(math.log10(hundredth))
        return max(m * decade for m in (1, 2, 5) if m * decade <= hundredth * 1.001)

    @property
    def _decimals(self) -> int:
        return max(0, -math.floor(math.log10(self._step) + 1e-9))

    def positions(self) -> list[float]:
        """Every place at which the slider can stop."""
        low, high = self._ends
        count = round((high - low) / self._step)
        return [round(low + step * self._step, self._decimals) for step in range(count + 1)]

    def text_at(self, position: float) -> str:
        return exact(float(f"{10**position:.3g}") if self.log else position)

    def position_of(self, value: float) -> float:
        low, high = self._ends
        if self.log:
            value = math.log10(value) if value > 0 else low
        return min(high, max(low, value))

    def is_moved(self, reading: Reading) -> bool:
        value, default = reading.value, self.default
        return value != default and _shortened(value) != _shortened(default)

    def _box_props(self, reading: Reading) -> Props:
        return {"value": reading.text, "error": reading.error}

    def _slider_props(self, reading: Reading, slid: bool) -> Props:
        """A slider that is being dragged knows its own place best."""
        spoken = {"attributes": {"thumb": {"aria-valuetext": _shortened(reading.value)}}}
        return spoken if slid else spoken | {"value": self.position_of(reading.value or 0.0)}

    def _reset_props(self, reading: Reading) -> Props:
        return {"className": "reset moved" if self.is_moved(reading) else "reset"}

    @property
    def _reset_id(self) -> dict[str, str]:
        return edit_id(Edit({self.field: ""}), "Reset")

    def updates(
        self, reading: Reading, slid: bool, moved: bool
    ) -> Iterator[tuple[dict[str, str], Props]]:
        """Ids and props that bring the mounted components to a new reading."""
        yield {"box": self.field}, self._box_props(reading)
        if self.default is not None:
            yield {"slider": self.field}, self._slider_props(reading, slid)
        if moved:
            yield self._reset_id, self._reset_props(reading)

    def component(self, reading: Reading) -> html.Div:
        box = dmc.TextInput(
            id={"box": self.field},
            placeholder="automatic" if self.default is None else "",
            debounce=True,
            spellCheck=False,
            **self._box_props(reading),
            **attributes(aria_label=f"{self.name}, exact value"),
        )
        reset = html.Button(
            "↺",
            id=self._reset_id,
            title=f"Reset to {_shortened(self.default) or 'automatic'}",
            **self._reset_props(reading),
            **attributes(aria_label=f"Reset {self.name}"),
        )
        slider = [] if self.default is None else [self._slider(self.default, reading)]
        parts = [self._heading(), box, reset, *slider]
        return html.Div(parts, id=f"control-{self.field}", className="control")

    def _heading(self) -> Prose:
        base, subscript = symbol_parts(self.symbol)
        lowered = Markup("<sub>{}</sub>").format(subscript) if subscript else ""
        remarks = (self.unit, self.log and self.default and "log scale", self.ours and "our value")
        small = " · ".join(remark for remark in remarks if isinstance(remark, str) and remark)
        heading = Markup("<var>{}{}</var>{}<small>{}</small>")
        return Prose(heading.format(base, lowered, self.label, small), className="control-name")

    def _slider(self, default: float, reading: Reading) -> dmc.Slider:
        """Mantine's, because `dcc.Slider` would round a typed value to its own steps."""
        low, high = self._ends
        in_span = self.span[0] <= default <= self.span[1]
        return dmc.Slider(
            id={"slider": self.field},
            min=low,
            max=high,
            step=self._step,
            precision=self._decimals,
            marks=[{"value": self.position_of(default)}] if in_span else [],
            updatemode="drag",
            thumbLabel=self.name,
            **self._slider_props(reading, slid=False),
        )


@lru_cache(maxsize=16)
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
    total = sum(model.start) or 1.0
    found = []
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


@lru_cache(maxsize=16)
def _horizon_unit(clock: Clock) -> str:
    return f"{clock.unit} from {clock.words(0)}" if clock.start else clock.unit or "model units"


@lru_cache(maxsize=16)
def control_groups(model: Model) -> Mapping[str, tuple[Control, ...]]:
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
        STARTS: _start_controls(model),
        SOLVING: [
            Control(
                "t_end",
                "",
                "Horizon",
                _horizon_unit(model.clock),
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
    folded = {title: tuple(group) for title, group in rest.items() if group}
    return {"": tuple(by_field[name] for name in first)} | folded


def find_control(model: Model, field: str) -> Control | None:
    """None for a control that has gone, with the model's text or variant, since it was used."""
    everything = (control for group in control_groups(model).values() for control in group)
    return next((control for control in everything if control.field == field), None)
