"""The differential equations that a model's flows imply, compiled on first use."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from models.language.expression import parse
from models.language.listing import Step
from models.language.tape import STEPWISE, ZERO, Program, Tape

if TYPE_CHECKING:
    from models.model import Model

# Each counter is a group of flows whose running total is carried as one more state.
Counters = tuple[tuple[int, ...], ...]

# Times that differ by less than this share are one moment.
SAME_MOMENT = 1e-12
_MOST_PROGRAMS = 32
_CURVED = ("^", "exp", "log", "sqrt", "sin", "cos", "tanh")


class System:
    """Its programs take the clock to stand at 0, unless they are given a time: see `at`."""

    def __init__(self, model: "Model") -> None:
        self._model = model
        self._tape = tape = Tape(model.compartment_names, model.parameter_names)
        for name, expression in model.parsed_definitions:
            tape.named[name] = tape.add(expression)
        self._rates = [tape.add(flow.expression) for flow in model.flows]
        self._rhs = [ZERO] * len(model.compartments)
        for flow, rate in zip(model.flows, self._rates, strict=True):
            for name, operator in ((flow.target, "+"), (flow.source, "-")):
                if name:
                    row = model.index(name)
                    self._rhs[row] = tape.apply(operator, self._rhs[row], rate)
        self._events = [
            (
                tape.add(parse(event.time)),
                {model.index(name): tape.add(parse(value)) for name, value in event.assignments},
            )
            for event in model.events
        ]
        timed = tape.dependents([tape.time])
        self.depends_on_time = bool(self._events) or not timed.isdisjoint(self._rates)
        self._switches = self._find_switches(timed) if self.depends_on_time else []
        self.has_waves = any(self._bends(tape.steps[index], timed) for index in timed)
        self._programs: dict[Hashable, Program] = {}
        self._time = 0.0

    def at(self, time: float) -> "System":
        """This system with the clock held at `time`. Nothing is compiled again."""
        if not self.depends_on_time:
            return self
        held = object.__new__(System)
        vars(held).update(vars(self), _time=time)
        return held

    @staticmethod
    def _bends(step: Step, timed: set[int]) -> bool:
        """Whether this step makes more of time than sums, products and switches can."""
        operator, *operands = step
        return operator in _CURVED or (operator == "/" and operands[1] in timed)

    def _find_switches(self, timed: set[int]) -> list[int]:
        tape = self._tape
        found = [tape.apply("<=", time, tape.time) for time, _ in self._events]
        for index in sorted(timed - tape.dependents(tape.states)):
            operator, *operands = tape.steps[index]
            if operator in STEPWISE:
                # A condition may hold only briefly, around a turn in the gap between its sides.
                gap = operands[0] if operator == "floor" else tape.apply("-", *operands)
                found += [index, tape.apply("<", tape.derivative(gap, tape.time), ZERO)]
        return found

    @property
    def size(self) -> int:
        return len(self._tape.steps)

    def _program(
        self,
        key: Hashable,
        outputs: Callable[[], list[int]],
        shape: tuple[int, ...] = (),
    ) -> Program:
        program = self._programs.get(key)
        if program is None:
            with self._tape.lock:
                if len(self._programs) >= _MOST_PROGRAMS:
                    del self._programs[next(iter(self._programs))]
                program = self._programs[key] = Program(self._tape, outputs(), shape)
        return program.at(self._time) if self._time else program

    def _rows(self, counters: Counters) -> list[int]:
        totals = [self._tape.total([self._rates[flow] for flow in group]) for group in counters]
        return self._rhs + totals

    def _gradient(self, row: int) -> list[int]:
        return [self._tape.derivative(row, state) for state in self._tape.states]

    def rates(self) -> Program:
        """The size of each flow."""
        return self._program("rates", lambda: self._rates)

    def rate_gradients(self) -> Program:
        """The derivative of each flow (row) by each compartment (column)."""
        return self._program(
            "rate gradients",
            lambda: [entry for rate in self._rates for entry in self._gradient(rate)],
            (len(self._rates), len(self._rhs)),
        )

    def rhs(self, counters: Counters = ()) -> Program:
        return self._program(("rhs", counters), lambda: self._rows(counters))

    def jacobian(self, counters: Counters = ()) -> Program:
        size, padding = len(self._rhs) + len(counters), [ZERO] * len(counters)
        return self._program(
            ("jacobian", counters),
            lambda: [e for row in self._rows(counters) for e in self._gradient(row) + padding],
            (size, size),
        )

    def switches(self) -> Program | None:
        """Values, free of the state, that change wherever time brings a corner, jump or event."""
        return self._program("switches", lambda: self._switches) if self._switches else None

    def jumps(self) -> Program | None:
        """The compartments after the events that fall after one time and no later than the clock.

        That earlier time is given as one more entry of the state.
        """

        def outputs() -> list[int]:
            tape, after = self._tape, list(self._tape.states)
            since = tape.state(len(after))
            for time, assignments in self._events:
                due = tape.apply("*", time, tape.number(1 - SAME_MOMENT))
                fires = tape.select(
                    tape.apply("<", since, due), tape.apply("<=", due, tape.time), ZERO
                )
                for row, value in assignments.items():
                    after[row] = tape.select(fires, value, after[row])
            return after

        return self._program("jumps", outputs) if self._events else None

    def linearisation(self, parameter: int | None = None) -> Program:
        """Row by row: the Jacobian, the derivative by one parameter (or zero), and the rhs."""

        def outputs() -> list[int]:
            entries = []
            for row in self._rhs:
                by_parameter = ZERO
                if parameter is not None:
                    by_parameter = self._tape.derivative(row, self._tape.parameters[parameter])
                entries += [*self._gradient(row), by_parameter, row]
            return entries

        size = len(self._rhs)
        return self._program(("linearisation", parameter), outputs, (size, size + 2))
