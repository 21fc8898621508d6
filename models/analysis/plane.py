"""Planar systems: direction field, nullclines, separatrices and basins.

A model is planar if it has two compartments, or three whose total obeys an equation of its own,
so that it settles on, or never leaves, one plane.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from contourpy import contour_generator

from models.analysis.conditions import Conditions
from models.analysis.equilibria import Equilibrium, equilibria
from models.base.arrays import Array
from models.base.cache import cached
from models.base.numbers import round_up
from models.errors import SolveError
from models.model import Flow, Model, Parameter
from models.scenario import Segment
from models.solvers import ode
from models.solvers.problem import Problem, explained_failures

_ARM_POINTS, _ARM_PASSES, _ARM_STEPS = 120, 4, 20_000


@dataclass(frozen=True)
class Plane:
    """`total` is what three compartments sum to; it is None with two."""

    conditions: Conditions
    axes: tuple[int, int]
    total: float | None
    window: tuple[float, float]

    def holds(self, point: Array) -> bool:
        return self.total is None or bool(point.sum() <= self.total)

    def states(self, points: Array) -> Array:
        states = np.empty((*points.shape[:-1], len(self.conditions.anchor)))
        states[...] = ((self.total or 0) - points.sum(axis=-1))[..., None]
        states[..., self.axes] = points
        return states

    def velocity(self, points: Array) -> Array:
        rhs = self.conditions.system.rhs()
        return rhs(self.states(points), self.conditions.values)[..., self.axes]

    @property
    def outline(self) -> Array:
        """The feasible region's corners, anticlockwise."""
        if self.total:
            return self.total * np.array([[0.0, 0], [1, 0], [0, 1]])
        return np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * self.window


@dataclass(frozen=True)
class Basin:
    outline: Array
    attractor: Equilibrium


@dataclass(frozen=True)
class Portrait:
    points: Array
    directions: Array
    separatrices: list[Array]
    basins: list[Basin]


def find_plane(conditions: Conditions, axes: tuple[str, ...], visited: Array) -> Plane | None:
    """None unless the system is planar. The window holds the equilibria and `visited` states."""
    model, found, total = conditions.model, equilibria(conditions), None
    if len(axes) != 2 or len(model.compartments) > 3:
        return None
    if len(model.compartments) == 3:
        probes = np.array([[0.2, 0.5, 0.3], [0.7, 0.1, 0.4]]) * (sum(conditions.anchor) or 1)
        jacobians = conditions.system.jacobian()(probes, conditions.values)
        unevenness = np.ptp(jacobians.sum(axis=1), axis=1).max()
        if found.threshold.drug_free is None or not unevenness <= 1e-12 * np.abs(jacobians).max():
            return None
        total = float(f"{found.threshold.drug_free.sum():.14g}")
        if not total:
            return None
    x, y = map(model.index, axes)
    reach = np.vstack([visited, *(point.state for point in found.feasible)]).max(axis=0)
    width, height = (
        min(round_up(1.25 * reach[axis], (1, 2, 5)), total or np.inf) for axis in (x, y)
    )
    return Plane(conditions, (x, y), total, (width, height))


@cached
def portrait(plane: Plane) -> Portrait:
    with np.errstate(all="ignore"):
        arrows = _grid(plane, np.linspace(0.03, 0.97, 15)).reshape(-1, 2)
        arrows = arrows[arrows.sum(axis=1) <= (plane.total or np.inf)]
        found = equilibria(plane.conditions)
        saddles = [point for point in found.endemic if _is_saddle(point)]
        separatrices = [_separatrix(plane, saddle) for saddle in saddles]
        return Portrait(
            points=arrows,
            directions=plane.velocity(arrows),
            separatrices=[curve for curve, _ in separatrices],
            basins=_basins(plane, found.stable, separatrices),
        )


def _grid(plane: Plane, shares: Array) -> Array:
    return np.stack(np.meshgrid(shares * plane.window[0], shares * plane.window[1]), axis=-1)


@cached
@np.errstate(all="ignore")
def nullclines(plane: Plane, axis: int) -> list[Array]:
    """The curves on which the compartment on axis 0 or 1 stands still."""
    # Squared, because curves bend most near the axes.
    grid = _grid(plane, np.linspace(1e-3, 1, 70) ** 2)
    speed = np.ma.masked_invalid(plane.velocity(grid)[..., axis])
    speed[grid.sum(axis=-1) > (plane.total or np.inf)] = np.ma.masked
    curves = list(
        contour_generator(grid[..., 0], grid[..., 1], speed, line_type="Separate").lines(0)
    )
    edge = np.zeros((9, 2))
    edge[:, 1 - axis] = np.linspace(0, plane.window[1 - axis], 9)
    if not np.nan_to_num(plane.velocity(edge)[:, axis]).any():
        curves.append(edge)
    return [np.asarray(curve, dtype=float) for curve in curves]


def _is_saddle(point: Equilibrium) -> bool:
    return not point.marginal and int((point.eigenvalues.real > 0).sum()) == 1


def _walls(plane: Plane) -> tuple[float, float, float]:
    """The highest sum of the two coordinates, and the highest of each."""
    return (plane.total, np.inf, np.inf) if plane.total else (np.inf, *plane.window)


def _is_inside(plane: Plane, point: Array) -> bool:
    return bool(point.min() >= 0 and np.less_equal([point.sum(), *point], _walls(plane)).all())


@lru_cache(maxsize=16)
def _backwards(model: Model, axes: tuple[int, int]) -> Model:
    """The two plotted compartments with every flow reversed, and stopped outside the region.

    Its further parameters are the `_walls`.
    """
    taken = [*model.compartment_names, *model.parameter_names, *dict(model.definitions)]
    own = "_" * (1 + max(len(name) - len(name.lstrip("_")) for name in taken))
    x, y = plotted = [model.compartment_names[axis] for axis in axes]
    third = [(name, f"{own}sum - {x} - {y}") for name in taken[:3] if name not in plotted]
    rates = [(f"{own}{index}", flow.rate) for index, flow in enumerate(model.flows)]
    inside = f"0 <= {x} <= {own}x && 0 <= {y} <= {own}y && {x} + {y} <= {own}sum"
    flows = []
    for flow, (rate, _) in zip(model.flows, rates, strict=True):
        source, target = (end if end in plotted else "" for end in (flow.target, flow.source))
        flows.append(Flow(source, target, f"piecewise({rate}, {inside}, 0)"))
    walls = (Parameter(own + name, 0.0, "", "", (0, 1)) for name in ("sum", "x", "y"))
    return replace(
        model,
        variant=f"{model.variant} backwards in {axes}",
        compartments=tuple(model.compartments[axis] for axis in axes),
        parameters=(*model.parameters, *walls),
        definitions=(*third[: len(model.compartments) - 2], *model.definitions, *rates),
        flows=tuple(flows),
        events=(),
    )


def _arm(plane: Plane, start: Array, duration: float) -> Array:
    """The path that leads to `start`, from where it enters the region, at about even distances."""
    conditions, window = plane.conditions, np.array(plane.window)
    segment = Segment(0.0, duration, (*conditions.values, *_walls(plane)))
    model = _backwards(conditions.model, plane.axes)
    problem = Problem(model, start, [segment], held_time=conditions.time)
    times = np.linspace(0, duration, _ARM_POINTS)
    for _ in range(_ARM_PASSES):
        with explained_failures(problem):
            points = ode.integrate(problem, times, 1e-7, 1e-11 * window, _ARM_STEPS)
        # Relative near the axes, where curves bend most.
        lengths = np.linalg.norm(np.diff(np.sqrt(points.clip(0) / window), axis=0), axis=1)
        travelled = np.append(0.0, np.cumsum(lengths))
        times = np.interp(np.linspace(0, travelled[-1], _ARM_POINTS), travelled, times)
    return points


def _separatrix(plane: Plane, saddle: Equilibrium) -> tuple[Array, bool]:
    """The saddle's stable manifold, and whether it cuts the region in two."""
    conditions, axes = plane.conditions, list(plane.axes)
    centre, window = saddle.state[axes], np.array(plane.window)
    embedding = (plane.states(np.eye(2)) - plane.states(np.zeros(2))).T
    jacobian = conditions.system.jacobian()(saddle.state, conditions.values)[axes] @ embedding
    rates, vectors = np.linalg.eig(jacobian)
    rate, direction = rates.real.min(), vectors[:, rates.real.argmin()].real
    direction = direction / np.abs(direction / np.maximum(centre, 1e-6 * window)).max()
    try:
        arms = [_arm(plane, centre + side * direction, -60 / rate) for side in (-1e-4, 1e-4)]
    except SolveError:
        return centre[None], False
    cuts = not any(_is_inside(plane, arm[-1]) for arm in arms)
    # A run stops a hair outside the region.
    total, *highest = _walls(plane)
    curve = np.vstack([arms[0][::-1], centre, arms[1]]).clip(0, highest)
    return curve / np.maximum(1, curve.sum(axis=1, keepdims=True) / total), cuts


def _basins(plane: Plane, stable: list[Equilibrium], cuts: list[tuple[Array, bool]]) -> list[Basin]:
    """Only where the separatrices part the region cleanly, one attractor to each piece."""
    others = [p for p in equilibria(plane.conditions).endemic if not p.stable and not _is_saddle(p)]
    closed_line = plane.total is None and plane.conditions.structure.depends_on_start
    if others or closed_line or len(stable) != len(cuts) + 1 or not all(whole for _, whole in cuts):
        return []
    pieces = [plane.outline]
    for curve, _ in cuts:
        cut = next(
            (i for i, piece in enumerate(pieces) if _contains(piece, curve[len(curve) // 2])), None
        )
        if cut is None:
            return []
        pieces[cut : cut + 1] = _split(pieces[cut], curve)
    middle = plane.outline.mean(axis=0)
    basins = [
        Basin(piece, point)
        for piece in pieces
        for point in stable
        # An attractor may lie on the outline; look just inside it.
        if _contains(piece, point.state[list(plane.axes)] * (1 - 1e-9) + 1e-9 * middle)
    ]
    return basins if len(basins) == len(pieces) else []


def _contains(outline: Array, point: Array) -> bool:
    (x, y), (ax, ay), (bx, by) = point, outline.T, np.roll(outline, -1, axis=0).T
    crossings = ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay))
    return bool(crossings.sum() % 2)


def _split(outline: Array, curve: Array) -> list[Array]:
    """The two polygons on either side of a curve whose ends lie on the outline."""
    edges = np.roll(outline, -1, axis=0) - outline

    def place(point: Array) -> float:
        share = np.nan_to_num(
            ((point - outline) * edges).sum(axis=1) / (edges**2).sum(axis=1)
        ).clip(0, 1)
        edge = np.linalg.norm(outline + share[:, None] * edges - point, axis=1).argmin()
        return float(edge + share[edge])

    if place(curve[0]) > place(curve[-1]):
        curve = curve[::-1]
    first, last = int(place(curve[0])) + 1, int(place(curve[-1])) + 1
    return [
        np.vstack([outline[first:last], curve[::-1]]),
        np.vstack([outline[:first], curve, outline[last:]]),
    ]
