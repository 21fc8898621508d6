"""What every solver is given, and how a failed evaluation of the flows is put into words."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from models.base.arrays import Array, Mask, Values
from models.errors import SolveError
from models.language.tape import Program, ScalarFunction
from models.model import Model
from models.model.system import Counters
from models.scenario import Scenario, Segment

# From ascending times to the states at those times, one row each.
Solution = Callable[[Array], Array]

EXPLOSION = 1e30


@dataclass(frozen=True)
class Problem:
    model: Model
    start: Array
    segments: list[Segment]
    counters: Counters = ()

    @classmethod
    def of(cls, scenario: Scenario, counters: Counters = (), end: float | None = None) -> "Problem":
        start = np.array(scenario.start + (0.0,) * len(counters))
        return cls(scenario.model, start, scenario.segments(end), counters)

    @property
    def rhs(self) -> Program:
        return self.model.system.rhs(self.counters)

    @property
    def smallest_start(self) -> float:
        """A scale for absolute tolerances that suits the smallest compartment too."""
        return float(min((value for value in self.start if value > 0), default=1e-6))

    def times_by_segment(self, times: Array) -> list[Array]:
        ends = [segment.end for segment in self.segments[:-1]]
        if not ends:
            return [times]
        return np.split(times, np.searchsorted(times, ends, side="right"))

    def bind(self, values: Values, state: Array) -> tuple[ScalarFunction, Callable[..., Array]]:
        """The right-hand side and the Jacobian for a segment that begins at `state`."""
        program = self.model.system.jacobian(self.counters)
        flat = program.bind(values)
        # Pivoting would leak round-off into a compartment that must stay empty, and an unstable
        # drug-free state would grow an epidemic from it. Without its column, it stays exact.
        coupled = ~dormant(self.rhs, values, state)

        def jacobian(x: Array, t: float = 0.0) -> Array:
            try:
                return np.array(flat(x)).reshape(program.shape) * coupled
            except (ArithmeticError, ValueError):
                # The slope of a root is infinite at zero; Newton's method can do without it.
                return np.nan_to_num(program(x, values), posinf=0, neginf=0) * coupled

        return self.rhs.bind(values), jacobian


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
    return SolveError(
        "The solution grows without bound before the horizon. Shorten the horizon, or lower "
        "the rates that feed the growth.",
        "t_end",
    )


@contextmanager
def explained_failures(problem: Problem) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except OverflowError:
        raise exploded() from None
    except (ZeroDivisionError, ValueError) as error:
        cause = "takes the log or root of a number that is not positive"
        if isinstance(error, ZeroDivisionError):
            cause = "divides by zero"
        rates = problem.model.system.rates()(
            problem.start[: len(problem.model.compartments)], problem.segments[0].values
        )
        broken = np.flatnonzero(~np.isfinite(rates))
        if broken.size:
            raise SolveError(
                f"The flow {flow_name(problem.model, int(broken[0]))} {cause} at the start. "
                "Change the starting values or the parameters in it."
            ) from None
        raise SolveError(
            f"A flow {cause} during the run. Check for a total that falls to zero."
        ) from None
