"""The axes and starts of a phase portrait."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.plane import Plane, find_plane
from models.analysis.trajectory import Trajectory, trajectory
from models.base import limits
from models.base.arrays import Values
from models.base.fields import Choice, Repeated
from models.base.numbers import check_range, exact, parse_number, quoted
from models.errors import InputError, NotApplicableError, blame
from models.model import Model
from models.requests.base import Inputs
from models.requests.common import AT_TIME, orders_field, read_orders
from models.scenario import Scenario

X = Choice("phase.x", "Across", "The compartment across")
Y = Choice("phase.y", "Up", "The compartment upward")
Z = Choice("phase.z", "Third axis", "A third compartment")
START = Repeated("phase.start", "Start", "A start, such as `A:0.2,R:0.1`", limits.STARTS, "starts")
ORDERS = orders_field("phase.orders")

Start = dict[str, float]

# Places in the window of a planar portrait, and multiples of the two plotted starts elsewhere.
_WINDOW_PLACES = ((0.1, 0.02), (0.7, 0.04), (0.9, 0.35), (0.02, 0.62), (0.25, 0.8))
_MULTIPLES = ((0.25, 0.3), (2.0, 0.5), (0.4, 2.0), (1.7, 1.8))


def start_text(start: Start) -> str:
    return ",".join(f"{name}:{exact(value)}" for name, value in start.items())


def _parse_start(text: str, model: Model) -> Start:
    start = {}
    with blame(START.name, text):
        for entry in text.split(","):
            name, colon, value = entry.partition(":")
            if not colon:
                raise InputError(f"{quoted(text)} is not a start. Write it like S:500,A:20.")
            compartment = model.compartment_names[model.index(name.strip())]
            amount = parse_number(value, START.name)
            start[compartment] = check_range(amount, 0, limits.VALUE, name, START.name)
    return start


def _read_axes(inputs: Inputs) -> tuple[str, ...]:
    model, query = inputs.model, inputs.query
    names = model.compartment_names
    others = [name for name in names if name not in model.focus]
    opening = model.openings.phase or (*others[:1], *model.focus, *others[1:])
    x = X.read(query, names, opening[0])
    y = Y.read(query, names, next(name for name in (*opening[1:], *names) if name != x))
    z = Z.read(query, ("", *names))
    axes = (x, y, z) if z else (x, y)
    if len(set(axes)) < len(axes):
        raise InputError(
            "Choose a different compartment for each axis.", Y.name if x == y else Z.name
        )
    return axes


@dataclass(frozen=True)
class PhaseRequest:
    """`chosen` holds the link's starts, each with its text."""

    scenario: Scenario
    time: float
    axes: tuple[str, ...]
    orders: Values
    chosen: tuple[tuple[str, Start], ...]

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        if len(inputs.model.compartments) < 2:
            raise NotApplicableError("A phase portrait needs two compartments; this model has one.")
        texts = START.read(inputs.query)
        return cls(
            scenario=inputs.scenario,
            time=AT_TIME.read(inputs.query),
            axes=_read_axes(inputs),
            orders=read_orders(inputs, ORDERS),
            chosen=tuple((text, _parse_start(text, inputs.model)) for text in texts),
        )

    def plane(self, order: float, original: Trajectory | None) -> Plane | None:
        """Its window holds the `original` run too, which also keeps it steady in a drag."""
        scenario = self.scenario.set({"order": order})
        visited = np.vstack([run.states for run in (trajectory(scenario), original) if run])
        return find_plane(Conditions.of(scenario, self.time), self.axes, visited)

    def starts(self, plane: Plane | None) -> list[Start]:
        """The starts beside the scenario's own: those in the link, or else a spread of them."""
        for text, start in self.chosen:
            if plane and plane.total and sum(start.values()) > plane.total * (1 + 1e-9):
                message = f"That start holds more than the whole population, {plane.total:g}."
                raise InputError(message, START.name, text)
        return [start for _, start in self.chosen] or self._spread(plane)

    def _spread(self, plane: Plane | None) -> list[Start]:
        scenario, names = self.scenario, self.axes[:2]
        total = sum(scenario.start)
        if plane:
            places = [p for p in np.array(_WINDOW_PLACES) * plane.window if plane.holds(p)]
        else:
            base = [scenario.get(f"init.{name}") or 0.05 * total for name in names]
            places = list((np.array(_MULTIPLES) * base).clip(max=limits.VALUE))
            if scenario.in_shares:
                places = [point / max(1.0, point.sum() / (total or 1)) for point in places]
        return [
            {name: float(f"{value:.3g}") for name, value in zip(names, point, strict=True)}
            for point in places
        ]
