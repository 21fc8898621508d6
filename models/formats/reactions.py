"""Reactions such as `S + I -> 2 I` as flows, each of which moves people from one place to one."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from models.formats.declarations import Reaction
from models.formats.terms import Move
from models.formats.trees import apply, divided
from models.language.expression import Expression


def moves(
    reaction: Reaction, rate: Expression, volumes: Mapping[str, str], passing: Collection[str]
) -> list[Move]:
    """`volumes` has each compartment that reactions move, with the volume that dilutes it, if any.

    Those in `passing` lose people somewhere. They are preferred as targets to running totals.
    """

    def move(source: str, target: str, count: float | str) -> Move:
        volume = volumes[source or target]
        return Move(source, target, apply("*", count, divided(rate, volume) if volume else rate))

    found = []
    net: dict[str, float] = defaultdict(float)
    for sign, side in ((-1, reaction.reactants), (1, reaction.products)):
        for name, count in side:
            if name in volumes and isinstance(count, str):
                found.append(move(name, "", count) if sign < 0 else move("", name, count))
            elif name in volumes:
                net[name] += sign * float(count)
    targets = sorted((name for name in net if net[name] > 0), key=lambda name: name not in passing)
    for source in [name for name in net if net[name] < 0]:
        for target in targets:
            count = min(-net[source], net[target])
            if count > 0 and volumes[source] == volumes[target]:
                found.append(move(source, target, count))
                net[source] += count
                net[target] -= count
    for name, count in net.items():
        if abs(count) > 1e-14:
            found.append(move(name, "", -count) if count < 0 else move("", name, count))
    return found
