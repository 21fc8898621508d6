"""The differential equations that a model's flows imply, compiled on first use."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from cachetools import LRUCache

from models.language.tape import ZERO, Program, Tape

if TYPE_CHECKING:
    from models.model import Model

# Each counter is a group of flows whose running total is carried as one more state.
Counters = tuple[tuple[int, ...], ...]


class System:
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
        self._programs: LRUCache[Hashable, Program] = LRUCache(32)

    @property
    def size(self) -> int:
        return len(self._tape.steps)

    def _program(
        self,
        key: Hashable,
        outputs: Callable[[], list[int]],
        shape: tuple[int, ...] = (),
        unread: int = 0,
    ) -> Program:
        with self._tape.lock:
            if key not in self._programs:
                self._programs[key] = Program(self._tape, outputs(), shape, unread)
            return self._programs[key]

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
        return self._program(("rhs", counters), lambda: self._rows(counters), unread=len(counters))

    def jacobian(self, counters: Counters = ()) -> Program:
        size, padding = len(self._rhs) + len(counters), [ZERO] * len(counters)
        return self._program(
            ("jacobian", counters),
            lambda: [e for row in self._rows(counters) for e in self._gradient(row) + padding],
            (size, size),
            len(counters),
        )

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
