"""A map of long-run behaviour over two parameters, from one continuation for each of its rows."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from contourpy import contour_generator

from models.analysis.bifurcation import Diagram, find_diagram
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.cycle_search import cycle_around
from models.analysis.equilibria import Equilibria, equilibria
from models.analysis.reproduction import reproduction_numbers
from models.base import budget
from models.base.arrays import Array
from models.base.cache import cached
from models.errors import NotApplicableError

REGIMES = {
    "drug-free": "Dies out",
    "either": "Either, by the start",
    "two-levels": "Low or high, by the start",
    "endemic": "Persists",
    "none": "No stable state: cycles or growth",
}
_ROWS = 25
_BISECTIONS = 4


@dataclass(frozen=True)
class Axis:
    parameter: str
    span: Span


@dataclass(frozen=True)
class Row:
    """`regimes` lie between consecutive `edges`; `kinds` names the inner edges."""

    y: float
    edges: tuple[float, ...]
    kinds: tuple[str, ...]
    regimes: tuple[str, ...]

    @property
    def pattern(self) -> tuple[tuple[str, ...], ...]:
        return self.kinds, self.regimes


@dataclass(frozen=True)
class RegimeMap:
    """Regions are (regime, outline) and curves are (kind, points); points are rows of x, y."""

    x: Axis
    y: Axis
    rows: tuple[Row, ...]
    regions: tuple[tuple[str, Array], ...]
    curves: tuple[tuple[str, Array], ...]
    warnings: tuple[str, ...]


def _regime(drug_free_stable: bool, stable_endemic: int) -> str:
    if drug_free_stable:
        return "either" if stable_endemic else "drug-free"
    return ("none", "endemic", "two-levels")[min(stable_endemic, 2)]


def regime_of(found: Equilibria) -> str:
    """By the equilibria alone."""
    endemic = sum(point.endemic for point in found.stable)
    return _regime(len(found.stable) > endemic, endemic)


def regime_at(conditions: Conditions) -> str:
    """Beside a stable drug-free state, a stable cycle also keeps addiction going."""
    regime = regime_of(equilibria(conditions))
    return "either" if regime == "drug-free" and cycle_around(conditions) else regime


def regime_map(conditions: Conditions, x: Axis, y: Axis) -> RegimeMap:
    """Cached without the two parameters' own values, which the map does not depend on."""
    for axis in (x, y):
        index = conditions.model.parameter_index(axis.parameter)
        conditions = conditions.with_value(index, axis.span.unremarkable)
    return _regime_map(conditions, x, y)


def _read_row(conditions: Conditions, diagram: Diagram, y: float) -> Row:
    span = diagram.span
    inner = [point for point in diagram.points if span.low < point.value < span.high]
    edges = (span.low, *(point.value for point in inner), span.high)
    regimes = []
    for left, right in pairwise(edges):
        middle = 0.499 * left + 0.501 * right
        here = [b for b in diagram.branches if b.values.min() <= middle < b.values.max()]
        endemic = sum(branch.stable and branch.endemic for branch in here)
        regime = _regime(sum(branch.stable for branch in here) > endemic, endemic)
        if regime == "drug-free" and any(branch.swinging for branch in here):
            index = conditions.model.parameter_index(diagram.parameter)
            regime = regime_at(conditions.with_value(index, middle))
        regimes.append(regime)
    return Row(y, edges, tuple(point.kind for point in inner), tuple(regimes))


@cached
def _regime_map(conditions: Conditions, x: Axis, y: Axis) -> RegimeMap:
    budget.expect_long()
    across, up = (conditions.model.parameter_index(axis.parameter) for axis in (x, y))
    rows: dict[float, Row] = {}
    troubled = False

    def add_row(place: float) -> None:
        nonlocal troubled
        # A hair inside the range, since a rate of exactly zero can be a different kind of model.
        value = y.span.value(min(max(place, 1e-4), 1 - 1e-9))
        try:
            diagram = find_diagram(conditions.with_value(up, value), across, x.span)
        except NotApplicableError:
            diagram = Diagram(x.parameter, x.span, (), (), ())
        troubled |= any("could not" in warning for warning in diagram.warnings)
        rows[place] = _read_row(conditions.with_value(up, value), diagram, value)

    def refine(low: float, high: float, depth: int) -> None:
        if depth and rows[low].pattern != rows[high].pattern:
            add_row(middle := (low + high) / 2)
            refine(low, middle, depth - 1)
            refine(middle, high, depth - 1)

    add_row(0.0)
    for low, high in budget.progress(list(pairwise(np.linspace(0, 1, _ROWS).tolist()))):
        add_row(high)
        refine(low, high, _BISECTIONS)
    ordered = tuple(rows[place] for place in sorted(rows))
    if all(regime == "none" for row in ordered for regime in row.regimes):
        raise NotApplicableError(
            "No equilibrium is stable anywhere on this map. In a closed population without "
            "return, such as plain SIR, addiction burns out at a level that depends on the start."
        )
    regions, curves = _join(ordered)
    curves += [("R0=1", curve) for curve in _threshold_curves(conditions, x, y)]
    warnings = (
        ("Some branches could not be followed, so a region may be incomplete.",) if troubled else ()
    )
    return RegimeMap(x, y, ordered, tuple(regions), tuple(curves), warnings)


def _join(rows: tuple[Row, ...]) -> tuple[list[tuple[str, Array]], list[tuple[str, Array]]]:
    """Neighbouring rows with one pattern give smooth regions, and the curves between them."""
    bands = [list(band) for _, band in groupby(rows, key=lambda row: row.pattern)]
    borders = [rows[0].y, *((a[-1].y + b[0].y) / 2 for a, b in pairwise(bands)), rows[-1].y]
    regions, curves = [], []
    for band, (bottom, top) in zip(bands, pairwise(borders), strict=True):
        heights = [bottom, *(row.y for row in band), top]
        edges = np.array([row.edges for row in (band[0], *band, band[-1])])
        lines = [np.column_stack([edge, heights]) for edge in edges.T]
        for regime, (left, right) in zip(band[0].regimes, pairwise(lines), strict=True):
            regions.append((regime, np.vstack([left, right[::-1]])))
        for kind, line in zip(band[0].kinds, lines[1:-1], strict=True):
            if kind != "transcritical":
                curves.append((kind, line[1:-1]))
    return regions, _chained(curves, rows)


def _chained(curves: list[tuple[str, Array]], rows: tuple[Row, ...]) -> list[tuple[str, Array]]:
    """Join the pieces of a curve that runs on from one band into the next."""
    above = {row.y: following.y for row, following in pairwise(rows)}
    width = rows[0].edges[-1] - rows[0].edges[0]
    chains: list[tuple[str, Array]] = []
    for kind, line in curves:
        gaps = {
            index: abs(chain[-1, 0] - line[0, 0])
            for index, (other, chain) in enumerate(chains)
            if other == kind and above.get(chain[-1, 1]) == line[0, 1]
        }
        if gaps and min(gaps.values()) < 0.02 * width:
            nearest = min(gaps, key=gaps.__getitem__)
            chains[nearest] = (kind, np.vstack([chains[nearest][1], line]))
        else:
            chains.append((kind, line))
    return chains


def _threshold_curves(conditions: Conditions, x: Axis, y: Axis) -> list[Array]:
    places = np.linspace(1e-6, 1, 81)
    xs, ys = x.span.values(places), y.span.values(places)
    across, up = (conditions.model.parameter_index(axis.parameter) for axis in (x, y))
    r0 = [
        reproduction_numbers(
            conditions, conditions.batch({across: xs, up: np.full_like(xs, value)})
        )
        for value in budget.progress(ys.tolist())
    ]
    lines = contour_generator(xs, ys, np.ma.masked_invalid(r0), line_type="Separate").lines(1.0)
    return [np.asarray(line, dtype=float) for line in lines]
