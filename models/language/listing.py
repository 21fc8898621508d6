"""The steps that some outputs need, in order. Both kinds of generated code are made from this."""

import hashlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

# An operator and the positions of its operands; or a leaf and its value or index.
Step = tuple[Any, ...]
LEAVES = ("number", "x", "p", "t")
# Whether an operator gives zero, by which of its operands are zero.
_VANISHES: dict[str, Callable[[list[bool]], bool]] = {
    "*": any,
    "/": lambda zeros: zeros[0],
    **dict.fromkeys(("+", "-", "neg"), all),
}


@dataclass(frozen=True, eq=False)
class Listing:
    """Holds only numbers and the tape's own operators: no character of a user's text."""

    steps: tuple[Step, ...]
    outputs: tuple[int, ...]

    @classmethod
    def of(cls, steps: Sequence[Step], outputs: Sequence[int]) -> "Listing":
        needed = set(outputs)
        for index in range(max(outputs, default=0), -1, -1):
            if index in needed and steps[index][0] not in LEAVES:
                needed.update(steps[index][1:])
        places = {index: place for place, index in enumerate(sorted(needed))}
        kept = []
        for index in places:
            operator, *operands = steps[index]
            if operator not in LEAVES:
                operands = [places[operand] for operand in operands]
            kept.append((operator, *operands))
        return cls(tuple(kept), tuple(places[output] for output in outputs))

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(repr((self.steps, self.outputs)).encode()).digest()

    def depending_on(self, *leaves: str) -> set[int]:
        found: set[int] = set()
        for index, (operator, *operands) in enumerate(self.steps):
            if operator in leaves or (operator not in LEAVES and not found.isdisjoint(operands)):
                found.add(index)
        return found

    def parameters_read(self, empty: Collection[int]) -> set[int]:
        """Those that can change an output while these states are zero, given that it is finite."""
        zero: set[int] = set()
        reads: list[frozenset[int]] = []
        for index, (operator, *operands) in enumerate(self.steps):
            if operator in LEAVES:
                vanishes = operator == "x" and operands[0] in empty
                read = frozenset(operands if operator == "p" else ())
            else:
                zeros = [operand in zero for operand in operands]
                vanishes = _VANISHES.get(operator, lambda _: False)(zeros)
                read = frozenset().union(*(reads[operand] for operand in operands))
            if vanishes:
                zero.add(index)
            reads.append(frozenset() if vanishes else read)
        return set().union(*(reads[output] for output in self.outputs))

    @cached_property
    def rooted(self) -> bool:
        """Whether a root is taken of something that depends on the state.

        A solver may overshoot an empty compartment by a hair, which a root cannot take. So the code
        that solvers call reads a negative compartment as zero.
        """
        for index in self.depending_on("x"):
            operator, *operands = self.steps[index]
            if operator == "sqrt":
                return True
            if operator == "^":
                kind, value = self.steps[operands[1]][:2]
                if kind != "number" or not value.is_integer():
                    return True
        return False

    @cached_property
    def chooses(self) -> bool:
        return any(step[0] == "select" for step in self.steps)
