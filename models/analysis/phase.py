"""The starts of a phase portrait."""

import numpy as np

from models.analysis.plane import Plane
from models.base import limits
from models.base.numbers import check_range, exact, parse_number, quoted
from models.base.query import Query, blame
from models.errors import InputError
from models.model import Model
from models.scenario import Scenario

# Places in the window of a planar portrait, and multiples of the two plotted starts elsewhere.
_WINDOW_PLACES = ((0.1, 0.02), (0.7, 0.04), (0.9, 0.35), (0.02, 0.62), (0.25, 0.8))
_MULTIPLES = ((0.25, 0.3), (2.0, 0.5), (0.4, 2.0), (1.7, 1.8))


def read_axes(model: Model, query: Query) -> tuple[str, ...]:
    names = model.compartment_names
    others = [name for name in names if name not in model.focus]
    opening = model.openings.phase or (*others[:1], *model.focus, *others[1:])
    x = query.choice("phase.x", names, opening[0])
    y = query.choice("phase.y", names, next(name for name in (*opening[1:], *names) if name != x))
    z = query.choice("phase.z", ("", *names), "")
    axes = (x, y, z) if z else (x, y)
    if len(set(axes)) < len(axes):
        raise InputError(
            "Choose a different compartment for each axis.", "phase.y" if x == y else "phase.z"
        )
    return axes


def parse_start(text: str, model: Model) -> dict[str, float]:
    """Read `A:0.2,R:0.1`."""
    with blame("phase.start", text):
        entries = [entry.partition(":") for entry in text.split(",")]
        if not all(colon for _, colon, _ in entries):
            raise InputError(f"{quoted(text)} is not a start. Write it like S:500,A:20.")
        return {
            model.compartment_names[model.index(name.strip())]: check_range(
                parse_number(value, "phase.start"), 0, limits.VALUE, name, "phase.start"
            )
            for name, _, value in entries
        }


def start_text(start: dict[str, float]) -> str:
    return ",".join(f"{name}:{exact(value)}" for name, value in start.items())


def read_starts(
    scenario: Scenario, query: Query, axes: tuple[str, ...], plane: Plane | None
) -> list[dict[str, float]]:
    """The starts beside the scenario's own: those in the link, or else a spread of them."""
    limits.require(len(query.all("phase.start")), limits.STARTS, "starts", "phase.start")
    if "phase.start" in query:
        starts = [parse_start(text, scenario.model) for text in query.all("phase.start")]
        for start, text in zip(starts, query.all("phase.start"), strict=True):
            if plane and plane.total and sum(start.values()) > plane.total * (1 + 1e-9):
                message = f"That start holds more than the whole population, {plane.total:g}."
                raise InputError(message, "phase.start", text)
        return starts
    if plane:
        places = [point for point in np.array(_WINDOW_PLACES) * plane.window if plane.holds(point)]
    else:
        base = [scenario.get(f"init.{name}") or 0.05 * sum(scenario.start) for name in axes[:2]]
        places = list((np.array(_MULTIPLES) * base).clip(max=limits.VALUE))
        if scenario.in_shares:
            places = [
                point / max(1.0, point.sum() / (sum(scenario.start) or 1)) for point in places
            ]
    return [
        {name: float(f"{value:.3g}") for name, value in zip(axes[:2], point, strict=True)}
        for point in places
    ]
