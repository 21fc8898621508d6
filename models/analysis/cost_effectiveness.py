"""Options ranked by what they cost and what they gain: dominance and the efficient frontier."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

_NOISE = 1e-6  # of a total: smaller differences are the solvers' own error


@dataclass(frozen=True)
class Standing:
    """One option against the baseline. Other options are named by their place in the list.

    `dominated_by` holds one option that costs no more and gains no less; or two of which a mix
    does, which is extended dominance. On the frontier, `step` gives the next cheaper option there
    and what each further unit of gain costs from it.
    """

    extra_cost: float
    gain: float
    dominated_by: tuple[int, ...] = ()
    step: tuple[int, float] | None = None

    @property
    def ratio(self) -> float | None:
        """The extra cost for each unit gained. It is negative where one comes without the other."""
        return self.extra_cost / self.gain if self.gain else None


def _from_first(totals: Sequence[float]) -> list[float]:
    """Differences from the first total. Totals that differ only by noise get the same one."""
    differences: list[float] = []
    for place, total in enumerate(totals):
        same = (at for at in range(place) if abs(totals[at] - total) <= _NOISE * abs(total))
        earlier = next(same, None)
        differences.append(total - totals[0] if earlier is None else differences[earlier])
    return differences


def standings(costs: Sequence[float], losses: Sequence[float]) -> list[Standing]:
    """From each option's total cost and total loss. The first is the baseline."""
    extra = _from_first(costs)
    gain = [0.0 - difference for difference in _from_first(losses)]

    def slope(cheaper: int, dearer: int) -> float:
        return (extra[dearer] - extra[cheaper]) / (gain[dearer] - gain[cheaper])

    frontier: list[int] = []
    beaten: dict[int, tuple[int, ...]] = {}
    twins: dict[int, int] = {}
    for option in sorted(range(len(costs)), key=lambda at: (extra[at], -gain[at])):
        last = frontier[-1] if frontier else None
        if last is not None and (extra[option], gain[option]) == (extra[last], gain[last]):
            twins[option] = last
        elif last is not None and gain[option] <= gain[last]:
            beaten[option] = (last,)
        else:
            while len(frontier) > 1 and slope(*frontier[-2:]) > slope(frontier[-1], option):
                passed = frontier.pop()
                beaten[passed] = (frontier[-1], option)
            frontier.append(option)
    steps = {dearer: (cheaper, slope(cheaper, dearer)) for cheaper, dearer in pairwise(frontier)}
    alike = [twins.get(at, at) for at in range(len(costs))]
    return [Standing(extra[at], gain[at], beaten.get(at, ()), steps.get(at)) for at in alike]
