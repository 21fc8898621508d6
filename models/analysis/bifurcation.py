"""Bifurcation diagrams: every branch of equilibria over one parameter, and its special points."""

from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.continuation import Path, Span, Tracer
from models.analysis.drug_free import drug_free_states
from models.analysis.equilibria import find_equilibria, growing_tallies
from models.analysis.faces import fillable
from models.analysis.reproduction import reproduction_numbers
from models.base.arrays import Array, Mask
from models.base.cache import cached
from models.base.numbers import rounded
from models.errors import NotApplicableError
from models.model import Model

Kind = Literal["transcritical", "fold", "hopf"]

_ROUNDS = 4
_R0_ROUNDING = 1e-15
# Close to the ends as well, where a rate of zero may leave R0 undefined.
_EDGE = np.array([1e-9, 1e-6, 1e-4, 2e-3])
_PLACES = np.unique(np.concatenate([np.linspace(0, 1, 49), _EDGE, 1 - _EDGE]))


@dataclass(frozen=True)
class Branch:
    """A stretch of equilibria with one stability. Neighbouring stretches share their end."""

    values: Array
    r0: Array
    states: Array
    stable: bool
    endemic: bool
    growing: Mask  # the tallies that go on rising, and so have no value here
    swinging: bool = False  # unstable in two directions, as inside a cycle


@dataclass(frozen=True)
class SpecialPoint:
    kind: Kind
    value: float
    r0: float
    state: Array
    growing: Mask


@dataclass(frozen=True)
class Diagram:
    parameter: str
    span: Span
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]
    warnings: tuple[str, ...]


def main_parameter(model: Model) -> str:
    """The parameter that the model's diagram opens on."""
    if not model.parameters:
        raise NotApplicableError("This model has no parameter to vary.")
    return model.openings.bifurcation or model.parameters[0].name


def bifurcation(conditions: Conditions, parameter: str, span: Span) -> Diagram:
    """Cached without the varied parameter's own value, which the diagram does not depend on."""
    index = conditions.model.parameter_index(parameter, "vary")
    return _diagram(conditions.with_value(index, span.unremarkable), index, span)


@cached
def _diagram(conditions: Conditions, index: int, span: Span) -> Diagram:
    return find_diagram(conditions, index, span)


def find_diagram(conditions: Conditions, index: int, span: Span) -> Diagram:
    with np.errstate(all="ignore"):
        return _Builder(conditions, index, span).build()


class _Builder:
    def __init__(self, conditions: Conditions, index: int, span: Span) -> None:
        self.conditions, self.index, self.span = conditions, index, span
        self.name = conditions.model.parameter_names[index]
        self.branches: list[Branch] = []
        self.points: list[SpecialPoint] = []
        self.warnings: list[str] = []
        self.traced: list[tuple[Mask, Tracer, Array]] = []

    def sets(self, places: Array) -> Array:
        return self.conditions.batch({self.index: self.span.values(places)})

    def r0_at(self, place: float) -> float:
        return float(reproduction_numbers(self.conditions, self.sets(np.array([place])))[0])

    def build(self) -> Diagram:
        crossings = self.add_drug_free_branch()
        tried: set[float] = set()
        # Each round may find special points, between which a further branch can lie.
        for _ in range(1 if self.conditions.structure.single_route else _ROUNDS):
            places = self.seeding_places() - tried
            tried |= places
            self.trace_from(self.seeds(places), crossings)
        if not self.branches:
            raise NotApplicableError(
                f"There is no equilibrium anywhere in this range of {self.name}: the population "
                "never comes to rest."
            )
        points = tuple(sorted(self.points, key=lambda point: point.value))
        return Diagram(self.name, self.span, tuple(self.branches), points, tuple(self.warnings))

    def seeding_places(self) -> set[float]:
        special = sorted(self.span.place(point.value) for point in self.points)
        places = {0.0, 1.0, *((a + b) / 2 for a, b in pairwise([0.0, *special, 1.0]))}
        if not self.conditions.structure.single_route:
            beside = (place + side for place in special for side in (-2e-3, 2e-3))
            places |= {1e-3, 0.25, 0.5, 0.75, *(place for place in beside if 0 < place < 1)}
        return places

    def trace_from(self, seeds: list[Array], crossings: list[Array]) -> None:
        affected = np.append(self.conditions.model.affected_mask, False)
        for seed in seeds:
            present = self.face_of(seed)
            if any(
                np.array_equal(present, face) and tracer.distance(seed, path) < 0.01
                for face, tracer, path in self.traced
            ):
                continue
            # A fold in few people at risk must not be stepped over because elsewhere they are many.
            alike = [other for other in seeds if np.array_equal(self.face_of(other), present)]
            typical = np.where(affected, np.max(alike, axis=0), np.min(alike, axis=0))
            if self.conditions.structure.single_route:
                typical = np.max(seeds + crossings, axis=0)
            tracer = Tracer(self.conditions, self.index, self.span, typical[:-1], present)
            path = self.whole_branch(tracer, seed)
            self.traced.append((present, tracer, path))
            if len(path) > 1:
                self.add_endemic_branch(tracer, path, crossings)

    def face_of(self, seed: Array) -> Mask:
        """A rate of zero at the range's end can empty a compartment that is filled elsewhere."""
        return fillable(self.conditions, seed[:-1]) & ~self.conditions.structure.tallies

    def add_point(self, kind: Kind, row: Array, r0: float) -> None:
        state = row[:-1].clip(0)
        growing = growing_tallies(self.conditions, state, self.sets(row[-1:])[0])
        self.points.append(SpecialPoint(kind, self.span.value(float(row[-1])), r0, state, growing))

    def drug_free_row(self, place: float) -> Array:
        return np.append(drug_free_states(self.conditions, self.sets(np.array([place]))), place)

    def growth_at(self, place: float) -> float:
        return float(self.spectra(self.drug_free_row(place)[None]).real.max())

    def threshold_between(self, low: float, high: float, r0: Array) -> float:
        """The place at which R0 is 1, between two at which it is known."""
        known = {low: r0[0], high: r0[1]}

        def excess(place: float) -> float:
            gap = np.fmin(known[place] if place in known else self.r0_at(place), 1e9) - 1
            return 0.0 if abs(gap) < _R0_ROUNDING else gap

        return float(brentq(excess, low, high, xtol=1e-15))

    def add_drug_free_branch(self) -> list[Array]:
        """Returns the points at which it loses its stability, which is where R0 crosses 1."""
        sets = self.sets(_PLACES)
        states = drug_free_states(self.conditions, sets)
        r0 = reproduction_numbers(self.conditions, sets, states)
        rows = np.column_stack([states, _PLACES])
        above, defined = r0 > 1 + 1e-13, ~np.isnan(states[:, 0])
        if (unnumbered := defined & np.isnan(r0)).any():
            growth = self.spectra(rows[unnumbered]).real.max(axis=1, initial=0)
            above[unnumbered], defined[unnumbered] = growth > 0, growth > 0
        crossings: list[Array] = []
        for at in np.flatnonzero((above[:-1] != above[1:]) & defined[:-1] & defined[1:])[::-1]:
            low, high = _PLACES[at : at + 2]
            number = 1.0
            if unnumbered[at : at + 2].any():
                if not self.growth_at(low) * self.growth_at(high) < 0:
                    continue
                place, number = brentq(self.growth_at, low, high, xtol=1e-15), np.nan
            elif min(r0[at : at + 2]) >= 1:
                place = high if above[at] else low
            else:
                place = self.threshold_between(low, high, r0[at : at + 2])
            crossings.insert(0, self.drug_free_row(place))
            self.add_point("transcritical", crossings[0], number)
            rows, r0 = np.insert(rows, at + 1, crossings[0], axis=0), np.insert(r0, at + 1, number)
        exists = ~np.isnan(rows[:, 0])
        for run in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(exists)) + 1):
            if exists[run[0]]:
                verdicts = stability.verdicts(self.spectra(rows[run]), self.conditions.order)
                verdicts[np.abs(r0[run] - 1) < 1e-12] = 0
                verdicts[np.isin(rows[run, -1], [row[-1] for row in crossings])] = 0
                self.add_stretches(rows[run], r0[run], verdicts, endemic=False)
        return crossings

    def seeds(self, places: set[float]) -> list[Array]:
        seeds = []
        for place in sorted(places, key=lambda place: (place in (0, 1), place)):
            local = self.conditions.with_value(self.index, self.span.value(place))
            # A rate of zero can cut the model apart, which gives equilibria that lead nowhere.
            if len(local.structure.laws) == len(self.conditions.structure.laws):
                found = find_equilibria(local).endemic
                seeds += [np.append(point.state, place) for point in found if point.isolated]
        return seeds

    def whole_branch(self, tracer: Tracer, seed: Array) -> Array:
        stay = Path([seed], "edge")
        onward = stay if seed[-1] == 1 else tracer.trace(seed, 1)
        back = stay if seed[-1] == 0 or onward.ending == "loop" else tracer.trace(seed, -1)
        for path in (onward, back):
            place = float(path.points[-1][-1])
            where = f"{self.name} = {rounded(self.span.value(place))}"
            if path.ending == "runaway":
                self.warnings.append(f"A branch grows without bound; it is cut off at {where}.")
            elif path.ending == "stalled" and 1e-3 < place < 1 - 1e-3:
                self.warnings.append(f"A branch could not be followed past {where}.")
        return np.array(back.points[:0:-1] + onward.points)

    def spectra(self, rows: Array) -> stability.Spectrum:
        return stability.eigenvalues(self.conditions, rows[:, :-1], self.sets(rows[:, -1]))

    def add_endemic_branch(self, tracer: Tracer, path: Array, crossings: list[Array]) -> None:
        spectra, order = self.spectra(path), self.conditions.order
        noise = 1e-14 * np.abs(spectra).max(axis=1, keepdims=True, initial=0)
        margins = stability.margins(spectra, order)
        clear = (np.abs(margins) > noise).all(axis=1)
        # A step that lands right on a special point is dropped, so that its neighbours bracket it.
        kept = np.ones_like(clear)
        kept[1:-1] = clear[1:-1] | ~(clear[:-2] & clear[2:])
        path, spectra, clear = path[kept], spectra[kept], clear[kept]
        unstable = (margins > noise).sum(axis=1)[kept]
        rows, verdicts = list(path), list(stability.verdicts(spectra, order))
        for at in np.flatnonzero((np.diff(unstable) != 0) & clear[:-1] & clear[1:])[::-1]:
            for row in self.locate(tracer, path[at], path[at + 1], unstable[at : at + 2])[::-1]:
                rows.insert(at + 1, row)
                verdicts.insert(at + 1, 0.0)
        for end, position in ((rows[0], 0), (rows[-1], len(rows) + 1)):
            if end @ tracer.affected < 2 * tracer.least_level:
                for crossing in (c for c in crossings if abs(c[-1] - end[-1]) < 1e-3):
                    rows.insert(position, crossing)
                    verdicts.insert(position, 0.0)
        whole = np.array(rows)
        r0 = reproduction_numbers(self.conditions, self.sets(whole[:, -1]))
        self.add_stretches(whole, r0, np.array(verdicts), endemic=True)

    def locate(self, tracer: Tracer, left: Array, right: Array, unstable: Array) -> list[Array]:
        """The points between two neighbours at which an eigenvalue changes side."""
        normal = tracer.normal(left, right)

        @cache
        def at(share: float) -> tuple[Array, Array]:
            guess = left + share * (right - left)
            return tracer.correct(guess, normal) or (guess, right - left)

        @cache
        def ranked(share: float) -> tuple[Array, stability.Spectrum]:
            spectrum = self.spectra(at(share)[0][None])[0]
            margins = stability.margins(spectrum, self.conditions.order)
            descending = np.argsort(-margins)
            return margins[descending], spectrum[descending]

        found, rank = [], int(unstable.min())
        while rank < unstable.max():
            try:
                share = brentq(lambda s, rank=rank: ranked(s)[0][rank], 0, 1, xtol=1e-11)
            except ValueError:  # the eigenvalue is at rounding level at one of the neighbours
                break
            spectrum = ranked(share)[1]
            kind: Kind = "fold" if at(0)[1][-1] * at(1)[1][-1] < 0 else "transcritical"
            if abs(spectrum[rank].imag) > 1e-9 * np.abs(spectrum).max():
                kind = "hopf"
            rank += 2 if kind == "hopf" else 1
            row = at(share)[0]
            self.add_point(kind, row, self.r0_at(float(row[-1])))
            found.append((share, row))
        return [row for _, row in sorted(found, key=lambda entry: entry[0])]

    def swings(self, rows: Array) -> bool:
        return bool(((self.spectra(rows).real > 0).sum(axis=1) >= 2).any())

    def add_stretches(self, rows: Array, r0: Array, verdicts: Array, endemic: bool) -> None:
        values, first = self.span.values(rows[:, -1]), 0
        # A special point has no verdict of its own, so its neighbour decides for the interval.
        for stable, run in groupby((verdicts[:-1] + verdicts[1:] < 0).tolist()):
            last = first + len(list(run))
            part = slice(first, last + 1)
            if values[first] != values[last] or last > first + 1:
                states = rows[part, :-1].clip(0)
                growing = growing_tallies(self.conditions, states, self.sets(rows[part, -1]))
                swinging = endemic and not stable and self.swings(rows[part])
                self.branches.append(
                    Branch(values[part], r0[part], states, stable, endemic, growing, swinging)
                )
            first = last
