"""Events that are part of a model: compartments that are set at a fixed time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Event:
    """`time` is an expression of the parameters; an assignment, a compartment and an expression.

    New values are computed from the state just before, also where several events share a time.
    """

    time: str
    assignments: tuple[tuple[str, str], ...]
