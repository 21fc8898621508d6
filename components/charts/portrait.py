"""The lines, arrows and shading of a phase portrait."""

import numpy as np

from components.charts import palette
from components.charts.spec import Series
from models.analysis.plane import Plane, nullclines, portrait
from models.base.arrays import Array
from models.language.symbols import symbol_text

_ASPECT = 2.4  # a typical chart's width to its height
# Outlines in the complex plane, pointing along the real axis. They are filled, because Plotly
# draws all of a trace's fills as one path but each piece of a line as its own.
_NEEDLE = 0.024 * np.array([-1, 0.3 + 0.1j, 0.3 + 0.36j, 1, 0.3 - 0.36j, 0.3 - 0.1j, -1, np.nan])
_HEAD = 0.04 * np.array([0.5, -0.5 + 0.38j, -0.5 - 0.38j, 0.5, np.nan])


def _gapped(curves: list[Array]) -> Array:
    gap = np.full((1, 2), np.nan)
    return np.vstack([piece for curve in curves for piece in (curve, gap)] or [gap])


def _to_screen(window: Array, columns: int) -> Array:
    return np.array([_ASPECT / columns, 1.0]) / window


def _arrows(outline: Array, points: Array, directions: Array, to_screen: Array) -> Array:
    """Copies of an outline, all of one size on the screen, as one series with gaps."""
    places, headings = ((each * to_screen) @ np.array([1, 1j]) for each in (points, directions))
    moving = np.abs(headings) > 0
    drawn = places[moving, None] + (headings[moving] / np.abs(headings[moving]))[:, None] * outline
    return np.column_stack([drawn.real.ravel(), drawn.imag.ravel()]) / to_screen


def _basins(plane: Plane) -> list[Series]:
    weights = plane.conditions.model.focus_weights
    highest_first = sorted(portrait(plane).basins, key=lambda b: -b.attractor.state @ weights)
    lasting = sum(basin.attractor.endemic for basin in highest_first)
    series = []
    for rank, basin in enumerate(highest_first):
        name, color = "Basin: dies out", palette.SKY
        if basin.attractor.endemic:
            name = "Basin: persists" + ("" if lasting == 1 else ", lower" if rank else ", higher")
            color = (palette.RED, palette.PURPLE)[rank % 2]
        series.append(Series.through(name, basin.outline, color, kind="area", tabulated=False))
    return series


def plane_series(plane: Plane, columns: int, with_nullclines: bool) -> list[Series]:
    """With memory, direction depends on the past, so only the nullclines keep their meaning."""
    drawn = portrait(plane)
    model = plane.conditions.model
    series = []
    if plane.conditions.order == 1:
        field = _arrows(
            _NEEDLE, drawn.points, drawn.directions, _to_screen(np.array(plane.window), columns)
        )
        series += [
            *_basins(plane),
            Series.through("", field, "faint", kind="area", opacity=1),
        ]
        if drawn.separatrices:
            series.append(
                Series.through("Separatrix", _gapped(drawn.separatrices), "ink", dash="dash")
            )
    if not with_nullclines:
        return series
    for axis, column in enumerate(plane.axes):
        name, curves = model.compartment_names[column], nullclines(plane, axis)
        color = palette.compartment_colors(model)[name]
        series.append(
            Series.through(f"{symbol_text(name)} nullcline", _gapped(curves), color, dash="dot")
        )
    return series


def path_series(
    paths: list[Array], plane: Plane | None, columns: int, times: Array | None
) -> list[Series]:
    """Runs with their starts and directions. The scenario's own is the first, and drawn on top."""
    window = np.array(plane.window) if plane else np.vstack(paths).max(axis=0) + 1e-300
    series = []
    groups = (
        ("Other starts", palette.BLUE, 1.4, paths[1:]),
        ("This scenario", "ink", 2.6, paths[:1]),
    )
    for name, color, width, runs in (group for group in groups if group[3]):
        starts = np.array([path[0] for path in runs])
        series += [
            Series.through(
                name, path, color, width=width, times=times if path is paths[0] else None
            )
            for path in runs
        ]
        series.append(
            Series.through(
                "", starts, color, kind="markers", symbol="square", width=1.2, follows=name
            )
        )
        if len(window) == 2:
            heads = np.vstack([_heads(path, _to_screen(window, columns)) for path in runs])
            series.append(Series.through("", heads, color, kind="area", opacity=1, follows=name))
    return series


def _heads(path: Array, to_screen: Array) -> Array:
    """Two arrowheads along a path, unless it is too short to have a direction."""
    moves = np.diff(path, axis=0)
    length = np.cumsum(np.linalg.norm(moves * to_screen, axis=1))
    at = np.searchsorted(length, length[-1] * np.array([0.25, 0.65] if length[-1] > 0.1 else []))
    return _arrows(_HEAD, path[at], moves[at], to_screen)
