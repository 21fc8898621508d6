"""What every solver is given, and how a failed evaluation of the flows is put into words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.base.arrays import Array, Mask, Values
from models.errors import SolveError
from models.language.tape import Program
from models.model import Model
from models.model.system import Counters
from models.scenario import Scenario, Segment
from models.solvers import stretch, timetable
from models.solvers.watch import EXPLOSION as EXPLOSION

# From ascending times to the states at those times, one row each.
Solution = Callable[[Array], Array]

# Stands in for the smallest start where every compartment starts empty.
EMPTY_SCALE = 1e-6


class ExplosionError(SolveError):
    pass


@dataclass(frozen=True)
class Problem:
    """With `held_time`, the model's clock stands still there and its events do not fire.

    `courses` has, by its begin, each segment in which an intervention is being phased in: the
    parameters as polynomials in the time since then, a row for each power.
    """

    model: Model
    start: Array
    segments: list[Segment]
    counters: Counters = ()
    held_time: float | None = None
    courses: Mapping[float, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario, counters: Counters = (), end: float | None = None) -> "Problem":
        start, segments = np.array(scenario.start + (0.0,) * len(counters)), scenario.segments(end)
        courses = {}
        if scenario.changes and scenario.is_phased:
            sets = np.array([scenario.values])
            courses = {part.begin: scenario.courses(sets, part.begin)[0] for part in segments}
        return cls(scenario.model, start, segments, counters, courses=courses)

    @property
    def rhs(self) -> Program:
        return self.model.system.rhs(self.counters)

    @property
    def horizon(self) -> float:
        return self.segments[-1].end

    @property
    def clock_runs(self) -> bool:
        return self.held_time is None and self.model.system.depends_on_time

    @property
    def smallest_start(self) -> float:
        """A scale for absolute tolerances that suits the smallest compartment too."""
        return min([value for value in self.start.tolist() if value > 0], default=EMPTY_SCALE)

    @cached_property
    def table(self) -> Array:
        """The timetable: the segments, cut wherever the model's own clock brings a switch."""
        if self.courses:
            courses = [self.courses.get(begin, [values]) for begin, _, values in self.segments]
            stack = [np.array([course]) for course in courses]
            tables = timetable.stacked(self.segments, stack, self.held_time)
        else:
            heads = timetable.heads(self.segments, [0] * len(self.segments), self.held_time)
            rows = [(*head, *part.values) for head, part in zip(heads, self.segments, strict=True)]
            tables = np.array([rows], float)
        return (timetable.split(self.model.system, tables) if self.clock_runs else tables)[0]

    @property
    def edges(self) -> Array:
        """The times between the stretches of the timetable."""
        return self.table[1:, stretch.BEGIN]

    def extreme_values(self) -> list[Array]:
        """The parameters as each segment begins, and as each phasing-in ends."""
        found = [np.array(segment.values) for segment in self.segments]
        for begin, end, _ in self.segments:
            if begin in self.courses:
                course = self.courses[begin]
                found.append((end - begin) ** np.arange(len(course)) @ course)
        return found

    def times_by_stretch(self, times: Array) -> list[Array]:
        """A time on an edge belongs to the later stretch, and so follows that edge's events."""
        return np.split(times, np.searchsorted(times, self.edges)) if len(self.edges) else [times]


def smallest_starts(starts: Array) -> Array:
    """As `Problem.smallest_start`, for each row."""
    smallest = np.where(starts > 0, starts, np.inf).min(axis=1)
    return np.where(smallest < np.inf, smallest, EMPTY_SCALE)


def dormant(rhs: Program, values: Values, state: Array) -> Mask:
    """The compartments that are empty and that nothing can ever fill."""
    empty = state == 0
    while empty.any():
        probe = np.where(empty, 0.0, np.where(state > 0, state, 0.37) * 1.01)
        filling = empty & (rhs(probe, values) != 0)
        if not filling.any():
            break
        empty = empty & ~filling
    return empty


def flow_name(model: Model, index: int) -> str:
    flow = model.flows[index]
    return f"{flow.source} → {flow.target} ({flow.rate})".strip()


def exploded() -> SolveError:
    return ExplosionError(
        "The solution grows without bound before the horizon. Shorten the horizon, or lower "
        "the rates that feed the growth.",
        "t_end",
    )


@dataclass
class explained_failures:
    """Within this context, an undefined flow becomes a `SolveError` that names the cause."""

    problem: Problem

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, OverflowError):
            raise exploded() from None
        if isinstance(error, ZeroDivisionError):
            raise self._undefined("divides by zero") from None
        if isinstance(error, ValueError):
            raise self._undefined(
                "takes the log or root of a number that is not positive"
            ) from None

    def _undefined(self, cause: str) -> SolveError:
        problem, model = self.problem, self.problem.model
        first = problem.segments[0]
        time = first.begin if problem.held_time is None else problem.held_time
        broken = np.flatnonzero(
            ~np.isfinite(model.system.rates()(problem.start, first.values, time))
        )
        if broken.size:
            return SolveError(
                f"The flow {flow_name(model, int(broken[0]))} {cause} at the start. "
                "Change the starting values or the parameters in it."
            )
        return SolveError(f"A flow {cause} during the run. Check for a total that falls to zero.")
